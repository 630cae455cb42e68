// wrapper.init.cache.unpack, on a small jar that is laid out as Spring Boot's are. Real ones need
// Maven, and are in test/apps.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { zipSync } from "fflate";
import { run } from "../../../scripts/build/tools.ts";
import { launcher, main, testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";
import { appJar, assertRefused, CACHE, launch, train, USED } from "../../support/start_cache.ts";

const UNPACK = "wrapper.init.cache.unpack=TRUE";
const READY = "wrapper.init.ready.trigger=serving";
const LAUNCHER = "org.springframework.boot.loader.launch.JarLauncher";
const TOOL = "BOOT-INF/lib/spring-boot-jarmode-tools-3.5.0.jar";
const COMMAND = ["--", "java", "-jar", "boot.jar", "serve"];
const FROM_THE_JAR = { ready: "serving from the jar itself" };

/** As a tool, it takes `extract --destination FOLDER --application-filename NAME`. */
const LAUNCHER_SOURCE = `package org.springframework.boot.loader.launch;
import java.nio.file.*;
public class JarLauncher {
  public static void main(String[] args) throws Exception {
    if (!"tools".equals(System.getProperty("jarmode"))) {
      System.out.println("${FROM_THE_JAR.ready}");
      Thread.sleep(Long.MAX_VALUE);
    }
    Files.createDirectory(Path.of(args[2], "lib"));
    Files.copy(JarLauncher.class.getResourceAsStream("/BOOT-INF/lib/app.jar"), Path.of(args[2], "lib/app.jar"));
    Files.copy(JarLauncher.class.getResourceAsStream("/BOOT-INF/thin.jar"), Path.of(args[2], args[4]));
  }
}`;

const bytesOf = (text) => new TextEncoder().encode(text);

/** Writes boot.jar, always with the same date. `changes` replace entries, or take them out. */
function bootJar(box, changes = {}) {
  const launcherClass = `${LAUNCHER.replaceAll(".", "/")}.class`;
  if (!box.exists("app.jar")) {
    appJar(box);
    run(["javac", "-d", box.dir, box.write("JarLauncher.java", LAUNCHER_SOURCE)]);
  }
  const zip = (manifest, entries) =>
    zipSync({ "META-INF/MANIFEST.MF": bytesOf(manifest), ...entries }, { level: 0, mtime: 1e12 });
  const entries = Object.entries({
    [launcherClass]: fs.readFileSync(box.path(launcherClass)),
    [TOOL]: bytesOf(""),
    "BOOT-INF/lib/app.jar": fs.readFileSync(box.path("app.jar")),
    "BOOT-INF/thin.jar": zip("Main-Class: Script\nClass-Path: lib/app.jar\n", {}),
    "BOOT-INF/classes/build": bytesOf("1"),
    ...changes,
  }).filter(([, bytes]) => bytes);
  const manifest = `Main-Class: ${LAUNCHER}\nStart-Class: Script\nSpring-Boot-Version: 3.5.0\n`;
  fs.utimesSync(box.write("boot.jar", zip(manifest, Object.fromEntries(entries))), 1e9, 1e9);
}

const copiesIn = (box) =>
  fs.readdirSync(box.path("cache/start")).filter((name) => name.startsWith("unpacked-"));

testOnce("a launch runs the copy only while it matches the jar", async (box) => {
  bootJar(box);
  const args = [UNPACK, "--watch", ...COMMAND];
  assert.equal((await train(box, [READY, ...args])).stderr, "");
  assert.deepEqual(await launch(box, args), USED);
  const check = async (...words) =>
    (await box.finish([...box.init, "check", CACHE, ...words])).stdout;
  assert.match(
    await check("--watch", ...COMMAND, "boot.jar"),
    /unpacked-\w+\/boot.jar \W+serve \W+boot.jar/,
  );
  assert.match(await check("wrapper.init.cache.unpack=FALSE", "--watch", ...COMMAND), /is stale/);
  const asTool = COMMAND.toSpliced(2, 0, "-Djarmode=tools");
  assert.doesNotMatch(await check("--watch", ...asTool), /unpacked-/);

  bootJar(box, { "BOOT-INF/classes/build": bytesOf("2") });
  await assertRefused(box, args, /is stale: .*boot.jar has changed/, FROM_THE_JAR);
  bootJar(box);
  assert.doesNotMatch(await check(...args), /is stale/);
  fs.rmSync(box.path(`cache/start/${copiesIn(box)[0]}/lib/app.jar`));
  await assertRefused(box, args, /is stale: .*lib\/app.jar has changed/, FROM_THE_JAR);
});

testOnce("a restart under --jvm notices a new jar", async (box) => {
  bootJar(box);
  const args = [
    UNPACK,
    "wrapper.restart.delay=0",
    "wrapper.commandfile=commands",
    "--jvm",
    ...COMMAND,
  ];
  await train(box, [READY, ...args]);
  const init = box.run([CACHE, ...args]);
  await init.waitFor("serving");
  assert.equal(init.count(FROM_THE_JAR.ready), 0);
  bootJar(box, { "BOOT-INF/classes/build": bytesOf("2") });
  box.command("RESTART");
  await init.waitFor(FROM_THE_JAR.ready);
  assert.equal(init.count("is stale"), 1);
});

for (
  const [name, settings] of Object.entries({
    WrapperJarApp: {
      ...main(launcher("Jar"), "boot.jar", "serve"),
      "java.classpath.1": "absent.jar",
    },
    WrapperSimpleApp: {
      ...main(launcher("Simple"), LAUNCHER, "serve"),
      "java.classpath.1": "boot.jar",
    },
  })
) {
  testOnce(`${name} runs the copy`, async (box) => {
    bootJar(box);
    const args = [UNPACK, READY, box.conf(settings)];
    await train(box, args);
    assert.deepEqual(await launch(box, args), USED);
    assert.doesNotMatch(box.read("loaded"), /JarLauncher/);
  });
}

testOnce("training anew replaces the copy, and a failed training keeps it", async (box) => {
  bootJar(box);
  const args = [UNPACK, READY, "--watch", ...COMMAND];
  await train(box, args);
  const first = copiesIn(box);
  await train(box, [...args.slice(0, -1), "exit:3"], 1);
  bootJar(box, { "BOOT-INF/thin.jar": undefined });
  assert.match((await train(box, args, 1)).stderr, /boot.jar could not be unpacked/);
  assert.deepEqual(copiesIn(box), first);
  bootJar(box);
  await train(box, args);
  assert.equal(copiesIn(box).length, 1);
  assert.notDeepEqual(copiesIn(box), first);
});

testOnce("train suggests the property, and says when it cannot obey it", async (box) => {
  bootJar(box);
  const adviceOf = async (...args) => (await train(box, [READY, "--watch", ...args])).stderr;
  assert.match(await adviceOf(...COMMAND), /Spring Boot jar.*add wrapper.init.cache.unpack=TRUE/);
  assert.match(await adviceOf(UNPACK, ...COMMAND.with(3, "app.jar")), /names no Spring Boot jar/);
  bootJar(box, { [TOOL]: undefined });
  assert.match(await adviceOf(UNPACK, ...COMMAND), /has no tool.*3\.3 or later/);
  assert.deepEqual(copiesIn(box), []);
});

testOnce("a copy that one user unpacked under umask 077 serves another", async (box) => {
  bootJar(box);
  box.write("loaded", "", 0o666);
  const args = (
    user,
  ) => [UNPACK, READY, `wrapper.init.user=${user}:${user}`, "--watch", ...COMMAND];
  await train(box, args(4321), 0, { setUp: "umask 077;" });
  fs.chmodSync(box.dir, 0o777);
  assert.deepEqual(await launch(box, args(4322)), USED);
}, { ignore: !IS_ROOT });
