// What each command, signal mode and event does.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { assertInOrder, listener, numbered, simple, test } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";

const TESTS = { "commandfile.enable_tests": "TRUE" };
const onEvent = (name, ...argv) => numbered(`event.${name}.command.argv`, argv);

test("PAUSE stops the JVM, and RESUME launches another", async (box) => {
  const init = await box.serve({
    ...listener("serve"),
    pausable: "TRUE",
    statusfile: "state",
    "restart.delay": 3600,
  });
  box.command("PAUSE");
  await box.waitForFile("state", "PAUSED");
  assert.deepEqual([init.descendants, init.count("callback stop")], [[], 1]);
  box.command("RESTART\nRESUME");
  await init.waitFor("jvm 2    | serving");
  assertInOrder(
    init.stdout,
    "'RESTART'. Ignored: the JVM is not running.",
    "'RESUME'. Resuming...",
  );
});

test("with stop_jvm=FALSE a pause is an event for the application", async (box) => {
  const init = await box.serve({
    ...simple("listen", "serve"),
    pausable: "TRUE",
    "pausable.stop_jvm": "FALSE",
  });
  box.command("PAUSE");
  await init.waitFor("WrapperServicePauseEvent[actionSourceCode=Command File Action]");
  assert.equal((await box.status(init)).reason, "paused");
  box.command("RESUME");
  await init.waitFor("jvm 1    | event WrapperServiceResumeEvent");
});

test("on_exit can pause, and TERM ends a pause", async (box) => {
  const init = box.start({
    ...simple("exit:3"),
    pausable: "TRUE",
    "on_exit.3": "PAUSE",
    statusfile: "state",
  });
  await box.waitForFile("state", "PAUSED");
  assert.equal(await init.stop(), 0);
});

test("DUMP, GC, QUIT and the timeout commands reach the JVM; PAUSE needs pausable", async (box) => {
  const init = await box.serve({ ...simple("serve"), "java.additional.2": "-verbose:gc" });
  box.command("PAUSE\nSUSPEND_TIMEOUTS 3601\nSUSPEND_TIMEOUTS 1\nGC\nDUMP");
  for (
    const line of [
      "pausable is not TRUE",
      "from 1 to 3600",
      "Timeouts resumed.",
      "System.gc()",
      "Full thread dump",
    ]
  ) {
    await init.waitFor(line);
  }
  init.signal("QUIT");
  await init.waitFor("Full thread dump", 2);
});

test("the log level commands change each sink apart", async (box) => {
  const init = await box.serve({
    ...simple("serve", "await:go", "say:late", "exit:0"),
    logfile: "log",
    "logfile.loglevel": "NONE",
  });
  box.command("LOGFILE_LOGLEVEL info\nCONSOLE_LOGLEVEL WARN\nMARK");
  await init.waitFor("MARK");
  box.write("go");
  assert.equal(await init.exit(), 0);
  assert.deepEqual([
    init.count("late"),
    /late/.test(box.read("log")),
    /serving/.test(box.read("log")),
  ], [0, true, false]);
});

for (const name of ["CLOSE_BACKEND", "CLOSE_SOCKET"]) {
  test(`${name} makes the JVM stop itself and be replaced`, async (box) => {
    const init = await box.serve({ ...listener("serve"), ...TESTS });
    box.command(name);
    await init.waitFor("jvm 2    | serving");
    assertInOrder(init.stdout, "backend was closed unexpectedly", "jvm 1    | callback stop");
  });
}

test("ACCESS_VIOLATION crashes the init", async (box) => {
  const init = await box.serve({ ...simple("serve"), ...TESTS }, {
    shell: 'ulimit -c 0; "$@"; exit $?',
  });
  box.command("ACCESS_VIOLATION");
  assert.equal(await init.exit(), 139);
});

test("PAUSE_THREAD stalls the init past the ping timeout, and the JVM survives", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    ...TESTS,
    "ping.interval": 0.01,
    "ping.timeout": 1.5,
  });
  const before = (await box.status(init)).uptimeSeconds;
  box.command("PAUSE_THREAD MAIN 2\nAFTER");
  await init.waitFor("'AFTER'");
  assert.ok((await box.status(init)).uptimeSeconds >= before + 2);
  assert.deepEqual([await init.stop(), init.count("Launching")], [0, 1]);
});

