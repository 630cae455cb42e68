import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { assertInOrder, launcher, listener, plain, simple, test } from "../../support/box.ts";
import { kill } from "../../support/process.ts";

const HOOK = ["@hook", "say:hook ran"];
const KILLED = "JVM did not exit on request, terminated";

for (const [kind, app] of Object.entries({ simple, plain, listener })) {
  for (const signal of ["TERM", "INT"]) {
    test(`${signal} runs the hooks of a ${kind} application and exits 0`, async (box) => {
      const init = await box.serve({ ...app("serve", ...HOOK), "on_exit.default": "RESTART" });
      assert.equal(await init.stop(signal), 0);
      assertInOrder(
        init.stdout,
        `wrapper  | ${signal} trapped.  Shutting down.\n`,
        "jvm 1    | hook ran\n",
        "wrapper  | <-- Wrapper Stopped\n",
      );
      assert.equal(init.stderr, "");
    });
  }
}

test("a stop that outlasts shutdown.timeout is killed", async (box) => {
  const init = await box.serve({
    ...listener("serve", "@stop", "forever"),
    "shutdown.timeout": 0.3,
  });
  assert.equal(await init.stop(), 1);
  assertInOrder(init.stderr, "Shutdown failed: Timed out waiting for signal from JVM.", KILLED);
});

test("a hook that outlasts jvm_exit.timeout is killed, after a dump if asked", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "forever"),
    "jvm_exit.timeout": 0.3,
    "request_thread_dump_on_failed_jvm_exit": "TRUE",
    "request_thread_dump_on_failed_jvm_exit.delay": 2,
  }, { shell: 'exec "$@" 2>&1' });
  assert.equal(await init.stop(), 1);
  assertInOrder(
    init.stdout,
    "Shutdown failed: Timed out waiting for the JVM to terminate.",
    "Dumping JVM state.",
    '"script-hook"',
    KILLED,
  );
});

test("a plain main class whose hook hangs is killed after shutdown.timeout", async (box) => {
  const init = await box.serve({ ...plain("serve", "@hook", "forever"), "shutdown.timeout": 0.3 });
  assert.equal(await init.stop(), 1);
  assert.equal(init.count(KILLED), 1);
});

test("timeouts of 0 are no limit, and a repeated TERM forces nothing", async (box) => {
  const init = await box.serve({
    ...listener("serve", "@stop", "await:first", "@hook", "say:in hook", "await:second"),
    "shutdown.timeout": 0,
    "jvm_exit.timeout": 0,
  });
  init.signal("TERM");
  await init.waitFor("callback stop");
  init.signal("TERM");
  assert.equal((await box.status(init)).jvmState, "STOPPING");
  box.write("first");
  await init.waitFor("in hook");
  assert.equal((await box.status(init)).jvmState, "STOPPED");
  box.write("second");
  assert.equal(await init.exit(), 0);
});

test("a second INT forces the stop", async (box) => {
  const init = await box.serve(simple("serve", "@hook", "say:in hook", "forever"));
  init.signal("INT");
  await init.waitFor("in hook");
  assert.equal(await init.stop("INT"), 1);
  assert.equal(init.count("INT trapped.  Forcing immediate shutdown."), 1);
  assert.equal(init.count(KILLED), 1);
});

test("disable_forced_shutdown lets the hooks finish after a second INT", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "say:in hook", "await:go"),
    disable_forced_shutdown: "TRUE",
  });
  init.signal("INT");
  await init.waitFor("in hook");
  init.signal("INT");
  await init.waitFor("Already shutting down.");
  box.write("go");
  assert.equal(await init.exit(), 0);
});

test("ignore_signals makes the init and the JVM ignore TERM and INT", async (box) => {
  const init = await box.serve({ ...listener("listen", "serve"), ignore_signals: "TRUE" });
  for (const signal of ["TERM", "INT"]) {
    init.signal(signal);
    await init.waitFor(`${signal} trapped, but ignored.`);
  }
  kill(init.jvmPid, "TERM");
  await init.waitFor("WRAPPER_CTRL_TERM_EVENT, consumed=true");
  box.command("STOP 5");
  assert.equal(await init.exit(), 5);
  assert.equal(init.count("callback control"), 0);
});

