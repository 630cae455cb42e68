// Linux 3.10, as a seccomp filter and a /proc without NSpid imitate it.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { ROOT } from "../../../scripts/build/tools.ts";
import { assertInOrder, BINARY, simple, testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";

const OLD_KERNEL = `python3 ${ROOT}/test/fixtures/old_kernel.py`;
const shell = `exec ${OLD_KERNEL} "$@"`;

testOnce(
  "on Linux 3.10 a JVM is asked its version, started, restarted and stopped",
  async (box) => {
    const properties = { ...simple("serve"), "java.version.output": "TRUE", "pidfile": "pid" };
    const init = await box.serve(properties, { shell });
    assert.equal(box.read("pid"), "1\n");
    box.command("RESTART");
    await init.waitFor("serving", 2);
    assert.equal(await init.stop(), 0);
    assertInOrder(init.output, ' version "', "serving");
  },
);

testOnce("on Linux 3.10 the pid file can be /dev/stdout", async (box) => {
  const args = ["wrapper.pidfile=/dev/stdout", "--", "true"];
  const init = box.run(args, { shell: `${OLD_KERNEL} "$@" | cat` });
  await init.exit();
  assert.match(init.output, /^\d+\n$/);
});

testOnce("on Linux 3.10 root reaches another user's init, but not from below", async (box) => {
  copyFileSync(BINARY, box.path("init"));
  box.write("status", "Name:\tinit\n");
  const old = 'mount --bind status /proc/$$/status && exec "$@"';
  box.write("old", `#!/bin/sh\n${old}\n`, 0o755);
  // A real client would not look for an init above it.
  box.write(
    "client.py",
    `import re, socket
name = re.search(r"@(wrapper-init\\S+)", open("/proc/self/net/unix").read())[1]
peer = socket.socket(socket.AF_UNIX)
peer.connect("\\0" + name)
peer.settimeout(60)
print(peer.recv(999).decode())`,
  );
  const script = `./old setpriv --reuid 41000 --regid 41000 --clear-groups ./init -- sleep 1000 &
    root() { ./old setpriv --bounding-set=-all,+setuid,+setgid ./init "$@"; }
    until root health 2>/dev/null; do sleep 0.01; done
    unshare -pf --mount-proc python3 client.py
    root stop 5 && wait $!`;
  const session = box.spawn(["unshare", "-n", ...OLD_KERNEL.split(" "), "bash", "-c", script]);
  assert.equal(await session.exit(), 5);
  assertInOrder(session.output, "ready\n", "own PID namespace");
}, { ignore: !IS_ROOT });
