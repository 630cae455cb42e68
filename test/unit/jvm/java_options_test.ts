import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import * as fc from "fast-check";
import { run } from "../../../scripts/build/tools.ts";
import { compareWithBound, parseJavaVersion } from "../../../src/config/values/java_version.ts";
import { isDebugged } from "../../../src/jvm/runtime/debugger.ts";
import { checkHeapRoom } from "../../../src/jvm/command/heap.ts";
import { splitAsShell } from "../../../src/config/language/shell_words.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const J = "wrapper.java";

/** A JDK that is only a release file and a program that must not be run. */
function jdk(box, version) {
  box.write(`${version}/release`, `IMPLEMENTOR="Acme"\nJAVA_VERSION="${version}"\n`);
  return `${J}.command=${box.write(`${version}/bin/java`, "#!/bin/sh\nexit 9\n", 0o755)}\n`;
}

const ownOptions = (loaded) => loaded.options.filter((option) => !option.includes("library.path"));

Deno.test("versions compare in both spellings, and a bound's omitted parts are open", () => {
  const order = (a, b) => Math.sign(compareWithBound(parseJavaVersion(a), parseJavaVersion(b)));
  const pairs = [
    ["17.0.15", "17", 0],
    ["17.0.15", "17.0.1", 1],
    ["17", "17.0.1", -1],
    ["1.8.0_402", "8", 0],
    ["1.8.0_402", "8u40", 1],
    ["1.8.0_402", "11", -1],
    ["26-ea", "1.8", 1],
  ];
  assert.deepEqual(pairs.map(([a, b]) => [a, b, order(a, b)]), pairs);
  assert.deepEqual(["x", "17 LTS", "17.", ""].map(parseJavaVersion).filter(Boolean), []);
});

testOnce("a Java outside the limits is an error that names both versions", (box) => {
  const errors = (limit) => load(box, `${jdk(box, "17.0.15")}${J}.version.${limit}`).errors;
  assert.deepEqual([errors("max=17"), errors("min=1.8")], [[], []]);
  assert.match(errors("min=21")[0], /:2: .*is Java 17.0.15, which is lower than the minimum, 21/);
  assert.match(errors("max=17.0.1")[0], /greater than the maximum/);
  assert.match(errors("min=new")[0], /:2: .*'new' is not valid/);
});

testOnce("an option is passed only to the versions that it names", (box) => {
  const lines = [
    ...["1=-Dold", "1.java_version.max=11", "2=-Dnew", "2.java_version.min=17", "3=-Dany"],
    ...["4=-Deight", "4.java_version.min=1.8", "default.java_version.min=9"],
    "3.java_version.max=Unlimited",
  ].map((line) => `${J}.additional.${line}`).join("\n");
  const options = (version) => ownOptions(load(box, jdk(box, version) + lines));
  assert.deepEqual(options("1.8.0_402"), ["-Deight"]);
  assert.deepEqual(options("11.0.2"), ["-Dold", "-Dany", "-Deight"]);
  assert.deepEqual(options("21"), ["-Dnew", "-Dany", "-Deight"]);
});

testOnce("the module options are left out for a Java that lacks them", (box) => {
  box.write("mods/a.jar");
  const lines = `${J}.module_path.1=mods/*.jar\n${J}.module_path.2=more\n${J}.native_access.1=a\n`;
  const options = (version, more = "") => ownOptions(load(box, jdk(box, version) + lines + more));
  assert.deepEqual(options("1.8.0"), []);
  assert.deepEqual(options("11"), [
    "--module-path=mods/a.jar:more",
    "--add-modules=ALL-MODULE-PATH",
  ]);
  assert.deepEqual(options("25", `${J}.module.1=a\n${J}.module.2="b"`).slice(1), [
    "--add-modules=a,b",
    "--enable-native-access=a",
  ]);
});

testOnce("the time zone reaches the JVM unless an option sets it", (box) => {
  const options = (text) => ownOptions(load(box, `wrapper.timezone=Asia/Tokyo\n${text}`));
  assert.deepEqual(options(""), ["-Duser.timezone=Asia/Tokyo"]);
  assert.deepEqual(options(`${J}.timezone=UTC+0130`), ["-Duser.timezone=GMT+01:30"]);
  assert.deepEqual(options(`${J}.additional.1=-Duser.timezone=UTC`), ["-Duser.timezone=UTC"]);
});

testOnce("a memory percentage keeps within its bounds", (box) => {
  const lines = ["maxmemory.percent=100", "maxmemory.percent.max=96", "initmemory.percent=0.00001"];
  const text = [...lines, "initmemory.percent.min=32"].map((line) => `${J}.${line}`).join("\n");
  assert.deepEqual(ownOptions(load(box, text)), ["-Xms32m", "-Xmx96m"]);
});

Deno.test("java_opts splits as sh does", async () => {
  const piece = fc.constantFrom(
    "-Da",
    "=b",
    " ",
    "\t",
    "'",
    '"',
    "\\ ",
    "\\\\",
    '\\"',
    "\\a",
    "é",
    "\\\n",
  );
  const texts = await fc.sample(fc.array(piece, { maxLength: 10 }), { seed: 3, numRuns: 150 });
  for (const text of texts.map((pieces) => pieces.join(""))) {
    let expected;
    try {
      expected = run(["sh", "-c", `printf '%s\\0' first ${text}`]).split("\0").slice(1, -1);
    } catch {
      // sh refuses a quote that is left open.
    }
    assert.deepEqual(splitAsShell(text), expected, text);
  }
});

