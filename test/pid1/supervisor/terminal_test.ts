import assert from "node:assert/strict";
import { assertInOrder, plain, simple, test } from "../../support/box.ts";
import { kill } from "../../support/process.ts";

const CTRL_C = "\x03";
const CTRL_Z = "\x1a";

/** Runs a command line on a terminal of its own. */
function onTerminal(box, line) {
  const session = box.spawn(["script", "-qefc", line, "/dev/null"], {
    stdin: "pipe",
    env: { PS1: "prompt> ", TERM: "dumb" },
  });
  const type = async (keys, reply, times) => {
    session.child.stdin.write(keys);
    if (reply) await session.waitFor(reply, times);
  };
  return { session, type };
}

for (const [kind, app] of Object.entries({ simple, plain })) {
  test(`a ${kind} JVM reads the terminal, and Ctrl-C stops it cleanly`, async (box) => {
    box.conf({
      ...app("say:ask", "read", "serve", "@hook", "say:hook ran"),
      "on_exit.default": "RESTART",
    });
    const { session, type } = onTerminal(box, `exec ${box.init.join(" ")} wrapper.conf`);
    await session.waitFor("ask");
    await type("answer\n", "serving");
    await type(CTRL_C);
    assert.deepEqual([await session.exit(), session.count("Launching")], [0, 1]);
    assertInOrder(session.stdout, "read answer", "INT trapped.  Shutting down.", "hook ran");
  });
}

test("a shell under the init has job control", async (box) => {
  const { session, type } = onTerminal(box, `exec ${box.init.join(" ")} -- bash --norc -i`);
  await session.waitFor("prompt>");
  await type("sh -c 'echo run$?; exec cat'\n", "run0");
  await type(CTRL_Z, "Stopped");
  await type("kill -9 %1; wait; exit 7\nexit 7\n");
  assert.deepEqual([await session.exit(), session.count("no job control")], [7, 0]);
});

test("from a shell, Ctrl-Z stops the init with its command, and fg resumes both", async (box) => {
  const { session, type } = onTerminal(box, "exec bash --norc -i");
  await session.waitFor("prompt>");
  const script = 'echo run$?; for i in 1 2; do read x; echo "got $x"; done; exit 4';
  await type(`${box.init.join(" ")} -- sh -c '${script}'\n`, "run0");
  // An answer shows that the command has the terminal.
  await type("that\n", "got that");
  await type(CTRL_Z, "Stopped");
  await type("fg; exit $?\n", "exit 4'", 3);
  await type("this\n", "got this");
  assert.equal(await session.exit(), 4);
});

test("a Ctrl-Z that comes before the command has the terminal stops the job too", async (box) => {
  // The command hands the terminal back, so that this moment lasts.
  const program = `use POSIX; $| = 1; $SIG{TTOU} = "IGNORE";
    select undef, undef, undef, 0.01 until tcgetpgrp(0) == getpgrp;
    tcsetpgrp(0, getpgrp getppid); print "handed back\\n";
    select undef, undef, undef, 0.01 until tcgetpgrp(0) == getpgrp; exit 4`;
  box.write("early.pl", program);
  const { session, type } = onTerminal(box, "exec bash --norc -i");
  await session.waitFor("prompt>");
  await type(`${box.init.join(" ")} -- perl early.pl\n`, "handed back");
  await type(CTRL_Z, "Stopped");
  await type("fg; exit $?\n");
  assert.equal(await session.exit(), 4);
});

for (const [kind, app] of Object.entries({ simple, plain })) {
  test(`a hang-up of the terminal reaches a ${kind} JVM`, async (box) => {
    box.conf(app("serve", "@hook", "touch:hook-ran"));
    // The outer shell outlives `script`, whose death closes the terminal.
    const line = `exec ${box.init.join(" ")} wrapper.conf`;
    const shell = 'script -qefc "$0" /dev/null <&0 & wait; sleep 1000';
    const session = box.spawn(["bash", "-c", shell, line], { stdin: "pipe" });
    await session.waitFor("serving");
    kill(session.descendants.find(({ name }) => name === "script").pid, "KILL");
    await box.waitForFile("hook-ran");
  });
}

test("Ctrl-\\ reaches a JVM that has left the terminal's process group", async (box) => {
  const java = box.write("launch", '#!/bin/sh\nexec setsid java "$@"\n', 0o755);
  box.conf({ ...simple("serve"), "java.command": java });
  const { session, type } = onTerminal(box, `exec ${box.init.join(" ")} wrapper.conf`);
  await session.waitFor("serving");
  await type("\x1c", "Full thread dump");
});