test("PAUSE_LOGGER holds lines back and loses none", async (box) => {
  const init = await box.serve({
    ...simple("serve", "await:go", "say:held", "touch:said"),
    ...TESTS,
  });
  box.command("PAUSE_LOGGER 0");
  await init.waitFor("'PAUSE_LOGGER'");
  box.write("go");
  await box.waitForFile("said");
  await box.status(init);
  assert.equal(init.count("held"), 0);
  assert.deepEqual([await init.stop(), init.count("held")], [0, 1]);
});

test("signal.mode gives HUP, USR1 and USR2 their meanings", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    "signal.mode.hup": "IGNORE",
    "signal.mode.usr1": "RESTART",
    "signal.mode.usr2": "SHUTDOWN",
  });
  init.signal("HUP");
  await init.waitFor("HUP trapped, but ignored.");
  init.signal("USR1");
  await init.waitFor("jvm 2    | serving");
  assert.equal(await init.stop("USR2"), 0);
});

test("pid, id and status files follow the state and are removed at exit", async (box) => {
  const files = [
    "pidfile",
    "lockfile",
    "statusfile",
    "java.pidfile",
    "java.idfile",
    "java.statusfile",
  ];
  // As a killed container leaves them.
  for (const name of files) box.write(name, "1\n");
  const init = await box.serve({
    ...simple("facts", "serve"),
    ...Object.fromEntries(files.map((name) => [name, name])),
    "pidfile.strict": "TRUE",
  });
  box.command("RESTART");
  await init.waitFor("jvm 2    | serving");
  await box.waitForFile("java.statusfile", "STARTED");
  const [, pid] = init.stdout.match(/jvm 2 {4}\| pid (\d+)/);
  assert.deepEqual(
    files.map((name) => box.read(name)),
    ["1", "1", "STARTED", pid, "2", "STARTED"].map((text) => `${text}\n`),
  );
  assert.equal(await init.stop(), 0);
  assert.deepEqual(readdirSync(box.dir), ["wrapper.conf"]);
});

test("pidfile.strict refuses a second init beside a running one", async (box) => {
  const first = await box.serve({ ...simple("serve"), pidfile: "pid", "pidfile.strict": "TRUE" });
  const second = await box.exec(first, box.path("wrapper.conf"));
  assert.deepEqual([second.code, box.read("pid")], [1, "1\n"]);
  assert.match(second.stderr, /belongs to the init with pid 1/);
});

test("life-cycle events run in order, with no shell", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    ...onEvent("default", "echo", "%WRAPPER_EVENT_NAME%", "%WRAPPER_EVENT_JVM_ID%", "$(date);"),
    "event.default.command.block": "TRUE",
  });
  await init.waitFor("jvm_started 1");
  kill(init.jvmPid, "KILL");
  await init.waitFor("jvm_started 2");
  assert.equal(await init.stop(), 0);
  assert.deepEqual(
    init.stdout.match(/(?<=^event {4}\| )\w+ \d(?= \$\(date\);$)/gm).join(),
    "wrapper_start 0,jvm_prelaunch 0,jvm_start 1,jvm_started 1,jvm_unexpected_exit 1,jvm_stop 1,jvm_stopped 1," +
      "jvm_failed_invocation 1,jvm_restart 1,jvm_prelaunch 1,jvm_start 2,jvm_started 2,jvm_stop 2,jvm_stopped 2,wrapper_stop 2",
  );
});

test("a blocking command holds the launch, but only until its timeout", async (box) => {
  const init = box.start({
    ...simple("say:ran"),
    ...onEvent("jvm_prelaunch", "sleep", "1000"),
    "event.jvm_prelaunch.command.block": "TRUE",
    "event.jvm_prelaunch.command.block.timeout": 0.2,
    "init.descendants.timeout": 0,
  });
  assert.equal(await init.exit(), 0);
  assertInOrder(init.stdout, "still runs after 0.2 s", "Launching", "ran");
});

test("a command that does not block outlives a restart and delays only the exit", async (box) => {
  const init = await box.serve({
    ...simple("user:7", "user:8", "serve", "@again", "serve"),
    ...onEvent("user_7", "sh", "-c", "until [ -e go ]; do sleep 0.01; done; echo finished"),
    ...onEvent("user_8", "/no/such/program"),
    "init.descendants.timeout": 60,
  });
  box.command("RESTART");
  await init.waitFor("jvm 2    | serving");
  init.signal("TERM");
  await until(() => !init.jvmPid);
  box.write("go");
  assert.equal(await init.exit(), 0);
  assertInOrder(init.stdout, "Event user_8: Cannot run '/no/such/program'", "event    | finished");
});