test("a stop before the JVM connects exits 0 and starts no application", async (box) => {
  const java = box.write("java", "#!/bin/sh\necho loading\nexec sleep 1000\n", 0o755);
  const init = box.start({ ...simple("say:started"), "java.command": java });
  await init.waitFor("loading");
  assert.equal(await init.stop(), 0);
  assert.equal(init.stderr, "");
});

test("a JVM that connects after the stop was asked for is stopped, not started", async (box) => {
  const script =
    "trap '' TERM; echo loading; until [ -e go ]; do sleep 0.01; done; exec java \"$@\"";
  const java = box.write("slow-java", `#!/bin/sh\n${script}\n`, 0o755);
  const init = box.start({ ...listener("serve"), "java.command": java });
  await init.waitFor("loading");
  init.signal("TERM");
  await init.waitFor("TERM trapped");
  box.write("go");
  assert.equal(await init.exit(), 0);
  assert.equal(init.count("callback"), 0);
});

test("a stop during the wait for main is acted on at once", async (box) => {
  const init = box.start({
    ...simple("say:starting", "forever", ...HOOK),
    "java.additional.2": `-D${launcher("Simple")}.waitForStartMain=TRUE`,
  });
  await init.waitFor("jvm 1    | starting");
  assert.equal((await box.status(init)).jvmState, "STARTING");
  assert.equal(await init.stop(), 0);
  assert.equal(init.count("hook ran"), 1);
});

test("a stop during the restart delay exits 0 at once", async (box) => {
  const init = box.start({ ...simple("halt:3"), "restart.delay": 3600 });
  await init.waitFor("Incrementing failed invocation count");
  assert.equal(await init.stop(), 0);
  assert.equal(init.count("Launching"), 1);
});

test("a stop during startup.delay launches nothing", async (box) => {
  const init = box.start({ ...simple("serve"), "startup.delay": 3600 });
  await init.waitFor("Wrapper Started");
  assert.equal(await init.stop(), 0);
  assert.equal(init.count("Launching"), 0);
});

test("deleting the anchor file stops the JVM", async (box) => {
  const init = await box.serve({
    ...simple("serve", ...HOOK),
    anchorfile: "anchor",
    "anchor.poll_interval": 3600,
  });
  assert.equal(box.read("anchor"), "1\n");
  rmSync(box.path("anchor"));
  assert.equal(await init.exit(), 0);
  assertInOrder(init.stdout, "Anchor file deleted.  Shutting down.", "hook ran");
});

test("when the init is killed, the JVM shuts itself down cleanly", async (box) => {
  const shell = '"$@" & wait; until [ -e saved ]; do sleep 0.01; done';
  const outer = await box.serve(
    listener("serve", "@stop", "touch:stopped", "@hook", "touch:saved"),
    { shell },
  );
  kill(outer.descendants[0].pid, "KILL");
  assert.equal(await outer.exit(), 0);
  assert.ok(box.exists("stopped"));
});

test("stop_deadline dumps the threads, then kills, whatever the other timeouts", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "suspend:3600", "forever"),
    "jvm_exit.timeout": 0,
    "init.stop_deadline": 4,
  }, { shell: 'exec "$@" 2>&1' });
  assert.equal(await init.stop(), 1);
  assertInOrder(
    init.stdout,
    "Dumping JVM state.",
    '"script-hook"',
    "stop deadline of 4 s passed",
    KILLED,
  );
});

test("the reason for a failed exit goes to the termination log, if that exists", async (box) => {
  const run = (step) =>
    box.start({ ...simple(step), "init.termination_log": box.path("why") }).exit();
  assert.equal(await run("exit:3"), 3);
  assert.ok(!box.exists("why"));
  box.write("why");
  assert.equal(await run("exit:0"), 0);
  assert.equal(box.read("why"), "");
  assert.equal(await run("exit:3"), 3);
  assert.match(box.read("why"), /exited with code 3/);
});
