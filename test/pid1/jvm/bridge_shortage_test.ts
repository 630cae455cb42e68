// A stop that reaches a JVM which is short of something goes ahead once the shortage is over.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { launcher, main, testOnce } from "../../support/box.ts";
import { IS_ROOT, until } from "../../support/process.ts";

/** A user of its own, since the kernel counts all of a user's threads against the limit. */
const user = () => 100_000 + Deno.pid;
const SHORTAGES = {
  heap: (java) => `exec ${java} -Xmx32m "$@"`,
  threads: (java) =>
    `exec prlimit --nproc=60 setpriv --reuid ${user()} --regid 4321 --clear-groups ${java} -Xlog:disable "$@"`,
};
const WAYS = {
  "WrapperSimpleApp": (what) => main(launcher("Simple"), "Starved", what),
  "bridge=agent": (what) => ({ ...main("Starved", what), "init.bridge": "agent" }),
};
const NEWEST = [...runtimes().values()].at(-1);

for (const [what, command] of Object.entries(SHORTAGES)) {
  for (const [way, application] of Object.entries(WAYS)) {
    testOnce(`a stop waits for ${what} under ${way}, and every hook runs`, async (box) => {
      cpSync(FIXTURES, box.path("classes"), { recursive: true });
      const java = way === "WrapperSimpleApp" ? "java" : NEWEST;
      const init = box.start({
        ...application(what),
        "java.classpath.1": "classes",
        "java.command": box.write("java.sh", `#!/bin/sh\n${command(java)}\n`, 0o755),
        "ping.interval": 0.1,
      }, { stdin: "pipe" });
      await box.waitUntilReady(init);
      init.child.stdin.write("1");
      await init.waitFor("starved");
      init.signal("TERM");
      // Asking takes long enough for the STOP to reach the JVM.
      for (let i = 0; i < 3; i++) {
        await until(async () => (await box.status(init)).jvmState === "STOPPING", "the stop");
      }
      init.child.stdin.write("2");
      assert.deepEqual([await init.exit(), init.count("hook ran"), init.stderr], [0, 3, ""]);
    }, { ignore: what === "threads" && !IS_ROOT });
  }
}
