// The bridge's launchers beside the java program alone, on each Java runtime.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { runtimes } from "../../scripts/build/jdks.ts";
import { javac, run } from "../../scripts/build/tools.ts";
import { parseJavaCommandLine } from "../../src/jvm/command/java_command_line.ts";
import { quoteForOptionVariable } from "../../src/jvm/command/option_syntax.ts";
import { launcher, main, testOnce } from "../support/box.ts";

const RUNS = Number(Deno.env.get("DIFFERENTIAL_RUNS") ?? 10);
const QUICK = ["-XX:-UsePerfData", "-XX:TieredStopAtLevel=1"];

const WITNESS = `package p;
public class Witness {
  public static void premain(String options) { show(); }
  public static void main(String[] args) {
    System.out.print(String.join("|", args) + "\\0" + System.getProperty("a") + "\\0");
    show();
    System.out.print(Thread.currentThread().getName() + " of " + Thread.activeCount());
  }
  static void show() {
    System.out.print(System.getProperty("java.class.path") + "\\0" + System.getProperty("sun.java.command") + "\\0");
  }
}`;

/** The class p.Witness as a source file, in the working folder, in a jar and as a module. */
function installWitness(box) {
  const source = box.write("src/p/Witness.java", WITNESS);
  const descriptor = box.write("src/module-info.java", "module m {}");
  run(["javac", "--release", "11", "-d", box.path("mods/m"), source, descriptor]);
  box.write("p/Witness.class", Deno.readFileSync(box.path("mods/m/p/Witness.class")));
  const manifest = box.write("manifest", "Main-Class: p.Witness\nPremain-Class: p.Witness\n");
  run(["jar", "cfm", box.write("l b/app.jar"), manifest, "-C", box.dir, "p"]);
}

/** Runs it alone and under --jvm, expects the same exit code and output, and returns the output. */
async function compare(box, command, env = {}) {
  const alone = await box.finish(command, { env });
  const init = box.run(["--jvm", "wrapper.max_failed_invocations=1", "--", ...command], { env });
  const what = `${JSON.stringify([command, env, box.read("args")])}\n${alone.stderr}`;
  assert.deepEqual([await init.exit(), init.stdout], [await alone.exit(), alone.stdout], what);
  return alone.stdout;
}

const text = fc.string({ unit: fc.constantFrom(..."ab é\"'\\#@=-*$"), maxLength: 5 });
const classpath = fc.constantFrom(".", "", "l b/*", "gone:l b/app.jar", "gone:", ":gone", "./:.");
const option = fc.oneof(
  text.map((value) => [`-Da=${value}`]),
  fc.tuple(fc.constantFrom("-cp", "-classpath", "--class-path"), classpath),
  classpath.map((path) => [`--class-path=${path}`]),
  fc.constantFrom(
    ["-Djava.class.path=l b/app.jar"],
    ["--add-opens", "java.base/java.io=ALL-UNNAMED"],
    ["-ea"],
  ),
);
const commandLine = fc.record({
  options: fc.array(option, { maxLength: 3 }).map((options) => options.flat()),
  application: fc.constantFrom(
    ["p.Witness"],
    ["p/Witness"],
    ["-jar", "l b/app.jar"],
    ["-jar", "-ea", "l b/app.jar"],
    ["-p", "mods", "-m", "m/p.Witness"],
    ["--module-path=mods", "--module=m/p.Witness"],
  ),
  args: fc.array(fc.oneof(text, fc.constantFrom("-jar", "-cp", "@args", "-version")), {
    maxLength: 3,
  }),
  // Which words move into an argument file, and what stands between them there.
  file: fc.option(fc.tuple(fc.nat(4), fc.nat(5), fc.constantFrom(" ", "\r\n", " # it's\n")), {
    freq: 2,
  }),
  env: fc.oneof(
    fc.constant({}),
    classpath.map((CLASSPATH) => ({ CLASSPATH })),
    fc.tuple(
      fc.constantFrom("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"),
      fc.oneof(text.map((value) => `-Da=${value}`), fc.constant("-Djava.class.path=l b/app.jar")),
    ).map(([name, value]) => ({ [name]: quoteForOptionVariable(value) })),
  ),
});

