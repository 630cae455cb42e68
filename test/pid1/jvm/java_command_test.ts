import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { run } from "../../../scripts/build/tools.ts";
import { assertInOrder, launcher, main, numbered, plain, simple, test } from "../../support/box.ts";
import { readOrEmpty } from "../../support/process.ts";

/** A script in java's place, so that no release file can be found. `answer` runs for -version. */
function scriptFor(box, answer) {
  const script =
    `#!/bin/sh\n[ "$1" = -version ] && { echo >> asked; ${answer}; exit; }\nexec java "$@"\n`;
  return { "java.command": box.write("my-java", script, 0o755) };
}

async function ended(init, code = 0) {
  assert.equal(await init.exit(), code);
  return init.output;
}

test("an option for an older Java is left out, and the application learns the version", async (box) => {
  const init = box.start({
    ...simple("env:WRAPPER_JAVA_VERSION_MAJOR", "property:java.specification.version"),
    "java.additional.2": "-XX:+UseConcMarkSweepGC",
    "java.additional.2.java_version.max": 8,
    "java.version.min": "1.8",
    "java.version.max": "UNLIMITED",
  });
  assert.match(await ended(init), /MAJOR=(\d+)\n.*specification.version=\1\n/);
});

test("a Java out of range is never launched", async (box) => {
  const init = box.start({ ...simple("say:ran"), "java.version.min": 999, "exit_code.error": 9 });
  assert.match(await ended(init, 9), /lower than the minimum, 999/);
  assert.equal(init.count("ran"), 0);
});

test("java -version runs only where there is no release file, and then once", async (box) => {
  const script = scriptFor(box, `echo 'openjdk version "1.8.0_402"' >&2`);
  const steps = simple("halt:1", "@again", "property:old");
  await ended(box.start({ ...simple(), ...script }));
  assert.equal(box.read("asked"), "");
  const limited = { "java.additional.2": "-Dold=yes", "java.additional.2.java_version.max": 8 };
  assert.match(await ended(box.start({ ...steps, ...script, ...limited })), /old=yes/);
  assert.equal(box.read("asked"), "\n");
  const checked = await box.finish([
    ...box.init,
    "check",
    "wrapper.conf",
    "wrapper.java.version.min=11",
  ]);
  assert.match(checked.stdout, /error: .*is Java 1.8.0_402/);
});

test("a java -version that hangs is killed, and the fallback then counts", async (box) => {
  const settings = {
    ...simple("say:ran"),
    ...scriptFor(box, "sleep 600"),
    "java.version.min": 11,
    "java.version.timeout": 0.2,
  };
  assertInOrder(await ended(box.start(settings), 1), "Set wrapper.java.version.fallback");
  assertInOrder(
    await ended(box.start({ ...settings, "java.version.fallback": 17 })),
    "Killing it",
    "ran",
  );
});

test("TERM does not wait for java -version", async (box) => {
  const hanging = {
    ...scriptFor(box, "sleep 600"),
    "java.version.min": 11,
    "java.version.timeout": 0,
  };
  const init = box.start({ ...simple("say:ran"), ...hanging });
  await box.waitForFile("asked");
  assert.deepEqual([await init.stop(), init.count("ran")], [0, 0]);
});

test("the version and the missing jars are logged on request", async (box) => {
  const init = box.start({
    ...simple(),
    "java.classpath.2": "gone.jar",
    "java.classpath.3": "lib/*.jar",
    "java.classpath.missing.loglevel": "STATUS",
    "java.version.output": "TRUE",
    "console.format": "LM",
  });
  assertInOrder(
    await ended(init),
    ' version "',
    "'gone.jar' matches no",
    "'lib/*.jar' matches no",
    "Launching",
  );
  assert.match(init.stdout, /^STATUS .*gone.jar/m);
});

test("a main class runs from the module path", async (box) => {
  const sources = [
    box.write("src/module-info.java", "module app { exports app; }"),
    box.write(
      "src/app/Main.java",
      "package app; public class Main { public static void main(String[] a) { System.out.println(Main.class.getModule()); } }",
    ),
  ];
  run(["javac", "-d", box.path("mods/app"), ...sources]);
  const init = box.start({ ...main(launcher("Simple"), "app.Main"), "java.module_path.1": "mods" });
  assertInOrder(await ended(init), "module app");
});

test("java_opts and the time zone reach the JVM, from a wrapper.conf and under --jvm", async (box) => {
  const env = { JAVA_OPTS: `-Da="b c" -Dd=$e` };
  const steps = ["property:a", "property:d", "property:user.timezone"];
  const settings = { "init.java_opts": "%JAVA_OPTS%", "timezone": "Asia/Tokyo" };
  const typed = Object.entries(settings).map(([name, value]) => `wrapper.${name}=${value}`);
  for (
    const init of [
      box.start({ ...simple(...steps), ...settings }, { env }),
      box.run(["--jvm", ...typed, "--", "java", "-cp", FIXTURES, "Script", ...steps], { env }),
    ]
  ) assertInOrder(await ended(init), "a=b c\n", "d=$e\n", "user.timezone=Asia/Tokyo");
});

test("output in the JVM's own encoding reaches the log and the filters as UTF-8", async (box) => {
  const filter = { "filter.trigger.1": "café", "filter.action.1": "SHUTDOWN" };
  const latin = box.start({
    ...simple("say:café", "serve"),
    ...filter,
    ...numbered("java.additional", ["-Dfile.encoding=ISO-8859-1", "-Dstdout.encoding=ISO-8859-1"]),
  });
  assertInOrder(await ended(latin, 1), "| café\n", "Filter trigger matched");
  const japanese = box.start({
    ...simple("say:日本語", "property:file.encoding"),
    "jvm.encoding": "MS932",
  });
  assertInOrder(await ended(japanese), "| 日本語\n", "file.encoding=MS932");
});

test("with no locale a non-ASCII argument arrives whole, and an ASCII locale is named", async (box) => {
  const start = (env, ...steps) => box.start(simple(...steps), { env: { LANG: "", ...env } });
  assert.doesNotMatch(await ended(start({}, "touch:café")), /locale/);
  assert.ok(box.exists("café"));
  assert.match(await ended(start({}, "env:LC_CTYPE")), /LC_CTYPE=null/);
  assert.match(
    await ended(start({ LC_ALL: "C" }, "say:café")),
    /parameter.2: .*the locale C is not UTF-8. Set LC_ALL=/,
  );
});

test("a sensitive argument reaches the application, but not the command line or the log", async (box) => {
  const conf = box.conf({
    ...simple("touch:%hush-hush|mask%", "serve"),
    "java.command.loglevel": "INFO",
  });
  chmodSync(conf, 0o600);
  const init = box.run([conf]);
  await init.waitFor("serving");
  assert.ok(box.exists("hush-hush"));
  assert.match(readOrEmpty(`/proc/${init.jvmPid}/cmdline`), /WrapperSimpleApp\0$/);
  assert.equal(init.count("hush"), 0);
  await init.stop();
  box.conf({ ...plain("touch:%hush-again|mask%"), "init.bridge": "agent" });
  await ended(box.run([conf]));
  assert.ok(box.exists("hush-again"));
});
