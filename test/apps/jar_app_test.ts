// Tanuki's own WrapperJarApp fails on these jars, which need the system class loader.

import assert from "node:assert/strict";
import { quarkusJar, springBootJar } from "../../scripts/build/apps.ts";
import { runtimes } from "../../scripts/build/jdks.ts";
import { launcher, main, testOnce } from "../support/box.ts";
import { assertServes, PROBE } from "./http.ts";
import { Isolated, SETTINGS } from "./isolated.ts";

const [version, java] = [...runtimes()].at(-1);

for (
  const [name, jar, started] of [
    ["Spring Boot", springBootJar(4), "Started Application"],
    ["Quarkus", quarkusJar(), "Listening on: "],
  ]
) {
  testOnce(`WrapperJarApp runs ${name} on Java ${version}, with no exception`, async (box) => {
    const conf = box.conf({
      ...main(launcher("Jar"), jar),
      "java.classpath.1": "",
      "java.command": java,
    });
    const app = new Isolated(box, [conf, ...SETTINGS, PROBE], { started });
    await app.waitUntilReady();
    await assertServes(app);
    assert.equal(await app.init.stop(), 0);
    assert.doesNotMatch(app.init.output, /Exception|Error/);
  });
}