testOnce(
  "java_opts comes last, expands nothing, and is empty when its variable is unset",
  (box) => {
    const withOpts = (JAVA_OPTS) =>
      load(box, `wrapper.init.java_opts=%JAVA_OPTS%\n${J}.maxmemory=64`, {
        env: JAVA_OPTS && { JAVA_OPTS },
      });
    const unset = withOpts(undefined);
    assert.deepEqual([ownOptions(unset), unset.warnings], [["-Xmx64m"], []]);
    assert.deepEqual(
      ownOptions(withOpts(`-Xmx1g\n  -Da='x #y' -Db=$(id)*%HOME% --add-opens a/b=c`)),
      ["-Xmx64m", "-Xmx1g", "-Da=x #y", "-Db=$(id)*%HOME%", "--add-opens", "a/b=c"],
    );
    assert.deepEqual(ownOptions(withOpts(`"-Xms1g -Xmx1g"`)), ["-Xmx64m", "-Xms1g", "-Xmx1g"]);
    assert.match(withOpts(`"-Da=1 -Db=2"`).warnings[0], /read as one option/);
    assert.match(withOpts("-Da\u00a0-Db").warnings.join(), /no-break space/);
    assert.match(withOpts(`-Da="x`).errors[0], /:1: .*a quote is not closed/);
    assert.deepEqual(withOpts("\ufeff-Da=x\r\n").errors, []);
    assert.match(withOpts("\u2013Xmx1g").errors[0], /:1: .*Replace its typographic dash/);
    assert.match(withOpts(`-Da=x y`).errors[0], /:1: .*word 2 does not start with '-'/);
  },
);

testOnce("a debugger is found among the JVM's options, and not among the arguments", (box) => {
  const debugged = (text, env) => {
    const loaded = load(box, text, { env });
    return isDebugged(loaded.config, loaded);
  };
  assert.ok(debugged(`${J}.additional.1=-Xdebug`));
  assert.ok(!debugged(`${J}.additional.1=-agentlib:jdwp=server=y`));
  assert.ok(debugged(`${J}.command=jdb`));
  assert.ok(debugged("", { JAVA_TOOL_OPTIONS: "-Da=b -Xdebug" }));
  assert.ok(!debugged("wrapper.app.parameter.1=-Xdebug"));
  assert.ok(!debugged(`${J}.additional.1=-Xdebug\n${J}.detect_debug_jvm=FALSE`));
});

testOnce("a heap that leaves no room under the limit gets a warning", (box) => {
  const warnings = (text, megabytes) => {
    const loaded = load(box, text);
    checkHeapRoom(loaded.config, loaded, megabytes * 2 ** 20);
    return loaded.config.problems.list("warning").map((some) => `${some.line} ${some.message}`)
      .join();
  };
  assert.match(warnings(`${J}.maxmemory=500`, 512), /^1 -Xmx500m leaves no room .* 512 MB/);
  assert.match(warnings(`${J}.maxmemory=64\nwrapper.init.java_opts=-Xmx4G`, 4200), /^2 -Xmx4G/);
  assert.match(warnings(`${J}.additional.1=-XX:MaxRAMPercentage=95.0`, 2048), /^1 -XX:MaxRAM/);
  assert.deepEqual([warnings(`${J}.maxmemory=384`, 512), warnings("", 64)], ["", ""]);
});

testOnce("the output's encoding follows the options that each Java obeys", (box) => {
  const encoding = (version, option, env) =>
    load(box, `${jdk(box, version)}${J}.additional.1=-D${option}`, { env }).encoding;
  const names = ["Cp1252", "MS932", "8859_2", "EUC_JP", "MS949", "KOI8_R", "UTF8", "unheard"];
  assert.deepEqual(
    names.map((name) => encoding("17", `file.encoding=${name}`)),
    ["cp1252", "ms932", "iso8859-2", "euc-jp", "euc-kr", "koi8_r", undefined, undefined],
  );
  assert.equal(encoding("21", "file.encoding=GBK"), undefined);
  assert.equal(encoding("21", "stdout.encoding=GBK"), "gbk");
  assert.equal(encoding("17", "file.encoding=GBK", { LANG: "zh_CN.GBK" }), undefined);
});

testOnce("a sensitive value is refused where only the command line could carry it", (box) => {
  chmodSync(box.write("wrapper.conf"), 0o600);
  const option = load(box, `${J}.additional.1=-Da=%hush|mask%`);
  assert.match(option.errors[0], /:1: .*would be on the command line.*wrapper.app.property/);
  assert.match(
    load(box, "wrapper.app.parameter.1=%hush|mask%").errors[0],
    /parameter.backend=TRUE/,
  );
  box.write("more", "%hush|mask%\n", 0o644);
  const fromFile = load(box, "wrapper.app.parameter_file=more\nwrapper.app.parameter.backend=TRUE");
  assert.match(fromFile.errors[0], /^more:1: .*permissions/);
  box.write("password", "hush-hush\n");
  const secret = load(box, `wrapper.init.secret.PW=password\n${J}.additional.1=-Da=%PW%`);
  assert.deepEqual([secret.errors, secret.warnings.length], [[], 1]);
});

testOnce("a locale that would garble an argument or a variable is named", (box) => {
  const warning = (text, LANG) => load(box, text, { env: { LANG } }).warnings.join();
  const argument = "wrapper.app.parameter.1=café";
  assert.match(warning(argument, "xx_YY.UTF-8"), /:1: .*xx_YY.UTF-8 is not installed. Set LANG=/);
  assert.match(warning(argument, "de_DE.ISO-8859-1"), /is not UTF-8/);
  assert.match(warning("set.NAME=café", "POSIX"), /is not UTF-8/);
  assert.deepEqual([warning(argument, "C.UTF-8"), warning("set.NAME=cafe", "POSIX")], ["", ""]);
});
