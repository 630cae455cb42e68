// The same classes, compiled against Tanuki's jar, under Tanuki and under each of our two bridges.

import assert from "node:assert/strict";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { Box, launcher, listener, main, simple, startStop, testOnce } from "../support/box.ts";
import { kill } from "../support/process.ts";
import { startTanuki, TANUKI } from "../support/tanuki.ts";

const HOOK = ["@hook", "say:callback hook"];
const AGAIN = ["@again", "stop:0"];
const shipped = (name) => `org.tanukisoftware.wrapper.test.${name}`;
const whenServing = (act) => async (init, box) => {
  await init.waitFor("serving");
  await box.waitForFile("state", "STARTED");
  await act(init, box);
};
const term = whenServing((init) => init.signal("TERM"));
const termOn = (text) => (init) => init.waitFor(text).then(() => init.signal("TERM"));
const signalJvm = (signal) => whenServing((init) => kill(init.jvmPid, signal));

/** Properties; what the test does meanwhile; and what differs on purpose. */
const SCENARIOS = {
  "main returns": [simple("say:callback main", ...HOOK)],
  "main throws at once": [simple("throw", ...HOOK)],
  "main throws after the start": [simple("sleep:3000", "throw", ...HOOK)],
  "the main class is missing": [main(launcher("Simple"), "NoSuchClass")],
  "System.exit": [simple("exit:3", ...HOOK)],
  "Runtime.halt": [simple("halt:3", ...AGAIN)],
  "on_exit restarts": [{ ...simple("exit:4", ...AGAIN), "on_exit.4": "RESTART" }],
  "TERM to a simple application": [simple("serve", ...HOOK), term],
  "TERM to a simple application's JVM": [simple("serve", ...HOOK), signalJvm("TERM")],
  "HUP to a simple application": [
    simple("serve", ...HOOK),
    whenServing((init) => init.signal("HUP")),
  ],
  "the JVM is killed": [listener("serve", ...AGAIN), signalJvm("KILL")],
  "the JVM is killed until the init gives up": [
    { ...listener("serve"), max_failed_invocations: 1 },
    signalJvm("KILL"),
    { code: 137 },
  ],
  "TERM to a listener": [listener("serve", ...HOOK), term],
  "TERM to a listener's JVM": [listener("serve", "@control", "stop:6"), signalJvm("TERM")],
  "a listener's last thread ends": [listener("sleep:500")],
  "start returns a code": [listener("@start", "return:5")],
  "start returns a code, with force_stop": [{
    ...listener("@start", "return:5"),
    "listener.force_stop": "TRUE",
  }],
  "start throws": [listener("@start", "throw")],
  "start calls stop": [listener("@start", "stop:6")],
  "start calls System.exit": [listener("@start", "exit:6")],
  "TERM while start runs": [
    listener("forever", "@start", "say:serving", "sleep:30000", "say:callback start ends"),
    termOn("serving"),
  ],
  "stop": [listener("sleep:500", "stop:4", "say:callback never", ...HOOK)],
  "stopAndReturn": [listener("sleep:500", "stopAndReturn:4", "forever")],
  "stopImmediate": [listener("sleep:500", "stopImmediate:4", ...HOOK)],
  "a listener and System.exit": [listener("sleep:500", "exit:4")],
  "restart": [listener("sleep:500", "restart", "@again", "sleep:500", "stop:0")],
  "restartAndReturn": [
    listener("sleep:500", "restartAndReturn", "forever", "@again", "sleep:500", "stop:0"),
  ],
  "stop changes the code of a TERM": [listener("serve", "@stop", "return:9"), term],
  "stop changes the code of stop": [listener("sleep:500", "stop:4", "@stop", "return:9")],
  "stop clears the code of stop": [listener("sleep:500", "stop:4", "@stop", "return:0")],
  "stop changes the code of System.exit": [listener("sleep:500", "exit:4", "@stop", "return:9")],
  "stop changes the code of System.exit(0)": [listener("sleep:500", "exit:0", "@stop", "return:9")],
  "stop throws": [listener("serve", "@stop", "throw"), term],
  "stop calls System.exit": [listener("serve", "@stop", "exit:8"), term],
  "stop hangs": [{ ...listener("serve", "@stop", "forever"), "shutdown.timeout": 1 }, term],
  "STOP 7 and a stop that hangs": [
    { ...listener("serve", "@stop", "forever"), "shutdown.timeout": 1 },
    whenServing((_, box) => box.command("STOP 7")),
  ],
  "STOP 7": [listener("serve"), whenServing((_, box) => box.command("STOP 7"))],
  "a shutdown lock delays the stop": [
    listener("lock", "serve", "awaitShutdown", "sleep:500", "say:callback unlocking", "unlock"),
    term,
  ],
  "a filter shuts down": [{
    ...listener("sleep:500", "say:Oops", "forever"),
    "filter.trigger.1": "Oops",
    "filter.action.1": "SHUTDOWN",
  }],
  "the stop class is run": [startStop(["serve"], "FALSE", ["say:callback argument"]), term],
  "the stop waits for threads": [
    startStop(
      ["thread:work", "say:serving", "@work", "await:go", "sleep:500", "say:callback thread ends"],
      "TRUE",
      ["touch:go"],
    ),
    term,
  ],
  "the stop class calls System.exit": [startStop(["serve"], "TRUE", ["exit:2"]), term],
  "the stop class throws": [startStop(["serve"], "FALSE", ["throw"]), term],
  ...Object.fromEntries([
    ...[
      "QuickComplete",
      "DaemonThreads",
      "SystemProperty",
      "OnExit",
      "ShutdownHook",
      "ShutdownLock",
    ].map((name) => [
      `Tanuki's ${name}`,
      [{ ...main(launcher("Simple"), shipped(name), "3"), "jvm_exit.timeout": 2 }],
    ]),
    ...["SimpleWrapperListener", "NestedWrapperListener", "SlowStop"]
      .map((name) => [`Tanuki's ${name}`, [main(shipped(name))]]),
    // These restart until the init gives up, which is never exit code 0 with us.
    ...["StopWhileStarting", "Restarter"]
      .map((name) => [`Tanuki's ${name}`, [main(shipped(name)), undefined, { code: 1 }]]),
  ]),
};

async function outcome(properties, act, start) {
  const box = new Box();
  try {
    box.conf({
      "java.classpath.1": FIXTURES,
      "java.classpath.2": TANUKI.jar,
      "java.library.path.1": TANUKI.libraries,
      "commandfile.poll_interval": 1,
      "java.statusfile": "state",
      "max_failed_invocations": 2,
      ...properties,
    });
    const init = start(box);
    await act?.(init, box);
    const code = await init.exit();
    const callbacks = init.stdout.match(/(?<=\| callback ).*/g) ?? [];
    return { code, jvms: init.count("Launching a JVM"), callbacks };
  } finally {
    await box.close();
  }
}

for (const [name, [properties, act, differences]] of Object.entries(SCENARIOS)) {
  testOnce(`as under Tanuki: ${name}`, async () => {
    const [tanuki, builtin, classpath] = await Promise.all([
      startTanuki,
      (box) => box.run(["wrapper.conf"]),
      (box) => box.run(["wrapper.conf", "wrapper.init.bridge=classpath"]),
    ].map((start) => outcome(properties, act, start)));
    assert.ok(tanuki.jvms > 0);
    const expected = { ...tanuki, ...differences };
    const message = JSON.stringify({ tanuki, builtin, classpath });
    assert.deepEqual([builtin, classpath], [expected, expected], message);
  });
}
