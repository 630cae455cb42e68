// A java.command that forks, so that the JVM is not the process that the init launched.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, plain, simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT, kill, readOrEmpty } from "../../support/process.ts";

const SCRIPTS = {
  "waits for it": 'java "$@"\nexit $?',
  "leaves it in the background": 'java "$@" &',
  "detaches it and lingers": 'setsid -f java "$@"\nexec sleep 1000',
};

const through = (box, script) => ({
  "java.command": box.write("launch", `#!/bin/sh\n${script}\n`, 0o755),
});
const pidInside = (pid) => +readOrEmpty(`/proc/${pid}/status`).match(/^NSpid:.*\t(\d+)$/m)[1];

for (const [name, script] of Object.entries(SCRIPTS)) {
  test(`a script that ${name}: the JVM is named, dumped, restarted, and gives the code`, async (box) => {
    const init = await box.serve({
      ...simple("serve", "@again", "exit:6", "@hook", "say:hook ran"),
      ...through(box, script),
      "java.pidfile": "pid",
    });
    await box.waitUntilReady(init);
    const pid = pidInside(init.jvmPid);
    assert.deepEqual([(await box.status(init)).jvmPid, box.read("pid")], [pid, `${pid}\n`]);
    box.command("DUMP");
    await init.waitFor("Full thread dump");
    box.command("RESTART");
    assert.deepEqual([await init.exit(), init.count("hook ran"), init.count("Launching")], [
      6,
      2,
      2,
    ]);
  });
}

/** With no grace for what is left over, only a JVM that is watched can finish its hook. */
async function assertStopsCleanly(box, script) {
  const init = await box.serve({
    "java.classpath.1": box.share(FIXTURES),
    ...plain("serve", "@hook", "say:in hook", "await:go", "say:hook ran"),
    ...through(box, script),
    "init.descendants.timeout": 0,
  });
  init.signal("TERM");
  await init.waitFor("in hook");
  return init;
}

test("a plain main class behind a script gets TERM, and all of its time to stop", async (box) => {
  const init = await assertStopsCleanly(box, 'java "$@"\necho the script went on');
  await init.waitFor("Watching process");
  box.write("go");
  assert.deepEqual([await init.exit(), init.count("hook ran"), init.count("went on")], [0, 1, 0]);
});

test("runuser is not sent the TERM that would make it kill the JVM", async (box) => {
  const init = await assertStopsCleanly(box, 'exec /sbin/runuser -u nobody -- java "$@"');
  box.write("go");
  assert.deepEqual([await init.exit(), init.count("hook ran"), init.count("killing")], [0, 1, 0]);
}, { ignore: !IS_ROOT });

test("a forwarded signal goes to a script that traps it, and otherwise to the JVM", async (box) => {
  const script = "trap 'echo script got USR1' USR1\njava \"$@\" &\nuntil wait; do :; done";
  const init = await box.serve({
    ...simple("serve", "@hook", "say:hook ran"),
    ...through(box, script),
  });
  init.signal("USR1");
  await init.waitFor("script got USR1");
  init.signal("HUP");
  await init.exit();
  assert.deepEqual([init.count("hook ran"), init.count("Watching process")], [1, 0]);
});

test("a hung JVM behind a script is killed at once, and restarted", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@again", "exit:6"),
    ...through(box, SCRIPTS["waits for it"]),
    "ping.interval": 0.05,
    "ping.timeout": 1,
    "init.descendants.timeout": 3600,
  }, { shell: 'exec "$@" 2>&1' });
  await box.waitUntilReady(init);
  kill(init.jvmPid, "STOP");
  assert.equal(await init.exit(), 6);
  assertInOrder(init.stdout, "JVM appears hung", "terminated", "Launching");
  assert.equal(init.count("unexpectedly"), 0);
});

testOnce(
  "what a script leaves behind when it obeys a stop is not taken for the JVM",
  async (box) => {
    const script = 'trap "exit 0" TERM; sleep 1000 & echo up; wait';
    const init = box.run(["--jvm", "wrapper.shutdown.timeout=0", "--", "sh", "-c", script]);
    await init.waitFor("up");
    assert.equal(await init.stop(), 0);
  },
);
