import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, listener, simple, test, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { IS_ROOT, kill, until } from "../../support/process.ts";

const ON = { "init.incident.dir": "reports/app" };
const WROTE = "Wrote an incident report: ";
const reports = (box) => reportsIn(box.path("reports/app"));

/** The one report, and nothing else in the folder once the init has gone. */
async function onlyReport(box, init) {
  await init.exit();
  assert.equal(readdirSync(box.path("reports/app")).length, 1);
  return reports(box)[0];
}

test("a crash leaves the summaries, the last 1,000 lines and hs_err, all masked", async (box) => {
  const init = await box.serve({
    ...simple("count:1500,5", "env:DB_PASSWORD", "serve", "@again", "exit:0"),
    ...ON,
    "java.additional.2": "-XX:-CreateCoredumpOnCrash",
    "java.additional.3": "-Dapi.token=opensesame1",
  }, { env: { DB_PASSWORD: "hunter2222" } });
  kill(init.jvmPid, "SEGV");
  const report = await onlyReport(box, init);
  assert.deepEqual([report.kind, report.jvmId, report.exitCode, report.files], [
    "crash",
    1,
    1,
    ["output.log", "hs_err.log"],
  ]);
  assert.match(report.path, /\/\d{8}T\d{6}\.\d{3}Z-crash-\w{8}$/);
  assertInOrder(report.read("summary.txt"), ": crash\n", "code 1", "Files: output.log, hs_err");
  assert.equal(report.read("output.log").split("\n").length, 1001);
  assertInOrder(report.read("output.log"), "out 1499", "DB_PASSWORD=***", "exited unexpectedly");
  assertInOrder(report.read("hs_err.log"), "A fatal error", "SIGSEGV", "-Dapi.token=***");
  assert.match(report.read("hs_err.log"), /^Command Line: .*token=\*{8} .*key=\*{8} .*SimpleApp/m);
  for (const file of readdirSync(report.path)) {
    assert.doesNotMatch(report.read(file), /hunter2222|opensesame1/);
  }
});

testOnce("a crash log that the user sends elsewhere is copied", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@again", "exit:0"),
    ...ON,
    "java.additional.2": "-XX:-CreateCoredumpOnCrash",
    "java.additional.3": `-XX:ErrorFile=${box.path("own.log")}`,
  });
  kill(init.jvmPid, "SEGV");
  assert.match((await onlyReport(box, init)).read("hs_err.log"), /A fatal error/);
  assert.ok(box.exists("own.log"));
});

test("a deadlock is one report, with the threads from before the restart", async (box) => {
  const init = box.start({
    ...simple("deadlock", "@again", "exit:0"),
    ...ON,
    "check.deadlock": "TRUE",
    "check.deadlock.interval": 1,
    "check.deadlock.action": "RESTART",
  });
  const report = await onlyReport(box, init);
  assert.equal(report.kind, "deadlock");
  assertInOrder(
    report.read("threads.txt"),
    "Full thread dump",
    "locks-left",
    "Java-level deadlock",
  );
});

test("a frozen JVM is reported as a hang, and replaced without its thread dump", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@again", "exit:0"),
    ...ON,
    "ping.interval": 0.1,
    "ping.timeout": 2,
  });
  await box.waitUntilReady(init);
  kill(init.jvmPid, "STOP");
  const { kind, followedBy, signal, files } = await onlyReport(box, init);
  assert.deepEqual([kind, followedBy, signal, files], ["hang", [], "SIGKILL", ["output.log"]]);
});

test("a failed stop shows the hook that never ended", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "forever"),
    ...ON,
    "shutdown.timeout": 1,
    "jvm_exit.timeout": 1,
  });
  await box.waitUntilReady(init);
  init.signal("TERM");
  const report = await onlyReport(box, init);
  assert.deepEqual([report.kind, init.count("Full thread dump")], ["failed_stop", 1]);
  assert.match(report.cause, /^Shutdown failed/);
  assert.match(report.read("threads.txt"), /"script-hook"/);
});

testOnce("a stop that passes its deadline is reported too", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "forever"),
    ...ON,
    "init.stop_deadline": 4,
  });
  await box.waitUntilReady(init);
  init.signal("TERM");
  const report = await onlyReport(box, init);
  assert.match(`${report.kind} ${report.cause}`, /^failed_stop .*deadline of 4 s/);
  assert.match(report.read("threads.txt"), /"script-hook"/);
});

test("each JVM that runs out of heap leaves its own heap dump", async (box) => {
  const init = box.start({
    ...simple("devour"),
    ...ON,
    "java.maxmemory": 16,
    "on_exit.default": "RESTART",
    "max_failed_invocations": 2,
  });
  await init.exit();
  assert.deepEqual(reports(box).map(({ kind, jvmId }) => [kind, jvmId]), [["oom", 1], ["oom", 2]]);
  for (const report of reports(box)) {
    assert.match(report.cause, /OutOfMemoryError: Java heap space/);
    assert.ok(report.read("heap.hprof").startsWith("JAVA PROFILE"));
  }
});

