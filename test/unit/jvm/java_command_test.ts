import assert from "node:assert/strict";
import { memoryLimit } from "../../../src/os/process/cgroup.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const J = "wrapper.java";

testOnce("options come in Tanuki's order, and one without a dash is skipped", (box) => {
  const loaded = load(
    box,
    `${J}.maxmemory=64\n${J}.initmemory=128\n${J}.additional.1=java.base/x=y\n${J}.additional.2=-Da -Db`,
  );
  assert.deepEqual(loaded.options, ["-Da -Db", "-Xms128m", "-Xmx128m", "-Djava.library.path=./"]);
  assert.match(loaded.warnings.join("\n"), /:3: .*is skipped/);
});

testOnce("wildcards give files in natural order, and nothing where nothing matches", (box) => {
  for (const name of ["b.jar", "a10.jar", "a9.jar", "a.jar", ".hidden.jar", "c.txt"]) {
    box.write(`lib/${name}`);
  }
  assert.deepEqual(
    load(box, `${J}.classpath.1=l?b/*.jar\n${J}.classpath.2=no/*\n${J}.classpath.3=gone\\x.jar`)
      .classpath,
    ["lib/a9.jar", "lib/a10.jar", "lib/a.jar", "lib/b.jar", "gone\\x.jar"],
  );
  assert.deepEqual(load(box, `${J}.classpath.1=no/*.jar`).classpath, ["./"]);
});

testOnce("a wildcard of many stars takes no time to fail", (box) => {
  box.write(`lib/${"a".repeat(200)}`);
  assert.deepEqual(load(box, `${J}.classpath.1=lib/${"*a".repeat(50)}b`).classpath, ["./"]);
});

testOnce(
  "use_environment moves the classpath, and append_system_path adds LD_LIBRARY_PATH",
  (box) => {
    const loaded = load(
      box,
      `${J}.classpath.1=x\n${J}.classpath.use_environment=true\n${J}.library.path.1=y\n${J}.library.path.append_system_path=true`,
      { env: { LD_LIBRARY_PATH: "/z", CLASSPATH: "old" } },
    );
    assert.ok(!loaded.argv.includes("-classpath"));
    assert.deepEqual(loaded.environment.filter((e) => e.startsWith("CLASSPATH=")), [
      "CLASSPATH=x:<built-in bridge>",
    ]);
    assert.deepEqual(loaded.options, ["-Djava.library.path=y:/z"]);
  },
);

testOnce("a working folder written for Windows is found", (box) => {
  box.write("a/b/keep");
  assert.equal(load(box, "wrapper.working.dir=a\\b\\").config.workingDir, box.path("a/b"));
});

const LINES = 'one "two words" %HOME% # comment\n\nlast\n';
/** A first line, further properties, the arguments, and whether there is a warning. */
const parameterFiles = {
  "3.5, by its #encoding": ["#encoding=UTF-8\n", "", ["one", '"two words"', "/h", "last"]],
  "3.5, by stripquotes": ["@encoding=UTF-8\n", "stripquotes=TRUE", [
    "one",
    "two words",
    "/h",
    "last",
  ]],
  "3.6, by its @encoding": ["@encoding=UTF-8\n", "", ['one "two words" /h', "last"]],
  "3.6, by quotable=FALSE": ["#encoding=UTF-8\n", "quotable=FALSE", ['one "two words" /h', "last"]],
  "3.6, by quotable=TRUE": ["@encoding=UTF-8\n", "quotable=TRUE", [
    "one",
    "two words",
    "/h",
    "last",
  ]],
  "3.5 with a warning, when nothing tells": ["", "", ["one", '"two words"', "/h", "last"], true],
};

for (const [name, [header, setting, args, warns]] of Object.entries(parameterFiles)) {
  testOnce(`a parameter file is read as ${name}`, (box) => {
    box.write("more", header + LINES);
    const text = `wrapper.app.parameter_file=more\n${
      setting && `wrapper.app.parameter_file.${setting}`
    }`;
    const loaded = load(box, text, { env: { HOME: "/h" } });
    assert.deepEqual([loaded.args, loaded.warnings.length], [args, warns ? 1 : 0]);
  });
}

testOnce("a typing mistake in a parameter file is named with its line", (box) => {
  box.write("more", "#encoding=UTF-8\n-Dhome=${HOME}\n");
  const { warnings } = load(box, `${J}.additional_file=more`, { env: { HOME: "/h" } });
  assert.match(warnings[0], /^more:2: .*%HOME%/);
});

testOnce("a missing parameter file is an error unless it is not required", (box) => {
  assert.match(load(box, `${J}.additional_file=gone`).errors[0], /:1: .*cannot read gone/);
  assert.deepEqual(
    load(box, `${J}.additional_file=gone\n${J}.additional_file.required=false`).errors,
    [],
  );
});

testOnce("a memory percentage is of the cgroup's limit", (box) => {
  const half = Math.floor(memoryLimit() / 2 ** 21);
  assert.equal(load(box, `${J}.maxmemory.percent=50`).options[0], `-Xmx${half}m`);
});
