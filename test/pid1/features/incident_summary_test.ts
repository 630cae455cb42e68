// What a report says, and how it gets out.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { gunzipSync } from "node:zlib";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { IS_ROOT, kill, until } from "../../support/process.ts";
import { guarded, patient, privateTmp } from "../../support/watch.ts";

const ON = "wrapper.init.incident.dir=reports";
const GZIP = "wrapper.init.incident.heap_dump.gzip=TRUE";
const WROTE = "Wrote an incident report";
const reports = (box) => reportsIn(box.path("reports"));

/** `command` is its words, or the text of a script. */
function start(box, form, command, ...properties) {
  const argv = typeof command === "string"
    ? [box.write("start.sh", `#!/bin/sh\n${command}\n`, 0o755)]
    : command;
  const args = [form, ON, "wrapper.disable_restarts=TRUE", ...properties, "--", ...argv];
  return box.run(args, { shell: `${privateTmp(box)}; exec "$@"` });
}

async function firstReport(box, init) {
  await init.waitFor(WROTE);
  return reports(box)[0];
}

testOnce(
  "a crash is named by its own signal and frame, with the command and the Java",
  async (box) => {
    const init = start(box, "--jvm", patient("-Dapi.token=opensesame1"));
    await init.waitFor("serving");
    kill(init.jvmPid, "SEGV");
    const report = await firstReport(box, init);
    assert.deepEqual([report.signal, report.crash.signal], ["SIGABRT", "SIGSEGV"]);
    const text = report.read("summary.txt");
    assertInOrder(text, "crashed with SIGSEGV in C [", "Command: java -Xmx32m -Dapi.token=***");
    assert.match(text, /^Java: \d+/m);
    assert.doesNotMatch(text + report.read("summary.json"), /opensesame1/);
    assert.doesNotMatch(text, /SIGABRT/);
  },
);

testOnce("a deadlock's threads are named, with their locks and places", async (box) => {
  const init = start(box, "--watch", patient("deadlock"), "wrapper.check.deadlock.interval=0.1");
  const report = await firstReport(box, init);
  assert.deepEqual(report.deadlockedThreads.map(({ name }) => name).sort(), ["left", "right"]);
  assert.match(
    report.read("summary.txt"),
    /"right" waits for java.lang.Object, held by "left", at Patient\./,
  );
});

testOnce("a hang without a thread dump says why there is none", async (box) => {
  const init = start(
    box,
    "--jvm",
    patient(),
    "wrapper.ping.interval=0.1",
    "wrapper.ping.timeout=3",
  );
  await box.waitUntilReady(init);
  kill(init.jvmPid, "STOP");
  assert.deepEqual((await firstReport(box, init)).notes, [
    "There is no threads.txt: a signal had stopped the JVM, and it could not answer.",
  ]);
});

testOnce("a command's failure shows its last words, and not their stack frames", async (box) => {
  const script = "echo 'Exception: no database'; seq 20 | sed 's/^/\tat frame/'; exit 1";
  const init = box.run([ON, "--", "sh", "-c", script]);
  const text = (await firstReport(box, init)).read("summary.txt");
  assert.match(text, /Last output:\n {2}Exception: no database\n\n/);
});

for (const form of ["--jvm", "--watch"]) {
  testOnce(
    `under ${form}, a full heap has its classes, native memory and gzipped dump`,
    async (box) => {
      const command = patient("-XX:NativeMemoryTracking=summary", "await=go", "leak");
      const init = start(box, form, command, GZIP);
      await init.waitFor("awaiting go");
      const { jvmPid } = form === "--watch" ? await guarded(box, init) : await box.status(init);
      const flag = () => box.finish(init.entering(["jcmd", `${jvmPid}`, "VM.flags"]));
      await until(async () => /\+HeapDumpOnOut/.test((await flag()).stdout), "the dump's flags");
      await until(async () => /GzipLevel=1/.test((await flag()).stdout), "the gzip flag");
      box.write("go");
      const report = await firstReport(box, init);
      assert.equal(report.files.at(-1), "heap.hprof.gz");
      const dump = gunzipSync(fs.readFileSync(`${report.path}/heap.hprof.gz`));
      assert.equal(dump.subarray(0, 12).toString(), "JAVA PROFILE");
      assertInOrder(report.read("summary.txt"), "The heap of 3", "ran out", "The JVM runs on");
      // A starved JVM may miss the time for an answer, and the report then says so.
      const isLate = report.notes.some((note) => note.includes("gave no answer within"));
      const tracked = report.nativeMemory.map(({ name }) => name);
      assert.ok(
        isLate || report.largestClasses[0].name === "byte[]" && tracked.includes("Java Heap"),
      );
    },
  );

  testOnce(`under ${form}, the heap dump is the application's, not its child's`, async (box) => {
    const java = `java -Xmx16m -cp ${FIXTURES} Script`;
    const child = box.write("child.sh", `${java} devour >child.log 2>&1`);
    const init = start(box, form, `exec ${java} 'shell:sh ${child}' say:back await:go devour`);
    await init.waitFor("back\n");
    assert.match(box.read("child.log"), /OutOfMemoryError/);
    if (form === "--watch") await guarded(box, init, /await:go/);
    box.write("go");
    await init.exit();
    assert.equal(reports(box).length, 1);
    // Only the application's heap has its arguments.
    assert.ok(fs.readFileSync(`${reports(box)[0].path}/heap.hprof`).includes("say:back"));
  });
}

testOnce("the crash log of a child JVM is not taken for the application's", async (box) => {
  const java = `java -Xmx16m -XX:-CreateCoredumpOnCrash -cp ${FIXTURES} Script`;
  const child = box.write("child.sh", `${java} 'shell:kill -SEGV $PPID' forever`);
  const init = start(box, "--jvm", `exec ${java} 'shell:sh ${child}' exit:3`);
  const report = await firstReport(box, init);
  assert.match(init.output, /A fatal error/);
  assert.deepEqual([report.exitCode, report.crash, report.files], [3, null, ["output.log"]]);
});

testOnce("an OutOfMemoryError that is not about the heap gets its own advice", async (box) => {
  const error = "java.lang.OutOfMemoryError: unable to create native thread";
  const init = box.run([ON, "--", "sh", "-c", `echo ${error}; exit 1`]);
  assert.deepEqual((await firstReport(box, init)).advice.map((text) => text.slice(0, 26)), [
    "No thread could be started",
  ]);
});

const onIncident = (...argv) => [
  ...argv.map((word, i) => `wrapper.event.incident.command.argv.${i + 1}=${word}`),
  "wrapper.event.incident.command.block=TRUE",
];

testOnce("the event incident gets the complete folder, before the init exits", async (box) => {
  const upload = onIncident(
    "cp",
    "-r",
    "%WRAPPER_EVENT_INCIDENT_DIR%",
    "%WRAPPER_EVENT_INCIDENT_KIND%",
  );
  assert.equal(await box.run([ON, ...upload, "--", "false"]).exit(), 1);
  assert.equal(box.read("crash/summary.txt"), reports(box)[0].read("summary.txt"));
});

testOnce("the command for an incident can read it as the JVM's user", async (box) => {
  const show = onIncident("sh", box.write("show", 'cat "$WRAPPER_EVENT_INCIDENT_DIR/summary.txt"'));
  const init = box.run([ON, "wrapper.init.user=4711:4711", ...show, "--", "false"], {
    shell: 'umask 077; exec "$@"',
  });
  await init.exit();
  assert.match(init.output, /Incident of .*: crash/);
}, { ignore: !IS_ROOT });