testOnce("a JVM of another user that survives its OutOfMemoryError is reported", async (box) => {
  const init = await box.serve({
    ...simple("serve", "thread:eater", "@eater", "devour"),
    ...ON,
    "java.maxmemory": 16,
    "init.user": "4711:4711",
    "java.classpath.1": box.path("classes"),
  }, { shell: `cp -r ${FIXTURES} classes; cp "$1" init; shift; exec ./init "$@"` });
  await init.waitFor(WROTE);
  const [report] = reports(box);
  assert.deepEqual([report.kind, report.exitCode, report.files.at(-1)], [
    "oom",
    null,
    "heap.hprof",
  ]);
  assert.equal((await box.status(init)).incidents, 1);
  assert.deepEqual([await init.stop(), reports(box).length], [0, 1]);
}, { ignore: !IS_ROOT });

testOnce("a probe that ends the JVM leaves a report with its threads", async (box) => {
  box.write("fine");
  const init = await box.serve({
    ...simple("serve", "await:go", "delete:fine"),
    ...ON,
    "init.probe.1.command.argv.1": "cat",
    "init.probe.1.command.argv.2": "fine",
    "init.probe.1.interval": 0.05,
    "init.probe.1.action": "SHUTDOWN",
  });
  await box.waitUntilReady(init);
  box.write("go");
  const report = await onlyReport(box, init);
  assert.match(`${report.kind} ${report.cause}`, /^probe Probe 1 failed 3 times/);
  assert.match(report.read("threads.txt"), /"script-server"/);
});

testOnce("a restart, an exit code with a rule and a clean stop leave nothing", async (box) => {
  const init = await box.serve({
    ...simple("serve", "await:go", "delete:go", "exit:3"),
    ...ON,
    "on_exit.3": "RESTART",
  });
  box.write("go");
  await init.waitFor("jvm 2    | serving");
  box.command("RESTART");
  await init.waitFor("jvm 3    | serving");
  assert.deepEqual([await init.stop(), readdirSync(box.path("reports/app"))], [0, []]);
});

test("a heap dump that grows is no hang, and one that has ended is no excuse", async (box) => {
  const init = await box.serve({
    ...simple("serve", "await:go", `say:Dumping heap to ${box.path("slow")} ...`, "@again"),
    ...ON,
    "ping.interval": 0.1,
    "ping.timeout": 2,
  });
  await box.waitUntilReady(init);
  const growth = setInterval(() => box.write("slow", "more"), 50);
  try {
    box.write("go");
    await init.waitFor("Dumping heap to");
    kill(init.jvmPid, "STOP");
    await init.waitFor("because it is writing a heap dump");
    assert.equal(init.count("appears hung"), 0);
  } finally {
    clearInterval(growth);
  }
  Deno.utimeSync(box.path("slow"), 0, 0);
  await init.waitFor("appears hung");
});

testOnce("a kill that is already decided waits for a heap dump that begins", async (box) => {
  // The event's command keeps the JVM condemned until the dump has been announced.
  box.write("gate", "#!/bin/sh\ntouch go; until [ -e open ]; do sleep 0.02; done\n", 0o755);
  const init = box.start({
    ...simple(
      ...["serve", "hang", "await:go", `say:Dumping heap to ${box.path("slow")} ...`],
      ...["await:finish", "say:Heap dump file created", "@again"],
    ),
    ...ON,
    "ping.interval": 0.1,
    "ping.timeout": 1,
    "event.jvm_kill.command.argv.1": "./gate",
    "event.jvm_kill.command.block": "TRUE",
  });
  const growth = setInterval(() => box.write("slow", "more"), 50);
  try {
    await init.waitFor("The kill waits");
    box.write("open");
    // Longer than the wait for a thread dump, on the init's own clock.
    const end = (await box.status(init)).uptimeSeconds + 3.5;
    await until(async () => (await box.status(init)).uptimeSeconds > end);
    assert.equal(init.count("terminated"), 0);
    box.write("finish");
    await init.waitFor("terminated");
  } finally {
    clearInterval(growth);
  }
});

testOnce("a heap dump that nobody announced is no hang, even with reports off", async (box) => {
  const growth = setInterval(() => box.write("by-jcmd.hprof", "more"), 50);
  try {
    // The JVM inherits the descriptor, and so has the file open as it does during a dump.
    const init = await box.serve({ ...simple("serve"), "ping.interval": 0.1, "ping.timeout": 2 }, {
      shell: 'exec "$@" 9>>by-jcmd.hprof',
    });
    await box.waitUntilReady(init);
    kill(init.jvmPid, "STOP");
    await init.waitFor("because it is writing a heap dump");
    kill(init.jvmPid, "CONT");
    await until(async () => (await box.status(init)).ready);
    assert.deepEqual([await init.stop(), init.count("Launching")], [0, 1]);
  } finally {
    clearInterval(growth);
  }
});

testOnce("a start that times out is a hang, and heap dumps can be turned off", async (box) => {
  const init = box.start({
    ...listener("@start", "forever"),
    ...ON,
    "startup.timeout": 3,
    "max_failed_invocations": 1,
    "init.incident.heap_dump": "FALSE",
    "java.command.loglevel": "INFO",
  });
  const report = await onlyReport(box, init);
  assert.match(`${report.kind} ${report.cause}`, /^hang Startup failed/);
  assert.deepEqual([init.count("-XX:ErrorFile="), init.count("HeapDump")], [1, 0]);
});

testOnce("a reload can turn reports on", async (box) => {
  const properties = {
    ...simple("serve", "@again", "devour"),
    "java.maxmemory": 16,
    "restart.reload_configuration": "TRUE",
  };
  const init = await box.serve(properties);
  box.conf({ ...properties, ...ON });
  box.command("RESTART");
  assert.equal((await onlyReport(box, init)).files.at(-1), "heap.hprof");
});