for (const [version, java] of runtimes()) {
  testOnce(`generated command lines run under --jvm as alone, on Java ${version}`, async (box) => {
    installWitness(box);
    let started = 0;
    for (const line of await fc.sample(commandLine, { seed: version, numRuns: RUNS })) {
      const words = [...line.options, ...line.application, ...line.args];
      if (line.file) {
        const [from, count, between] = line.file;
        const moved = words.splice(from, count, "@args");
        box.write("args", moved.map((word) => JSON.stringify(word) + between).join(""));
      }
      const argv = [java, ...QUICK, ...words];
      const output = await compare(box, argv, line.env);
      if (output === "") continue;
      started++;
      const environment = Object.entries(line.env).map((entry) => entry.join("="));
      const parsed = parseJavaCommandLine({ argv, environment }, box.dir);
      assert.deepEqual(
        [
          parsed.args.join("|"),
          parsed.options.findLast((one) => one.startsWith("-Da="))?.slice(4) ?? "null",
          parsed.classpath?.join(":").replace("*", "app.jar") ??
            (parsed.application.kind === "module" ? "" : "."),
        ],
        output.split("\0").slice(0, 3),
        JSON.stringify(line),
      );
    }
    assert.ok(started > RUNS / 2, `only ${started} command lines were valid`);
  });

  testOnce(
    `--jvm runs Jib's command, an agent and a module's class on Java ${version}`,
    async (box) => {
      installWitness(box);
      box.write("main", "p.Witness");
      box.write("classpath", "'l b/app.jar'");
      for (
        const words of [
          ["-cp", "@classpath", "p.Witness"],
          ["--limit-modules", "java.base", "-cp", "@classpath", "@main"],
          ["-javaagent:l b/app.jar", "-jar", "l b/app.jar"],
          ["-cp", "gone", "-p", "mods", "--add-modules", "m", "p.Witness"],
        ]
      ) assert.match(await compare(box, [java, ...QUICK, ...words]), /main of 1$/);
    },
  );
}

const [newestVersion, newest] = [...runtimes()].at(-1);
const say = (what) => `{ System.out.println("${what}"); }`;
const MAINS = {
  Base: `{ static ${say("base")} public static void main(String[] a) ${say("main")} }`,
  Heir: `extends Base { static ${say("heir")} }`,
  Private: `{ private static void main(String[] a) ${say("wrong")} void main() ${say("right")} }`,
  NotVoid: `{ public static int main(String[] a) { return 0; } void main() ${say("right")} }`,
  Default: "implements Service {}",
  NotPublic: `{ static void main(String[] a) ${say("ran")} }`,
  NoConstructor: `{ private NoConstructor() {} public void main(String[] a) ${say("wrong")} }`,
  Failing: `extends Base { static { if (true) throw new IllegalStateException(); } }`,
};

function installMains(box) {
  const classes = Object.entries(MAINS).map(([name, body]) => `class ${name} ${body}`);
  const service = `interface Service { default void main() ${say("default")} }`;
  javac([box.write("Mains.java", [service, ...classes].join("\n"))], box.dir);
}

for (const [version, java] of runtimes()) {
  testOnce(`--jvm chooses the main method that Java ${version} does`, async (box) => {
    installMains(box);
    for (const name of Object.keys(MAINS).slice(1)) {
      const command = [java, ...QUICK, "-cp", ".", name];
      const alone = await box.finish(command);
      const init = box.run(["--jvm", "wrapper.max_failed_invocations=1", "--", ...command]);
      assert.deepEqual([await init.exit(), init.stdout], [await alone.exit(), alone.stdout], name);
    }
  });
}

if (runtimes().has(21)) {
  testOnce("--jvm runs an instance main method as a preview of Java 21", async (box) => {
    installMains(box);
    const command = [runtimes().get(21), ...QUICK, "--enable-preview", "-cp", ".", "Private"];
    assert.equal(await compare(box, command), "right\n");
  });
}

