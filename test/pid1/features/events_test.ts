import assert from "node:assert/strict";
import { procField } from "../../../scripts/build/observe.ts";
import { assertInOrder, simple, test, testOnce } from "../../support/box.ts";
import { ALERT, onEvent, script } from "../../support/reactions.ts";
import { until } from "../../support/process.ts";

const BLOCK = { block: "TRUE" };
const BRIEFLY = { ...BLOCK, "block.timeout": 0.3 };
const SLEEP = ["sleep", "999"];
const NO_GRACE = { "init.descendants.timeout": 0 };
const sh = (text) => ["sh", "-c", text];
const sleepers = (init) => init.descendants.filter((some) => some.name === "sleep").length;

test("a failed gate launches no JVM", async (box) => {
  const init = box.start({
    ...simple("say:ran"),
    ...onEvent("jvm_prelaunch", sh("exit 3"), { ...BLOCK, "on_exit.3": "SHUTDOWN" }),
  });
  assert.deepEqual([await init.exit(), init.count("Launching")], [1, 0]);
  assertInOrder(init.output, "exited with code 3", "on_exit rule matched.  Shutting down.");
});

const STRICT = { ...BLOCK, "on_exit.0": "IGNORE", "on_exit.default": "SHUTDOWN" };

/** The gate's command, its settings, other properties, the exit code, and whether the child ran. */
const gates = {
  "its own code beats default": [["true"], STRICT, {}, 0, true],
  "default covers other codes": [["false"], STRICT, { "exit_code.error": 9 }, 9, false],
  "a missing program fails the gate": [["/no/such"], STRICT, {}, 1, false],
  "a rule for 0 is no failure": [["true"], { ...BLOCK, "on_exit.0": "SHUTDOWN" }, {}, 0, false],
  "with no rule it goes on": [["false"], BLOCK, {}, 0, true],
  "without block no rule counts": [["/no/such"], { "on_exit.default": "SHUTDOWN" }, {}, 0, true],
  "the default event's rules apply": [["false"], {}, onEvent("default", [], STRICT), 1, false],
  "KILL_SHUTDOWN": [SLEEP, { ...BRIEFLY, "block.action": "KILL_SHUTDOWN" }, {}, 1, false],
  "a killed command's code does not count": [
    SLEEP,
    { ...STRICT, ...BRIEFLY, "block.action": "KILL" },
    {},
    0,
    true,
  ],
};

for (const [name, [argv, settings, more, code, ran]] of Object.entries(gates)) {
  testOnce(`a gate: ${name}`, async (box) => {
    const gate = onEvent("jvm_prelaunch", argv, settings);
    const init = box.run(
      script("touch ran", { ...gate, ...more, "init.descendants.timeout": 999 }),
    );
    assert.deepEqual([await init.exit(), box.exists("ran")], [code, ran]);
  });
}

testOnce("on_exit still applies to a command that ends after its timeout", async (box) => {
  const late = sh("until [ -e ran ]; do sleep 0.01; done; exit 1");
  const init = box.run(
    script("touch ran; exec sleep 999", onEvent("jvm_prelaunch", late, { ...STRICT, ...BRIEFLY })),
  );
  assert.equal(await init.exit(), 1);
  assertInOrder(init.stderr, "Going on.", "on_exit rule matched");
});

test("KILL_RESTART kills the command's group and restarts the JVM", async (box) => {
  const init = box.start({
    ...simple("user:1", "forever", "@again", "serve"),
    ...onEvent("user_1", sh("sleep 999; true"), { ...BRIEFLY, "block.action": "KILL_RESTART" }),
  });
  await init.waitFor("jvm 2    | serving");
  assertInOrder(init.output, "Killing it.", "time is up.  Restarting JVM.");
  await until(() => sleepers(init) === 0);
});

testOnce("block.action can pause", async (box) => {
  const init = box.run(script("echo alert; exec sleep 999", {
    ...ALERT,
    ...onEvent("user_1", SLEEP, { ...BRIEFLY, "block.action": "PAUSE" }),
    ...onEvent("wrapper_pause", ["echo", "is %WRAPPER_EVENT_NAME%"]),
    pausable: "TRUE",
  }));
  await init.waitFor("is wrapper_pause");
});

testOnce("block.action can resume", async (box) => {
  const init = box.run(script("echo running; exec sleep 999", {
    ...onEvent("wrapper_paused", SLEEP, { ...BRIEFLY, "block.action": "RESUME" }),
    pausable: "TRUE",
    pause_on_startup: "TRUE",
  }));
  await init.waitFor(/^running$/);
  assert.match(init.stderr, /time is up\. +Resuming/);
});

test("a stop's command runs although other commands take every place", async (box) => {
  const init = box.run(script("yes alert | head -40; exec sleep 999", {
    ...ALERT,
    ...NO_GRACE,
    ...onEvent("user_1", SLEEP),
    ...onEvent("jvm_stop", ["touch", "stopped"], BLOCK),
  }));
  await init.waitFor("user event 1", 40);
  await until(() => sleepers(init) === 17);
  assert.deepEqual([await init.stop(), box.exists("stopped")], [143, true]);
  assert.match(init.stderr, /never ran: 24\./);
});

