import assert from "node:assert/strict";
import { assertInOrder, numbered, simple, test, testOnce } from "../../support/box.ts";

const OOM = "java.lang.OutOfMemoryError";
const TRACE = `Exception in thread "*" ${OOM}`;
const MESSAGE = "The JVM has run out of memory.";
const RESTART = "Filter trigger matched.  Restarting JVM.";

function filters(...list) {
  return Object.fromEntries(
    list.flatMap((filter, i) =>
      Object.entries(filter).map(([part, value]) => [`filter.${part}.${i + 1}`, value])
    ),
  );
}

/** Filters, lines that must not restart the JVM, the line that must, and what is logged next. */
const cases = {
  "a plain trigger restarts by default": [[{ trigger: "Error" }], ["error"], "  Error", RESTART],
  "a trigger is trimmed, and keeps its inner spaces": [
    [{ trigger: "  Restart me now.", action: "RESTART" }],
    ["Restart  me now."],
    "Restart me now.",
    RESTART,
  ],
  "wildcards stand for any text and for one character": [
    [{ trigger: "Head*Tail-?", allow_wildcards: "TRUE" }],
    ["Head Tail-", "Tail-1 Head"],
    " Head, then Tail-1, more",
    RESTART,
  ],
  "without allow_wildcards they are plain": [[{ trigger: "a*b" }], ["axb"], "a*b", RESTART],
  "actions are chained": [
    [{ trigger: "User Error", action: "DUMP,RESTART" }],
    [],
    "User Error",
    `Filter trigger matched.  Requesting thread dump.\nwrapper  | Dumping JVM state.\nwrapper  | ${RESTART}`,
  ],
  "the first match wins, so NONE makes an exception": [
    [{ trigger: "IgnoreError", action: "NONE" }, { trigger: "Error" }],
    ["Error, then IgnoreError"],
    "Error",
    RESTART,
  ],
  "a message replaces the default": [
    [{ trigger: OOM, message: MESSAGE }],
    [],
    ` 187: 8 384 ${OOM}`,
    `${MESSAGE}  Restarting JVM.`,
  ],
  "a stack trace matches, and a mention or the printed trigger does not": [
    [{ trigger: TRACE, action: "NONE" }, {
      trigger: TRACE,
      allow_wildcards: "TRUE",
      message: MESSAGE,
    }],
    [`Mention ${OOM}`, `wrapper.filter.trigger.1=${TRACE}`],
    TRACE.replace("*", "main"),
    `${MESSAGE}  Restarting JVM.`,
  ],
  "? is one character in any script": [
    [{ trigger: "错?é", allow_wildcards: "TRUE" }],
    ["错é", "错误误é"],
    "错误é",
    RESTART,
  ],
};

for (const [name, [list, harmless, fatal, logged]] of Object.entries(cases)) {
  test(name, async (box) => {
    const steps = [...harmless, fatal].map((line) => `say:${line}`);
    const init = box.start({
      ...simple(...steps, "forever", "@again", "exit:0"),
      ...filters(...list),
    });
    assert.deepEqual([await init.exit(), init.count("Launching")], [0, 2]);
    assert.ok(init.stdout.includes(`jvm 1    | ${fatal}\nwrapper  | ${logged}\n`));
  });
}

test("a thousand matching lines cause one restart", async (box) => {
  const init = box.start({
    ...simple(
      "repeat:1000,Error",
      "forever",
      "@hook",
      "repeat:1000,Error",
      "@again",
      "stopImmediate:0",
    ),
    ...filters({ trigger: "Error", action: "DUMP RESTART" }),
  });
  assert.equal(await init.exit(), 0);
  assert.deepEqual([RESTART, "Dumping", "Launching"].map((text) => init.count(text)), [1, 1, 2]);
});

test("each other action can be a filter's", async (box) => {
  const actions = [
    "DEBUG",
    "STATS",
    "GC",
    "SUSPEND_TIMEOUTS_9",
    "RESUME_TIMEOUTS",
    "PAUSE",
    "RESUME",
    "USER_3",
    "SHUTDOWN",
  ];
  const init = box.start({
    ...simple(...actions.map((action) => `say:<${action}>`), "forever"),
    ...filters(...actions.map((action) => ({ trigger: `<${action}>`, action }))),
    ...numbered("event.user_3.command.argv", ["touch", "fired"]),
    pausable: "TRUE",
    "pausable.stop_jvm": "FALSE",
  });
  assert.deepEqual([await init.exit(), box.exists("fired")], [1, true]);
  assertInOrder(
    init.stdout,
    "Debugging.",
    "kB resident",
    "a GC",
    "for 9 seconds",
    "Resuming timeouts",
    "Pausing",
    "Resuming...",
    "user event 3",
    "Filter trigger matched.  Shutting down.",
  );
});

const scripts = {
  "on stderr": "echo an Oops >&2; exec sleep 1000",
  "across two reads": "printf Oo; sleep 0.1; echo ps; exec sleep 1000",
  "across a pause long enough to show the first piece":
    "printf Oo; sleep 0.7; echo ps; exec sleep 1000",
  "in a line that has no end yet": "printf Oops; exec sleep 1000",
  "in a last line with no newline": "printf Oops",
  "across the pieces of a very long line":
    "head -c 1048574 /dev/zero | tr '\\0' x; echo Oops; exec sleep 1000",
};

for (const [name, script] of Object.entries(scripts)) {
  testOnce(`a trigger matches ${name}`, async (box) => {
    const init = box.run([
      "wrapper.filter.trigger.1=Oops",
      "wrapper.filter.action.1=SHUTDOWN",
      "--",
      "sh",
      "-c",
      script,
    ]);
    assert.equal(await init.exit(), 1);
  });
}

testOnce("a pattern of many stars gets through a long line that nearly matches", async (box) => {
  const trigger = `wrapper.filter.trigger.1=${"a*?".repeat(30)}b`;
  const script = "for i in 1 2; do head -c 900000 /dev/zero | tr '\\0' a; echo; done";
  const init = box.run([
    trigger,
    "wrapper.filter.allow_wildcards.1=TRUE",
    "--",
    "sh",
    "-c",
    script,
  ]);
  assert.deepEqual([await init.exit(), init.stdout.length], [0, 1800002]);
});
