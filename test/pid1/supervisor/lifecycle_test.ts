// The life cycle's smaller settings, its events, and its words for a plain command.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, numbered, simple, test } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";

const EVENTS = {
  ...numbered("event.default.command.argv", ["echo", "<%WRAPPER_EVENT_NAME%>"]),
  "event.default.command.block": "TRUE",
};
const JOINED = { shell: 'exec "$@" 2>&1' };
const DEAF = "trap '' TERM; echo up; exec sleep 1000";

test("pause_on_startup launches nothing until RESUME", async (box) => {
  const init = box.start({
    ...simple("serve"),
    ...EVENTS,
    pausable: "TRUE",
    pause_on_startup: "TRUE",
  });
  await init.waitFor("<wrapper_pause>");
  const { state, jvmId, ready } = await box.status(init);
  assert.deepEqual([state, jvmId, ready], ["PAUSED", 0, false]);
  box.command("RESUME");
  await init.waitFor("serving");
  assert.equal(await init.stop(), 0);
  assertInOrder(
    init.stdout,
    "<wrapper_paused>",
    "<wrapper_resumed>",
    "<wrapper_resume>",
    "Launching",
  );
});

test("pause_on_startup needs pausable, and a paused init obeys TERM", async (box) => {
  assert.equal(await box.start({ ...simple("exit:4"), pause_on_startup: "TRUE" }).exit(), 4);
  const init = box.start({
    ...simple("exit:4"),
    ...EVENTS,
    pausable: "TRUE",
    pause_on_startup: "TRUE",
  });
  await init.waitFor("<wrapper_pause>");
  assert.deepEqual([await init.stop(), init.count("Launching")], [0, 0]);
});

test("test.no_jvm launches nothing, and java.pid.loglevel logs the pid", async (box) => {
  const properties = { ...simple("exit:4"), "java.pid.loglevel": "INFO" };
  const dry = box.start({ ...properties, "test.no_jvm": "TRUE" });
  assert.deepEqual([await dry.exit(), dry.count("Launching")], [0, 0]);
  const real = box.start(properties);
  assert.deepEqual([await real.exit(), real.count(/JVM started \(PID=\d+\)$/)], [4, 1]);
});

test("each JVM has one jvm_stop, also one that crashes", async (box) => {
  const init = box.start({ ...simple("halt:3", "@again", "exit:0"), ...EVENTS });
  assert.deepEqual([await init.exit(), init.count("<jvm_stop>")], [0, 2]);
  assertInOrder(
    init.stdout,
    "<jvm_unexpected_exit>",
    "<jvm_stop>",
    "<jvm_stopped>",
    "<jvm_restart>",
  );
});

test("a slow ping fires its two events, and is logged with its time", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    ...EVENTS,
    "ping.interval": 0.05,
    "ping.timeout": 0,
    "ping.alert.threshold": 1,
    "ping.alert.loglevel": "WARN",
    "console.format": "LM",
  });
  await box.waitUntilReady(init);
  kill(init.jvmPid, "STOP");
  await init.waitFor("<jvm_ping_slow>");
  kill(init.jvmPid, "CONT");
  await init.waitFor("<jvm_ping_response_slow>");
  assert.match(init.stdout, /^WARN +\| Pinging the JVM took [1-9]\d* seconds to respond\.$/m);
});

test("exit_code.error is the code of the init's own failures, and of no other", async (box) => {
  for (
    const [properties, code] of [
      [
        { ...simple("say:bad", "serve"), "filter.trigger.1": "bad", "filter.action.1": "SHUTDOWN" },
        9,
      ],
      [{ ...simple("halt:0"), max_failed_invocations: 1 }, 9],
      [{ ...simple("@hook", "forever"), "jvm_exit.timeout": 0.1 }, 9],
      [{ ...simple(), "java.command": "./absent" }, 9],
      [{ ...simple(), "shutdown.timeout": "soon" }, 9],
      [simple("exit:1"), 1],
    ]
  ) {
    const init = box.start({ ...properties, "exit_code.error": 9 });
    assert.equal(await init.exit(), code, JSON.stringify(properties));
  }
});

test("jvm_kill.delay leaves the child alive after the jvm_kill event", async (box) => {
  const init = box.run([
    "wrapper.shutdown.timeout=0.1",
    "wrapper.jvm_kill.delay=3600",
    ...["sh", "-c", "kill -USR1 %WRAPPER_EVENT_JVM_PID%"]
      .map((word, i) => `wrapper.event.jvm_kill.command.argv.${i + 1}=${word}`),
    ...["--", "sh", "-c", DEAF],
  ]);
  await init.waitFor("up");
  assert.deepEqual([await init.stop(), init.count("terminated")], [138, 0]);
});

test("jvm_cleanup.timeout is the descendants' grace, and 0 is no limit", async (box) => {
  const script = `(trap '' TERM; touch deaf; until [ -e go ]; do sleep 0.01; done; echo finished) &
    until [ -e deaf ]; do sleep 0.01; done; rm deaf`;
  const run = (seconds) =>
    box.run(["-v", `wrapper.jvm_cleanup.timeout=${seconds}`, "--", "sh", "-c", script]);
  const short = run(0.1);
  assert.deepEqual([await short.exit(), short.count("Killing the remaining")], [0, 1]);
  const endless = run(0);
  await endless.waitFor("remaining process");
  // Longer than the default grace.
  await until(async () =>
    (await box.status(endless)).uptimeSeconds > 6 || endless.code !== undefined
  );
  box.write("go");
  assert.deepEqual([await endless.exit(), endless.count("finished")], [0, 1]);
});

test("a second INT within forced_shutdown.delay forces nothing", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "await:go"),
    "forced_shutdown.delay": 100,
  });
  init.signal("INT");
  await init.waitFor("INT trapped.");
  init.signal("INT");
  await init.waitFor("Already shutting down.");
  box.write("go");
  assert.equal(await init.exit(), 0);
});

test("a plain command's messages do not speak of a JVM", async (box) => {
  const cases = [
    [["wrapper.on_exit.default=RESTART", "wrapper.max_failed_invocations=2"], "kill -SEGV $$"],
    [["wrapper.on_exit.default=RESTART", "wrapper.disable_restarts=TRUE"], "true"],
    [[
      "wrapper.filter.trigger.1=up",
      "wrapper.filter.action.1=DUMP,GC,STATS,RESTART",
      "wrapper.shutdown.timeout=0.1",
      "wrapper.max_failed_invocations=1",
    ], DEAF],
  ];
  let output = "";
  for (const [overrides, script] of cases) {
    const init = box.run(
      ["-vv", "wrapper.restart.delay=0", ...overrides, "--", "sh", "-c", script],
      JOINED,
    );
    await init.exit();
    output += init.output;
  }
  assertInOrder(
    output,
    "The command received a signal",
    "Restarts disabled",
    "Restarting the command",
    "terminated",
  );
  assert.doesNotMatch(output, /\b(jvm|java)\b/i);
});

test("--jvm restarts a crash, keeps the folder, and exits 0 on TERM", async (box) => {
  const java = ["java", "-XX:-UsePerfData", "-cp", FIXTURES, "Script"];
  const init = box.run([
    "--jvm",
    "wrapper.restart.delay=0",
    "--",
    ...java,
    "halt:3",
    "@again",
    "touch:here",
    "serve",
  ]);
  await init.waitFor("serving");
  assert.deepEqual([await init.stop(), box.exists("here")], [0, true]);
  assert.match(init.stderr, /JVM exited unexpectedly/);
});
