// The five integration methods and --jvm on each Java runtime, with not a word from the JVM.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { run } from "../../../scripts/build/tools.ts";
import { launcher, listener, main, plain, simple, startStop, testOnce } from "../../support/box.ts";

const STEPS = ["serve", "@hook", "say:hook"];
/** Each one's properties, and every line that its JVM prints. */
const METHODS = {
  "WrapperSimpleApp": [simple(...STEPS), ["serving", "hook"]],
  "WrapperJarApp": [
    { ...main(launcher("Jar"), "app.jar", ...STEPS), "java.classpath.1": "" },
    ["serving", "hook"],
  ],
  "WrapperStartStopApp": [startStop(STEPS, "FALSE", []), [
    "serving",
    "callback stop class",
    "hook",
  ]],
  "a listener": [listener(...STEPS), ["callback start", "serving", "callback stop 0", "hook"]],
  "a plain main class": [plain(...STEPS), ["serving", "hook"]],
};

for (const [version, java] of runtimes()) {
  for (const [method, [properties, lines]] of Object.entries(METHODS)) {
    testOnce(`${method} starts and stops on Java ${version}`, async (box) => {
      run(["jar", "cfe", box.path("app.jar"), "Script", "-C", FIXTURES, "Script.class"]);
      const init = await box.serve({ ...properties, "java.command": java });
      assert.deepEqual([await init.stop(), init.stderr], [0, ""]);
      assert.deepEqual(init.stdout.match(/(?<=^jvm 1 +\| ).*/gm), lines);
    });
  }

  testOnce(`--jvm starts and stops on Java ${version}`, async (box) => {
    const init = box.run([
      "--jvm",
      "--",
      java,
      "-XX:-UsePerfData",
      "-cp",
      FIXTURES,
      "Script",
      ...STEPS,
    ]);
    await box.waitUntilReady(init);
    await init.waitFor("serving");
    assert.deepEqual([await init.stop(), init.stdout, init.stderr], [0, "serving\nhook\n", ""]);
  });
}
