import assert from "node:assert/strict";
import { assertInOrder, listener, plain, simple, test, testOnce } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";

const AGAIN = ["@again", "stop:0"];
const QUICK = { "ping.interval": 0.05, "ping.timeout": 1 };
const HUNG = "JVM appears hung: Timed out waiting for signal from JVM.";

/** Lets time pass on the init's own clock. */
async function outlast(box, init, seconds) {
  const end = (await box.status(init)).uptimeSeconds + seconds;
  await until(async () => (await box.status(init)).uptimeSeconds > end);
}

test("a start that outlasts startup.timeout is killed and retried", async (box) => {
  const init = box.start({
    ...listener("@start", "forever"),
    "startup.timeout": 0.5,
    max_failed_invocations: 2,
  });
  assert.equal(await init.exit(), 1);
  assert.equal(init.count("Startup failed: Timed out waiting for signal from JVM."), 2);
});

test("a main class that never connects does not time out, and becomes ready", async (box) => {
  const init = await box.serve({ ...plain("serve"), "startup.timeout": 0.1, ...QUICK });
  await box.waitUntilReady(init);
  assert.deepEqual([await init.stop(), init.count("Launching")], [0, 1]);
});

test("a JVM that stops answering pings is killed and restarted", async (box) => {
  const init = await box.serve({ ...simple("serve", ...AGAIN), ...QUICK });
  await box.waitUntilReady(init);
  kill(init.jvmPid, "STOP");
  assert.deepEqual([await init.exit(), init.count("Launching")], [0, 2]);
  assert.equal(init.count(`${HUNG}  Restarting JVM.`), 1);
});

testOnce("ping.timeout.loglevel sets the level of the hang's line", async (box) => {
  const init = box.start({
    ...simple("serve", "hang", ...AGAIN),
    ...QUICK,
    "ping.timeout.loglevel": "NOTICE",
    "console.format": "LM",
  });
  assert.equal(await init.exit(), 0);
  assert.equal(init.count(`NOTICE | ${HUNG}`), 1);
});

test("ping.timeout.action can dump and then shut down", async (box) => {
  const init = box.start({
    ...simple("serve", "hang"),
    ...QUICK,
    "ping.timeout.action": "DUMP,SHUTDOWN",
  });
  assert.deepEqual([await init.exit(), init.count("Launching")], [1, 1]);
  assertInOrder(init.stdout, `${HUNG}  Requesting thread dump.`, `${HUNG}  Shutting down.`);
});

test("a hung JVM is spared while timeouts are suspended", async (box) => {
  const init = await box.serve({
    ...simple("suspend:3600", "suspend:1", "hang", "serve", ...AGAIN),
    ...QUICK,
  });
  await outlast(box, init, 2.5);
  assert.equal(init.count(HUNG), 0);
  box.command("RESUME_TIMEOUTS");
  assert.deepEqual([await init.exit(), init.count(HUNG)], [0, 1]);
});

test("a freeze of the init and the JVM, longer than the timeout, kills nothing", async (box) => {
  const init = await box.serve({ ...simple("serve"), "ping.interval": 0.05, "ping.timeout": 3 });
  await box.waitUntilReady(init);
  const jvm = init.jvmPid;
  // The JVM first, so that a ping is certain to be outstanding.
  kill(jvm, "STOP");
  await until(async () => !(await box.status(init)).ready);
  init.signal("STOP");
  const frozenUntil = performance.now() + 3500;
  await until(() => performance.now() > frozenUntil);
  // Our CONT is forwarded to the JVM, a moment after the init has looked at its timers.
  init.signal("CONT");
  await box.waitUntilReady(init);
  assert.deepEqual([init.jvmPid, init.count(HUNG)], [jvm, 0]);
});

test("a deadlock is reported with its threads, and restarts the JVM", async (box) => {
  const init = box.start({
    ...simple("deadlock", ...AGAIN),
    "check.deadlock": "TRUE",
    "check.deadlock.interval": 0.1,
  });
  assert.deepEqual([await init.exit(), init.count("Launching")], [0, 2]);
  assert.match(init.stderr, /"locks-left" waits for .*held by "locks-right"\n.*\tat .*Script/);
  assert.equal(init.count("A deadlock was detected in the JVM.  Restarting JVM."), 1);
});

test("check.deadlock.output and .action are obeyed", async (box) => {
  const init = box.start({
    ...simple("deadlock"),
    "check.deadlock": "TRUE",
    "check.deadlock.interval": 0.1,
    "check.deadlock.output": "NONE",
    "check.deadlock.action": "SHUTDOWN",
  });
  assert.deepEqual([await init.exit(), init.stderr], [1, ""]);
});
