// A cache that `train` accepts is one that the launch uses, however the JVM is started.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { run } from "../../../scripts/build/tools.ts";
import { VERSION } from "../../../src/version.ts";
import { testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";
import { appJar, assertRefused, CACHE, launch, train, USED } from "../../support/start_cache.ts";

const READY = "wrapper.init.ready.trigger=serving";
const [NEWEST_VERSION, NEWEST] = [...runtimes()].at(-1);

for (const [version, java] of runtimes()) {
  testOnce(
    `on Java ${version}, --watch trains with one collector and heap, and launches with others`,
    async (box) => {
      appJar(box);
      const args = (...options) => ["--watch", "--", java, ...options, "-jar", "app.jar", "serve"];
      await train(box, [READY, ...args("-XX:+UseG1GC", "-Xmx2g")]);
      assert.deepEqual(await launch(box, args("-XX:+UseSerialGC", "-Xmx64m")), USED);
      await assertRefused(box, args("-XX:-UseCompressedOops"), /has refused/);
    },
  );
}

for (const java of new Set(["java", NEWEST])) {
  const name = java === "java" ? "the default Java" : `Java ${NEWEST_VERSION}`;

  testOnce(`on ${name}, a watched script is trained among its other JVMs`, async (box) => {
    appJar(box);
    const lines = [`${java} -version 2> /dev/null`, "cd lib", `exec ${java} -jar ../app.jar serve`];
    box.write("lib/empty");
    box.write("start", `#!/bin/sh\n${lines.join("\n")}\n`, 0o755);
    const args = [`wrapper.java.command=${java}`, "--watch", "--", "./start"];
    await train(box, [READY, ...args]);
    assert.deepEqual((await launch(box, args)).warnings, []);
    assert.match(box.read("lib/loaded"), / Script source: shared objects file/);
  });

  testOnce(`on ${name}, a module is cached, from an argument file too`, async (box) => {
    box.write("src/module-info.java", "module shop {}");
    box.write(
      "src/Main.java",
      `package shop; public class Main { public static void main(String[] args) throws Exception {
        System.out.println("serving"); Thread.sleep(Long.MAX_VALUE); } }`,
    );
    run(["javac", "-d", "classes", "src/module-info.java", "src/Main.java"], { cwd: box.dir });
    run(["jar", "cf", "shop.jar", "-C", "classes", "."], { cwd: box.dir });
    box.write("arguments", "-p shop.jar -m shop/shop.Main\n");
    const args = ["--jvm", "--", java, "@arguments"];
    await train(box, [READY, ...args]);
    assert.deepEqual(await launch(box, args, { name: "shop.Main" }), USED);
    fs.utimesSync(box.path("shop.jar"), 1, 1);
    await assertRefused(box, args, /shop.jar has changed/, { name: "shop.Main" });
  });
}

testOnce(
  "a cache with remote JMX and a script that names a policy is used, and holds no machine code",
  async (box) => {
    appJar(box);
    const lines = [
      '[ "$1" = -security ] && OPTS=-Djava.security.policy=app.policy',
      `exec ${NEWEST} $OPTS -Dcom.sun.management.jmxremote -jar app.jar serve`,
    ];
    box.write("start", `#!/bin/sh\n${lines.join("\n")}\n`, 0o755);
    const args = [`wrapper.java.command=${NEWEST}`, "--jvm", "--", "./start"];
    await train(box, [READY, ...args]);
    const hasAot = NEWEST_VERSION >= 25;
    const env = hasAot ? { OPTS: "-Xlog:aot+codecache*=debug:file=code" } : {};
    assert.deepEqual(await launch(box, args, { env }), USED);
    assert.equal(box.exists("cache/start/start.aot"), hasAot);
    assert.doesNotMatch(box.read("code"), /Read blob|Loaded [1-9]/);
  },
);

testOnce("a run that halts with 0 is trained, and one that halts with 3 is not", async (box) => {
  appJar(box);
  const args = (step) => ["--jvm", "--", "java", "-jar", "app.jar", step];
  assert.match((await train(box, args("halt:3"), 1)).stderr, /before it was ready/);
  await train(box, args("halt:0"));
  assert.deepEqual(await launch(box, args("serve")), USED);
});

testOnce("a cache that a launch would refuse is not written", async (box) => {
  appJar(box);
  const args = ["--watch", "--", "./start"];
  for (
    const [option, cause] of [
      ["--limit-modules=java.base", /a launch would refuse it/],
      ["-Xshare:off", /cannot go with -Xshare:off/],
    ]
  ) {
    box.write("start", `#!/bin/sh\nexec java ${option} -jar app.jar serve\n`, 0o755);
    assert.match((await train(box, [READY, ...args], 1)).stderr, cause);
    assert.deepEqual(fs.readdirSync(box.path("cache/start")), []);
  }
});

testOnce("a script may spell out -Xshare:auto", async (box) => {
  appJar(box);
  const [, java] = [...runtimes()].findLast(([version]) => version < 25);
  box.write("start", `#!/bin/sh\nexec ${java} -Xshare:auto -jar app.jar serve\n`, 0o755);
  const args = [`wrapper.java.command=${java}`, "--jvm", "--", "./start"];
  await train(box, [READY, ...args]);
  assert.deepEqual(await launch(box, args), USED);
});

testOnce("a script's JAVA_OPTS may bring a rival option to a launch", async (box) => {
  const check = [...box.init, "check", CACHE, "--watch", "--", box.write("start", "", 0o755)];
  const { stdout } = await box.finish(check, { env: { JAVA_OPTS: "-Xshare:off" } });
  assert.match(stdout, /cannot go with -Xshare:off/);
});

testOnce("train says when the heap is too large for smaller launches", async (box) => {
  appJar(box);
  const args = (heap) => ["--watch", "--", "java", heap, "-Xms16m", "-jar", "app.jar", "say:done"];
  assert.match((await train(box, args("-Xmx33g"))).stderr, /give train a smaller -Xmx/);
  assert.equal((await train(box, args("-Xmx1g"))).stderr, "");
});

testOnce("the refusal of another user's JVM is seen", async (box) => {
  appJar(box);
  fs.chmodSync(box.dir, 0o777);
  const args = (...options) => [
    ...["wrapper.init.user=4321:4321", "--watch", "--"],
    ...["java", ...options, "-jar", "app.jar", "serve"],
  ];
  await train(box, [READY, ...args()]);
  assert.deepEqual(await launch(box, args()), USED);
  await assertRefused(box, args("-XX:-UseCompressedOops"), /has refused/);
}, { ignore: !IS_ROOT });

testOnce("a cache of release 0.1.0 is stale, and the application starts", async (box) => {
  appJar(box);
  const stampOf = (path) => {
    const { size, mtimeMs } = fs.statSync(path);
    return `${size} ${Math.floor(mtimeMs / 1000)}`;
  };
  const java = fs.realpathSync(run(["sh", "-c", "command -v java"]).trim());
  const files = [java, `${dirname(dirname(java))}/lib/modules`, box.path("app.jar")];
  const archive = box.write("cache/start/start.jsa");
  run([java, `-XX:ArchiveClassesAtExit=${archive}`, "-jar", "app.jar"], { cwd: box.dir });
  // These are all the fields that it wrote. Only its format tells it from a build of the same version.
  for (const init of new Set(["0.1.0", VERSION])) {
    const record = {
      kind: "classes",
      init,
      launch: ["app.jar"],
      files: Object.fromEntries(files.map((path) => [path, stampOf(path)])),
      stamp: stampOf(archive),
    };
    box.write("cache/start/start-cache.json", JSON.stringify(record));
    const args = ["--jvm", "--", "java", "-jar", "app.jar", "serve"];
    await assertRefused(box, args, /is stale: it is for another version of the init/);
  }
});