testOnce("the timeout runs while a command waits behind one that has none", async (box) => {
  const init = box.run(script("echo alert; echo second; exec sleep 999", {
    ...ALERT,
    "filter.trigger.2": "second",
    "filter.action.2": "USER_2",
    ...onEvent("user_1", sh("until [ -e go ]; do sleep 0.01; done"), {
      ...BLOCK,
      "block.timeout": 0,
    }),
    ...onEvent("user_2", ["touch", "late"], BRIEFLY),
  }));
  await init.waitFor("user_2: the command still waits for others after 0.3 s");
  assert.ok(!box.exists("late"));
  box.write("go");
  await box.waitForFile("late");
});

testOnce("an endless stream of blocking events does not hold a stop", async (box) => {
  const init = box.run(script("while echo alert; do sleep 0.02; done", {
    ...ALERT,
    ...NO_GRACE,
    ...onEvent("user_1", SLEEP, BRIEFLY),
    ...onEvent("jvm_stop", ["true"], BRIEFLY),
  }));
  await init.waitFor("user event 1", 50);
  assert.equal(await init.stop(), 143);
});

testOnce("the blocking commands of one step each get their full time", async (box) => {
  const init = box.run(script("kill -KILL $$", {
    ...onEvent("default", [], { ...BRIEFLY, "block.action": "KILL" }),
    ...onEvent("jvm_unexpected_exit", SLEEP),
    ...onEvent("jvm_stop", SLEEP),
    ...onEvent("jvm_stopped", SLEEP),
  }));
  assert.equal(await init.exit(), 137);
  assert.deepEqual([init.count("Killing it."), init.count("waits for others")], [3, 0]);
});

test("an event logs its message, and a crash fires jvm_stop", async (box) => {
  const init = box.start({
    ...simple("halt:3", "@again", "exit:0"),
    "console.format": "LM",
    "event.jvm_stop.message": "JVM %WRAPPER_EVENT_JVM_ID% is going",
    "event.jvm_restart.loglevel": "WARN",
    "event.jvm_start.message": "unseen",
    "event.jvm_start.loglevel": "NONE",
  });
  assert.equal(await init.exit(), 0);
  assertInOrder(init.stdout, "STATUS | JVM 1 is going\n", "WARN   | Event: jvm_restart\n");
  assert.deepEqual([init.count("unseen"), init.count("Event:")], [0, 1]);
});

test("arguments take the event's variables, and lose their quotes on request", async (box) => {
  const random = "%WRAPPER_EVENT_RAND_NNNNNN%";
  const argv = ["echo", '"a b"', '"c"', "%WRAPPER_NAME%", "%WRAPPER_EVENT_TIME_YYYYMMDD%", random];
  const init = box.start({
    ...simple("exit:0"),
    ...onEvent("jvm_stopped", [...argv, random, "password=hunter2"], {
      "argv.2.stripquotes": "TRUE",
      loglevel: "STATUS",
    }),
    name: "shop",
  });
  assert.equal(await init.exit(), 0);
  assert.match(init.stdout, /^event +\| a b "c" shop 2\d{7} (\d{6}) \1 password=hunter2$/m);
  assert.match(init.stdout, /Running echo a b .* password=\*+\n[^]*exited with code 0/);
});

testOnce("new_process_group=FALSE keeps a command in the init's group", async (box) => {
  const leads = sh('set -- $(cat /proc/$$/stat); echo "$WRAPPER_EVENT_NAME $(($1 == $5))"');
  const init = box.run(script("true", {
    ...onEvent("wrapper_start", leads, BLOCK),
    ...onEvent("wrapper_stop", leads, { ...BLOCK, new_process_group: "FALSE" }),
  }));
  assert.deepEqual([await init.exit(), init.stdout], [0, "wrapper_start 1\nwrapper_stop 0\n"]);
});

for (const block of ["FALSE", "TRUE"]) {
  testOnce(
    `a flood of events with block=${block} is counted, and takes little memory`,
    async (box) => {
      const init = box.run(script("yes alert | head -11000; exec sleep 999", {
        ...ALERT,
        ...NO_GRACE,
        ...onEvent("user_1", SLEEP, { block, "block.timeout": 0 }),
        "init.stop_deadline": 0.1,
        "console.loglevel": "WARN",
      }));
      await init.waitFor("too many commands wait");
      assert.ok(procField(`${init.pid}/status`, "VmHWM") < 12_000);
      await init.stop();
      assert.deepEqual([init.count("too many commands"), init.count("never ran")], [1, 1]);
    },
  );
}

testOnce("a KILL action drops a command that has waited too long", async (box) => {
  const init = box.run(script("echo alert; echo second; exec sleep 999", {
    ...ALERT,
    "filter.trigger.2": "second",
    "filter.action.2": "USER_2",
    ...onEvent("user_1", sh("until [ -e go ]; do sleep 0.01; done"), {
      ...BLOCK,
      "block.timeout": 0,
    }),
    ...onEvent("user_2", ["touch", "late"], { ...BRIEFLY, "block.action": "KILL_SHUTDOWN" }),
  }));
  await init.waitFor("Dropping it.");
  box.write("go");
  assert.deepEqual([await init.exit(), box.exists("late")], [1, false]);
});
