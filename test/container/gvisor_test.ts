// The binary as PID 1 under gVisor, a kernel that imitates Linux.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { debian } from "../../scripts/build/debian.ts";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { assertInOrder, BINARY, testOnce } from "../support/box.ts";
import { IS_ROOT } from "../support/process.ts";

const AS_ROOT = { ignore: !IS_ROOT };
const AS_OTHER = "setpriv --reuid 41000 --regid 41000 --clear-groups";
const AWAIT = 'await() { until "$@" >/dev/null 2>&1; do sleep 0.2; done; }';

/** Runs `script` as PID 1, over the machine's files. Returns the output, which ends in its code. */
async function inSandbox(box, script) {
  copyFileSync(BINARY, box.path("init"));
  box.write("script", `${AWAIT}\n${script}`);
  const runsc = `${debian("gvisor")}/usr/bin/runsc --root=state --network=none --ignore-cgroups`;
  const command = `{ ${runsc} do --cwd ${box.dir} /bin/sh script; echo "exit $?"; } 2>&1 | cat`;
  const sandbox = box.spawn(["unshare", "-n", "sh", "-c", command], { env: { TMPDIR: box.dir } });
  await sandbox.exit();
  return sandbox.output;
}

testOnce("under gVisor the verbs find PID 1, which obeys no other user", async (box) => {
  const said = await inSandbox(
    box,
    `(await ./init health; ./init status; ${AS_OTHER} ./init stop 3; ./init stop 4) &
    exec ./init -- sleep 1000`,
  );
  assertInOrder(said, "init: STARTED, pid 1,", "own user, or root", "exit 4\n");
}, AS_ROOT);

testOnce("under gVisor root reaches another user's init", async (box) => {
  const said = await inSandbox(
    box,
    `(await ./init health; ./init stop 5) & exec ${AS_OTHER} ./init -- sleep 1000`,
  );
  assert.match(said, /exit 5\n$/);
}, AS_ROOT);

testOnce("under gVisor a JVM connects, and obeys the command file", async (box) => {
  const settings = "wrapper.commandfile=commands wrapper.startup.timeout=0 wrapper.ping.timeout=0";
  const said = await inSandbox(
    box,
    `(await ./init health; ./init status; echo STOP 6 >> commands) &
    exec ./init --jvm ${settings} -- java -Xint -XX:+UseSerialGC -cp ${FIXTURES} Script serve`,
  );
  assertInOrder(said, "jvm 1: STARTED", "exit 6\n");
}, AS_ROOT);

testOnce("under gVisor --watch reaches a JVM, and gets its threads", async (box) => {
  const said = await inSandbox(
    box,
    `answered() { ./init status | grep -v searching | grep watch:; }
    (await answered; ./init status; ./init dump; await grep -q "JNI global" log; ./init stop 7) &
    exec ./init --watch wrapper.logfile=log -- java -Xint -cp ${FIXTURES} Patient`,
  );
  assertInOrder(said, "watch: guarded", "Full thread dump", "exit 7\n");
}, AS_ROOT);