testOnce("WrapperSimpleApp initializes a class that inherits its main method", async (box) => {
  installMains(box);
  const init = box.start({ ...main(launcher("Simple"), "Heir"), "java.classpath.1": "." });
  assert.equal(await init.exit(), 0);
  assert.deepEqual(init.stdout.match(/(?<=^jvm 1 +\| ).*/gm), ["base", "heir", "main"]);
});

testOnce(
  `--jvm runs a source file, and answers questions, on Java ${newestVersion}`,
  async (box) => {
    box.write("Witness.java", WITNESS.replace("package p;", ""));
    // Java lists a module's requirements in a random order, and this module has only one.
    for (const words of [["Witness.java", "@a"], ["--version"], ["-d", "java.transaction.xa"]]) {
      assert.notEqual(await compare(box, [newest, ...QUICK, ...words]), "");
    }
  },
);

const script = (box, text) => box.write("start", `#!/bin/sh\n${text}\n`, 0o755);

testOnce("a script finds only Java's own version in java -version", async (box) => {
  const java = `java ${QUICK.join(" ")}`;
  const find = `${java} -version 2>&1 | grep -iE 'version|3\\.5\\.51'`;
  const start = script(box, `${find}\nexec ${java} -cp ${FIXTURES} Script "$@"`);
  assert.match(await compare(box, [start]), /^\w+ version "[^\n]*\n$/);
  const init = box.run(["--jvm", "--", start, "property:wrapper.version"]);
  assert.deepEqual([await init.exit(), init.count("wrapper.version=3.5.51\n")], [0, 1]);
});

testOnce("a mere mention of a policy leaves an application's own archive in use", async (box) => {
  installWitness(box);
  const java = [newest, ...QUICK, "-Xshare:on", "-XX:SharedArchiveFile=app.jsa"];
  const jar = ["-jar", "l b/app.jar"];
  await box.finish([newest, ...QUICK, "-XX:ArchiveClassesAtExit=app.jsa", ...jar]);
  const mention = '[ "$1" = -security ] && OPTS="-Djava.security.manager -Djava.security.policy=p"';
  const start = script(box, `${mention}\nexec ${java.join(" ")} $OPTS -jar 'l b/app.jar'`);
  for (const command of [[start], [...java, "-Djava.security.policy=p", ...jar]]) {
    const init = box.run(["--jvm", "wrapper.max_failed_invocations=1", "--", ...command]);
    assert.deepEqual([await init.exit(), init.count("main of 1")], [0, 1]);
  }
});

if (newestVersion >= 25) {
  testOnce("a script's own AOT cache is used if it was made with java.instrument", async (box) => {
    installWitness(box);
    const making = ["--add-modules", "java.instrument", "-XX:AOTCacheOutput=app.aot"];
    await box.finish([newest, ...QUICK, ...making, "-jar", "l b/app.jar"]);
    const using = [...QUICK, "-XX:AOTCache=app.aot", "-Xlog:class+load:file=loaded"].join(" ");
    const init = box.run([
      "--jvm",
      "--",
      script(box, `exec ${newest} ${using} -jar 'l b/app.jar'`),
    ]);
    assert.equal(await init.exit(), 0);
    assert.match(box.read("loaded"), /p\.Witness source: shared objects/);
  });
}

testOnce("check names the files of a typed command that are not there", async (box) => {
  box.write("here.jar");
  const problemsOf = async (...words) => {
    const check = await box.finish([
      ...box.init,
      "check",
      "--json",
      "--jvm",
      "--",
      "java",
      ...words,
    ]);
    return JSON.parse(check.stdout).problems.map(({ severity, message }) =>
      `${severity} ${message.match(/^'(.*)' matches no file/)?.[1]}`
    );
  };
  assert.deepEqual(await problemsOf("-jar", "here.jar", "@gone"), []);
  assert.deepEqual(await problemsOf("-jar", "gone.jar"), ["warning gone.jar"]);
  assert.deepEqual(
    await problemsOf("-javaagent:a.jar=x", "@gone", "-cp", "here.jar:*:lib/*", "-p", "m", "Main"),
    ["warning gone", "warning a.jar", "note lib/*", "note m"],
  );
});
