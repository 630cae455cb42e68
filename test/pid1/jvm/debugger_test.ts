import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { plain, simple, test, testOnce } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";

const agent = (suspend) =>
  `-agentlib:jdwp=transport=dt_socket,server=y,suspend=${suspend},address=127.0.0.1:0`;
const jdwp = (suspend) => ({ "java.additional.2": agent(suspend) });
const IGNORED = "A debugger may have suspended it";
const WAITS = "given more time, because it waits for a debugger";
const ATTACHED = "given more time, because a debugger is attached";
const PINGS = { "ping.interval": 0.05, "ping.timeout": 1 };
const PROBE = {
  "init.probe.1.command.argv.1": "sh",
  "init.probe.1.command.argv.2": "try.sh",
  "init.probe.1.interval": 0.02,
  "init.probe.1.action": "SHUTDOWN",
};
const VIRTUAL_MACHINE = 1;
const SUSPEND = 8;

/** Connects as a debugger does. Closing the connection leaves the JVM running. */
async function attach(init) {
  await init.waitFor(/at address: \d+$/);
  const port = +init.stdout.match(/at address: (\d+)/)[1];
  const session = await Deno.connect({ hostname: "127.0.0.1", port });
  await session.write(new TextEncoder().encode("JDWP-Handshake"));
  await session.read(new Uint8Array(14));
  return session;
}

/** Stops every thread, as a breakpoint does. A packet has a length, an id, flags and a command. */
function suspend(session) {
  return session.write(Uint8Array.of(0, 0, 0, 11, 0, 0, 0, 1, 0, VIRTUAL_MACHINE, SUSPEND));
}

/** The probe passes while the file "fine" exists. */
async function serveWithProbe(box, properties) {
  box.write("try.sh", "test -e fine || ! echo >> failures");
  box.write("fine");
  const init = await box.serve({ ...simple("serve"), ...PROBE, ...properties });
  await box.waitUntilReady(init);
  return init;
}

test("a JVM that waits for a debugger outlives startup.timeout, and runs once attached", async (box) => {
  const init = box.start({ ...simple("exit:4"), ...jdwp("y"), "startup.timeout": 3 });
  await init.waitFor(WAITS);
  (await attach(init)).close();
  assert.deepEqual([await init.exit(), init.count("Launching"), init.count("failed")], [4, 1, 0]);
});

testOnce(
  "a JVM with an open debug port and no debugger is restarted when it hangs",
  async (box) => {
    const init = await box.serve({
      ...simple("serve", "@again", "stop:0"),
      ...jdwp("n"),
      ...PINGS,
    });
    await box.waitUntilReady(init);
    kill(init.jvmPid, "STOP");
    assert.deepEqual([await init.exit(), init.count("appears hung"), init.count("debug")], [
      0,
      1,
      0,
    ]);
  },
);

testOnce("a breakpoint is no hang, but a hang after the debugger has left is one", async (box) => {
  // An option that a start script adds is not on the command, and counts all the same.
  box.write("launch", `#!/bin/sh\njava ${agent("n")} "$@"\n`, 0o755);
  const init = await box.serve({
    ...simple("serve", "@again", "stop:0"),
    ...PINGS,
    "java.command": "./launch",
  });
  await box.waitUntilReady(init);
  const session = await attach(init);
  await suspend(session);
  await init.waitFor(ATTACHED);
  session.close();
  await box.waitUntilReady(init);
  await until(() => init.count("Listening for transport") === 2);
  assert.equal(init.count("appears hung"), 0);
  kill(init.jvmPid, "STOP");
  assert.deepEqual([await init.exit(), init.count("appears hung")], [0, 1]);
});

testOnce("a probe's failures count only once the debugger has left", async (box) => {
  const init = await serveWithProbe(box, jdwp("n"));
  const session = await attach(init);
  rmSync(box.path("fine"));
  await box.waitForFile("failures", "\n".repeat(6));
  assert.equal(init.count("Probe 1 failed"), 0);
  session.close();
  assert.deepEqual([await init.exit(), init.count("Probe 1 failed 3 times")], [1, 1]);
});

testOnce("a plain main class with a debugger attached becomes ready", async (box) => {
  const init = await box.serve({ ...plain("serve"), ...jdwp("n") });
  const session = await attach(init);
  await box.waitUntilReady(init);
  session.close();
});

testOnce("with -Xdebug, a failed probe only warns", async (box) => {
  const init = await serveWithProbe(box, { "java.additional.2": "-Xdebug" });
  rmSync(box.path("fine"));
  await box.waitForFile("failures", "\n".repeat(6));
  assert.deepEqual([await init.stop(), init.count("Probe 1 failed 3 times")], [0, 1]);
});

test("with -Xdebug, a frozen JVM outlives the ping and stop timeouts, but not the deadline", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    "java.additional.2": "-Xdebug",
    "ping.interval": 0.05,
    "ping.timeout": 0.2,
    "shutdown.timeout": 0.1,
    "init.stop_deadline": 1,
  });
  await until(async () => (await box.status(init)).jvmState === "STARTED");
  kill(init.jvmPid, "STOP");
  await init.waitFor(IGNORED);
  assert.deepEqual([await init.stop(), init.count("Launching"), init.count(IGNORED)], [1, 1, 1]);
  assert.deepEqual(init.stderr.match(/failed: .*|hung/g), [
    "failed: The stop deadline of 1 s passed.",
  ]);
});

test("TERM stops a JVM that still waits for its debugger", async (box) => {
  const init = box.start({ ...simple("serve"), ...jdwp("y") });
  await init.waitFor("Listening for transport");
  assert.equal(await init.stop(), 0);
});

test("detect_debug_jvm=FALSE keeps the timeouts", async (box) => {
  const init = box.start({
    ...simple("serve"),
    ...jdwp("y"),
    "startup.timeout": 0.2,
    "java.detect_debug_jvm": "FALSE",
    max_failed_invocations: 1,
  });
  assert.deepEqual([await init.exit(), init.count("Startup failed"), init.count(WAITS)], [
    1,
    1,
    0,
  ]);
});
