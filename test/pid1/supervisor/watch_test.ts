// --watch: the command runs as typed, its JVM is found, and a sick one is acted on.

import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { assertInOrder, freePort, test, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { IS_ROOT, kill, until } from "../../support/process.ts";
import {
  freezeAndAwaitRestart,
  guarded,
  outerPid,
  outlastTimeout,
  patient,
  PINGS,
  watch,
} from "../../support/watch.ts";

const line = (...words) => patient(...words).join(" ");
const REPORTS = { "init.incident.dir": "reports" };
const firstReport = (box) => until(() => reportsIn(box.path("reports"))[0], "a report");

test("a watched JVM has the typed words and variables, and its code is the init's", async (box) => {
  const command = patient("await=go", "exit=3");
  const init = watch(box, command);
  const pid = outerPid(init, (await guarded(box, init)).jvmPid);
  const wordsIn = (path) => readFileSync(`/proc/${path}`, "utf8").split("\0").slice(0, -1);
  assert.deepEqual(wordsIn(`${pid}/cmdline`), command);
  assert.deepEqual(wordsIn(`${pid}/environ`), wordsIn(`${init.pid}/environ`));
  assert.match((await box.exec(init, "status")).stdout, /Patient await=go/);
  box.write("go");
  assert.deepEqual([await init.exit(), init.output], [3, "awaiting go\n"]);
});

testOnce("under --watch, a command with no JVM just runs", async (box) => {
  const init = watch(box, "echo up; exec sleep 1000", PINGS);
  await init.waitFor("up");
  const { ready, watch: seen } = await box.status(init);
  assert.deepEqual([ready, seen], [true, { state: "searching", jvm: null, reason: null }]);
  await box.exec(init, "dump");
  await init.waitFor("No thread dump: the command runs no JVM.");
  assert.equal(await init.stop(), 143);
});

for (const [version, java] of runtimes()) {
  testOnce(`dump, gc, /metrics and the ping work from outside on Java ${version}`, async (box) => {
    const port = await freePort();
    const http = { "init.http.port": port, "init.http.address": "127.0.0.1" };
    const init = watch(box, [java, ...patient("-XX:+UseSerialGC").slice(1)], { ...http, ...PINGS });
    await init.waitFor("serving");
    await guarded(box, init);
    await box.exec(init, "dump");
    await init.waitFor("at Patient.main");
    await box.exec(init, "gc");
    const get = async (path) => (await fetch(`http://127.0.0.1:${port}/${path}`)).text();
    const collected = 'jvm_gc_collection_seconds_count{gc="MarkSweepCompact"} 1';
    await until(async () => (await get("metrics")).includes(collected), collected);
    assert.match(await get("metrics"), /max_bytes\{area="heap"\} 3\d{7}\n[^]*threads_current \d/);
    await freezeAndAwaitRestart(box, init);
    await init.waitFor("serving", 2);
  });
}

const HIDING_PLACES = {
  "behind a script, after short-lived JVMs": `java -version; ${line("exit=0")}; ${line("app")}`,
  "with a cleared environment": `env -i "$(command -v java)" ${line("app").slice(5)}`,
  "as the child of a launcher JVM": line("launch=app"),
  "in the background": `${line("app")} &\nexec sleep 1000`,
};

for (const [place, script] of Object.entries(HIDING_PLACES)) {
  testOnce(`--watch finds and restarts a frozen JVM ${place}`, async (box) => {
    const init = watch(box, script, PINGS);
    await freezeAndAwaitRestart(box, init, /^Patient app$/);
    await init.waitFor("serving", 2);
  });
}

testOnce(
  "root guards another user's JVM without CAP_SYS_PTRACE, and gets its heap",
  async (box) => {
    const java = line("await=go", "overflow").replace(FIXTURES, box.share(FIXTURES));
    const script = `setpriv --reuid 65534 --regid 65534 --clear-groups ${java}`;
    const setUp = 'set -- setpriv --bounding-set -sys_ptrace "$@";';
    const init = watch(box, script, REPORTS, { setUp });
    await guarded(box, init);
    await box.exec(init, "dump");
    await init.waitFor("at Patient.main");
    box.write("go");
    assert.equal(await init.exit(), 1);
    assert.ok(statSync(`${(await firstReport(box)).path}/heap.hprof`).size > 0);
  },
  { ignore: !IS_ROOT },
);

testOnce(
  "a JVM that cannot reach a safepoint is restarted, and the log names the thread",
  async (box) => {
    const stalling = ["-XX:+UseSerialGC", "-Xbatch", "-XX:-TieredCompilation", "await=go", "stall"];
    const init = watch(box, patient(...stalling), {
      ...PINGS,
      ...REPORTS,
      "disable_restarts": true,
    });
    await guarded(box, init);
    box.write("go");
    assert.equal(await init.exit(), 137);
    assertInOrder(init.output, "JVM appears hung", "No thread dump", "staller");
    assert.equal((await firstReport(box)).kind, "hang");
  },
);

testOnce("under --watch, a deadlock is reported once, and the JVM runs on", async (box) => {
  const init = watch(box, patient("deadlock"), {
    ...REPORTS,
    "check.deadlock.interval": 0.1,
    "event.jvm_deadlock.command.argv.1": "echo",
    "event.jvm_deadlock.command.argv.2": "the event",
  });
  const report = await firstReport(box);
  assert.equal(report.kind, "deadlock");
  assert.match(report.read("threads.txt"), /Found one Java-level deadlock/);
  await init.waitFor("the event");
  assert.match(init.output, /"right" waits for java.lang.Object, held by "left"/);
  assert.equal((await box.status(init)).restarts, 0);
  assert.deepEqual(["deadlocked threads", "Full thread dump"].map((t) => init.count(t)), [1, 1]);
});

testOnce("a JVM that its script leaves behind gets TERM, and time for its hooks", async (box) => {
  const init = watch(box, `${line("hook=done")}\necho went on`, { "init.stop_deadline": 600 });
  await init.waitFor("serving");
  init.signal("TERM");
  await init.waitFor("hook began");
  // Longer than any other process that is left behind would get.
  const end = (await box.status(init)).uptimeSeconds + 6;
  await until(async () => !((await box.status(init)).uptimeSeconds < end));
  box.write("done");
  assert.deepEqual([await init.exit(), init.output], [143, "serving\nhook began\nhook ended\n"]);
});

testOnce("su is not made to kill the JVM that its script leaves behind", async (box) => {
  const java = line("hook=done").replace(FIXTURES, box.share(FIXTURES));
  const init = watch(box, `su -s /bin/sh nobody -c "PATH=$PATH exec ${java}"\necho went on`);
  await init.waitFor("serving");
  init.signal("TERM");
  await init.waitFor("hook began");
  await outlastTimeout(box, init);
  box.write("done");
  assert.deepEqual([await init.exit(), init.count("hook ended")], [143, 1]);
}, { ignore: !IS_ROOT });

testOnce("a restart that a frozen JVM cannot obey ends in a kill", async (box) => {
  const init = watch(box, patient(), { ...PINGS, "ping.timeout.action": "NONE" });
  await init.waitFor("serving");
  kill(init.jvmPid, "STOP");
  await box.exec(init, "restart");
  await init.waitFor("serving", 2);
});

testOnce("a restart reaches the JVM of a script that puts TERM off", async (box) => {
  const init = watch(box, `trap 'echo trapped' TERM\n${line("hook")}`);
  await init.waitFor("serving");
  await box.exec(init, "restart");
  await init.waitFor("serving", 2);
  assertInOrder(init.output, "hook ended", "trapped", "serving");
});

testOnce("a stop reaches the JVM of a script that has outlived a signal", async (box) => {
  const script = `trap 'echo trapped' INT; trap : TERM\n${line("hook")} &\nuntil wait; do :; done`;
  const init = watch(box, script);
  await init.waitFor("serving");
  init.signal("INT");
  await init.waitFor("trapped");
  await box.exec(init, "stop");
  assert.deepEqual([await init.exit(), init.count("hook ended")], [0, 1]);
});

testOnce("under --watch, readiness waits for a probe, and a failing one restarts", async (box) => {
  const init = watch(box, patient(), {
    "init.probe.1.command.argv.1": "test",
    "init.probe.1.command.argv.2": "-e",
    "init.probe.1.command.argv.3": "fine",
    "init.probe.1.interval": 0.1,
    "init.probe.1.action": "RESTART",
  });
  assert.equal((await guarded(box, init)).ready, false);
  await init.waitFor("serving");
  box.write("fine");
  await box.waitUntilReady(init);
  Deno.removeSync(box.path("fine"));
  await init.waitFor("serving", 2);
});

testOnce("a JVM option is an argument of java, and a variable for a script", async (box) => {
  const asked = { "java.additional.1": "-Dasked=for" };
  const direct = watch(box, ["java", "-XshowSettings:properties", "-version"], asked);
  const script = watch(box, 'echo "$JAVA_TOOL_OPTIONS"', asked);
  await Promise.all([direct.exit(), script.exit()]);
  assert.deepEqual([direct.count("asked = for"), direct.count("Picked up")], [1, 0]);
  assert.equal(script.output, "-Dasked=for\n");
});

testOnce("the application is watched, and not the JVM that works for it", async (box) => {
  const init = watch(box, patient("employ=worker", "app"), PINGS);
  await init.waitFor("serving", 2);
  await guarded(box, init, /app$/);
  kill(init.descendants.findLast(({ name }) => name === "java").pid, "STOP");
  const { restarts, watch: seen } = await outlastTimeout(box, init);
  assert.deepEqual([restarts, seen.jvm], [0, "Patient employ=worker app"]);
});

testOnce("a script's JVM in the foreground takes the place of its sidecar", async (box) => {
  const script = `${line("sidecar")} &\nuntil [ -e go ]; do sleep 0.1; done\n${line("app")}`;
  const init = watch(box, script);
  await guarded(box, init, /sidecar/);
  box.write("go");
  await guarded(box, init, /app/);
});

testOnce("a frozen launcher JVM is restarted as well", async (box) => {
  const init = watch(box, patient("launch=app"), PINGS);
  await guarded(box, init, /^Patient app$/);
  kill(init.jvmPid, "STOP");
  await init.waitFor("serving", 2);
});
