import assert from "node:assert/strict";
import * as fs from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { run } from "../../../scripts/build/tools.ts";
import { WIREMOCK_READY, wiremockJar } from "../../../scripts/build/wiremock.ts";
import { assertInOrder, freePort, numbered, simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";
import { appJar, assertRefused, CACHE, launch, train, USED } from "../../support/start_cache.ts";

function appConf(box, settings = {}) {
  appJar(box);
  const steps = simple("serve", "@hook", "say:hook ran");
  return box.conf({
    ...steps,
    "java.classpath.1": "app.jar",
    "init.ready.trigger": "serving",
    ...settings,
  });
}

for (const [version, java] of runtimes()) {
  testOnce(
    `on Java ${version}, a launch uses the cache, and one that does not fit costs one warning`,
    async (box) => {
      const args = [appConf(box, { "java.command": java })];
      const training = await train(box, args);
      assertInOrder(training.stdout, "serving", "hook ran", "wrote the start cache");
      const [record, archive, ...rest] = fs.readdirSync(box.path("cache/start")).sort();
      assert.deepEqual([record, rest], ["start-cache.json", []]);
      assert.deepEqual(await launch(box, args), USED);

      await assertRefused(
        box,
        [...args, "wrapper.java.additional.2=-XX:-UseCompressedOops"],
        /has refused/,
      );
      const path = box.path(`cache/start/${archive}`);
      const bytes = fs.readFileSync(path);
      const replace = (content) => {
        fs.rmSync(path);
        fs.writeFileSync(path, content);
      };
      replace(bytes);
      assert.deepEqual(await launch(box, args), USED, "a copy with a new date is as good");
      replace(Uint8Array.from(bytes).fill(0x55, 1 << 14, bytes.length / 2));
      await assertRefused(box, args, /has refused/);
      replace(bytes);
      fs.utimesSync(box.path("app.jar"), 1, 1);
      await assertRefused(box, args, /is stale: .*app.jar has changed/);
    },
  );

  testOnce(`on Java ${version}, a start script under --jvm is trained too`, async (box) => {
    appJar(box);
    box.write(
      "start",
      `#!/bin/sh\ncd "$(dirname "$0")" && exec ${java} -jar app.jar serve\n`,
      0o755,
    );
    const args = [`wrapper.java.command=${java}`, "--jvm", "--", "./start"];
    await train(box, args);
    assert.deepEqual(await launch(box, args), USED);
    fs.utimesSync(box.path("app.jar"), 1, 1);
    await assertRefused(box, args, /app.jar has changed/);
  });

  testOnce(
    `on Java ${version}, a script with a class folder is trained, or told why not`,
    async (box) => {
      box.write("start", `#!/bin/sh\nexec ${java} -cp ${FIXTURES} Script "$@"\n`, 0o755);
      const args = [`wrapper.java.command=${java}`, "--jvm", "--", "./start"];
      await train(box, ["wrapper.init.ready.trigger=serving", ...args, "serve"]);
      const isRefused = parseInt(version) >= 25;
      const { output } = await train(box, [...args, "say:done"], isRefused ? 1 : 0);
      assert.match(
        output,
        isRefused ? /fixtures, on the classpath. Pack that into a jar/ : /wrote the/,
      );
    },
  );
}

testOnce(
  "WireMock is trained under --jvm, and then starts from the cache with other arguments",
  async (box) => {
    const args = async () => [
      `wrapper.init.ready.trigger=${WIREMOCK_READY}`,
      ...["--jvm", "--", "java", "-jar", wiremockJar()],
      ...["--bind-address", "127.0.0.1", "--port", `${await freePort()}`],
    ];
    await train(box, await args());
    const name = "com.github.tomakehurst.wiremock.WireMockServer";
    assert.deepEqual(await launch(box, await args(), { ready: WIREMOCK_READY, name }), USED);
  },
);

test("a missing or broken cache gives a normal start, and check names it", async (box) => {
  const args = [appConf(box)];
  await assertRefused(box, args, /is missing/);
  await train(box, args);
  assert.deepEqual(await launch(box, args), USED);
  const check = async (...more) =>
    (await box.finish([...box.init, "check", ...args, CACHE, ...more])).stdout;
  assert.match(await check(), /0 warnings/);
  assert.match(await check("wrapper.java.classpath.2=more.jar"), /the classpath has changed/);
  assert.match(await check("wrapper.java.additional.2=-Xshare:off"), /cannot go with -Xshare:off/);
  assert.match(
    await check(`wrapper.java.command=${box.write("other-java", "", 0o755)}`),
    /for another Java/,
  );
  for (const name of fs.readdirSync(box.path("cache/start")).sort().reverse()) {
    fs.rmSync(box.path(`cache/start/${name}`));
    box.write(`cache/start/${name}`, "{");
    assert.match(await check(), RegExp(`is damaged: ${name}`));
  }
});

testOnce("a folder on the classpath is named, and the jars before it are cached", async (box) => {
  box.write("conf/app.properties");
  const args = [appConf(box, { "java.classpath.2": "conf" })];
  assert.match((await train(box, args)).stderr, /'conf' is a folder/);
  assert.deepEqual(await launch(box, args), USED);
});

for (const [version, java] of runtimes()) {
  testOnce(
    `on Java ${version}, a manifest's folder is named, and the JDK is cached`,
    async (box) => {
      const manifest = box.write("manifest", "Main-Class: Script\nClass-Path: gone.jar .\n");
      run(["jar", "cfm", box.path("app.jar"), manifest, "-C", FIXTURES, "."]);
      const args = (step) => ["--jvm", "--", java, "-jar", "app.jar", step];
      const { stderr } = await train(box, args("say:done"));
      assert.match(stderr, /^[^\n]*'app.jar' names the folder [^\n]*\n$/);
      assert.deepEqual(await launch(box, args("serve"), { name: "java.util.HashMap" }), USED);
    },
  );
}

testOnce("a probe tells train when the application is ready", async (box) => {
  const args = [appConf(box, {
    ...simple("serve", "await:probed", "sleep:1500", "say:warm", "touch:ready"),
    "init.ready.trigger": undefined,
    ...numbered("init.probe.1.command.argv", ["sh", "-c", "touch probed; test -e ready"]),
    "init.probe.1.interval": 0.1,
  })];
  // The pause is longer than the rest that counts as ready when nothing tells.
  assertInOrder((await train(box, args)).stdout, "warm", "wrote the start cache");
});

testOnce("an application that ends by itself is trained as well", async (box) => {
  appJar(box);
  await train(box, ["--jvm", "--", "java", "-jar", "app.jar", "say:done"]);
  assert.deepEqual(await launch(box, ["--jvm", "--", "java", "-jar", "app.jar", "serve"]), USED);
});

test("a training that fails, times out or is stopped says why, and leaves the old cache", async (box) => {
  box.write("cache/start/start.jsa", "old");
  const failing = await train(box, [appConf(box, simple("exit:3"))], 1);
  assert.match(failing.stderr, /exited with code 3 before it was ready/);
  const never = appConf(box, { "init.ready.trigger": "never" });
  assert.match(
    (await train(box, [never, "wrapper.init.train.timeout=1"], 1)).stderr,
    /not ready within/,
  );
  const stopped = box.run(["train", CACHE, never]);
  await stopped.waitFor("serving");
  assert.equal(await stopped.stop(), 1);
  assert.match(stopped.stderr, /cut short/);
  assert.deepEqual([fs.readdirSync(box.path("cache/start")), box.read("cache/start/start.jsa")], [[
    "start.jsa",
  ], "old"]);
  assert.match(
    (await box.finish([...box.init, "train", never])).stderr,
    /wrapper.init.cache=FOLDER/,
  );
});

testOnce("a JVM of another user is trained, and uses the cache", async (box) => {
  box.write("loaded", "", 0o666);
  const args = [appConf(box, { "init.user": "4321:4321" })];
  await train(box, args);
  fs.chmodSync(box.dir, 0o777);
  assert.deepEqual(await launch(box, args), USED);
}, { ignore: !IS_ROOT });
