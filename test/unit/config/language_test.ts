import assert from "node:assert/strict";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const P = "wrapper.app.parameter";

/** A file, the arguments that it gives, and what its one warning says, if it has one. */
const cases = {
  "a comment ends a value": [`${P}.1=a # b`, ["a"]],
  "## is one #": [`${P}.1=a##b`, ["a#b"]],
  "a quoted # is kept": [`${P}.1="a#b"`, ['"a#b"']],
  "a trailing backslash continues nothing": [`${P}.1=a\\\n${P}.2=b`, ["a\\", "b"]],
  "case, indentation and spaces around = do not matter": [`\t WRAPPER.App.Parameter.1  =  a \t`, [
    "a",
  ]],
  "the last definition wins": [`${P}.1=a\n${P}.1=b`, ["b"]],
  "a value may hold =": [`${P}.1=a=b`, ["a=b"]],
  "prose and banners mean nothing": [`Edit this file with care\n*****\nx y = z\n${P}.1=a`, ["a"]],
  "an empty entry is skipped": [`${P}.1=\n${P}.2=b`, ["b"]],
  "a gap ends a list": [`${P}.1=a\n${P}.3=c`, ["a"], /:2: .*number 2 is missing/],
  "ignore_sequence_gaps orders by number": [
    `wrapper.ignore_sequence_gaps=true\n${P}.100=c\n${P}.20=b`,
    ["b", "c"],
  ],
  "numbers may have leading zeros": [`${P}.01=a\n${P}.02=b`, ["a", "b"]],
  "a property written with a colon is pointed out": [
    `${P}.1: a`,
    [],
    /:1: .*Write it as name=value/,
  ],
  "a variable is used before it is set": [`${P}.1=%A%\nset.A=%B%\nset.B=b`, ["b"]],
  "a variable has the value of its place": [`set.A=1\n${P}.1=%A%\nset.A=%A%2\n${P}.2=%A%`, [
    "1",
    "12",
  ]],
  "set.default yields to the environment": [
    `set.default.HOME=x\nset.default.N=y\n${P}.1=%HOME%%N%`,
    ["/hy"],
  ],
  "set adds to the environment's value once": [`set.HOME=%HOME%:x\n${P}.1=%HOME%`, ["/h:x"]],
  "an unset variable stays": [`${P}.1=%NOPE%/x`, ["%NOPE%/x"], /:1: .*NOPE is not set/],
  "a lone % and ${...} stay": [`${P}.1=50% \${app.home}`, ["50% ${app.home}"]],
  "WRAPPER_PERCENTAGE is a % that opens nothing": [
    `${P}.1=%WRAPPER_PERCENTAGE%HOME%WRAPPER_PERCENTAGE%`,
    ["%HOME%"],
  ],
  "built-in variables are set": [`${P}.1=%WRAPPER_OS%%WRAPPER_FILE_SEPARATOR%%WRAPPER_BITS%`, [
    "linux/64",
  ]],
  "quotes stay unless stripped": [`${P}.1="a b"`, ['"a b"']],
  "quotable strips quotes and escapes": [`${P}.1="  a\\"b\\\\c\\n"\n${P}.1.quotable=TRUE`, [
    '  a"b\\c\\n',
  ]],
  "an entry's stripquotes outranks the default": [
    `${P}.default.stripquotes=TRUE\n${P}.1="a"\n${P}.2="b"\n${P}.2.stripquotes=FALSE`,
    ["a", '"b"'],
  ],
  "a missing optional include is skipped": [
    `#include ../conf/license-%WRAPPER_HOST_NAME%.conf\n${P}.1=a`,
    ["a"],
  ],
  "an unknown directive is pointed out": ["@variables.explode=FALSE", [], /:1: the directive/],
};

for (const [name, [text, args, warning]] of Object.entries(cases)) {
  testOnce(name, (box) => {
    const loaded = load(box, text, { env: { HOME: "/h" } });
    assert.deepEqual(loaded.args, args);
    assert.deepEqual(loaded.errors, []);
    assert.equal(loaded.warnings.length, warning ? 1 : 0, loaded.warnings.join("\n"));
    if (warning) assert.match(loaded.warnings[0], warning);
  });
}

testOnce("includes nest, take variables, and start at the main file's folder", (box) => {
  box.write("sub/one.conf", `${P}.1=one\n${P}.2=one\n@include.required two.conf`);
  box.write("two.conf", `${P}.2=two\n${P}.3=two`);
  box.write("not.conf", `${P}.4=no`);
  const loaded = load(box, `set.D=sub\n#include %D%/one.conf\n# include not.conf\n${P}.3=main`);
  assert.deepEqual(loaded.args, ["one", "two", "main"]);
});

testOnce("--bin-dir moves the start of relative paths", (box) => {
  box.write("bin/x/keep");
  box.write("lib/more.conf", "wrapper.working.dir=x");
  assert.equal(
    load(box, "#include ../lib/more.conf", { binDir: "bin" }).config.workingDir,
    box.path("bin/x"),
  );
});

testOnce("no file can change what the command line set", (box) => {
  const loaded = load(box, `${P}.1=file\nset.A=file\n${P}.2=%A%`, {
    overrides: [`${P}.1=a#b`, "set.A=line"],
    args: ["%A%", '"q"'],
  });
  assert.deepEqual(loaded.args, ["a#b", "line", "%A%", '"q"']);
  assert.ok(loaded.environment.includes("A=line"));
});

const chain = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");

/** A file, and what its first error says. */
const refusals = {
  "a missing required include": [
    "\n#include.required gone.conf",
    /^wrapper.conf:2: cannot include gone.conf: No such/,
  ],
  "an include cycle": ["#include wrapper.conf", /^wrapper.conf:1: .*includes itself/],
  "a variable that expands to itself": [`set.A=x%A%\n${P}.1=%A%`, /A expands to itself/],
  "two variables that expand to each other": [
    `set.A=%B%\nset.B=%A%\n${P}.1=%A%`,
    /expands to itself/,
  ],
  "a variable that doubles forty times": [
    `set.V0=ha\n${chain(40, (i) => `set.V${i + 1}=%V${i}%%V${i}%`)}`,
    /passes a limit/,
  ],
  "a doubling of nothing, defined backwards": [
    `${P}.1=%V0%\n${chain(60, (i) => `set.V${i}=%V${i + 1}%%V${i + 1}%`)}\nset.V60=`,
    /passes a limit/,
  ],
  "a file over the size limit": ["#".repeat(9 << 20), /larger than the limit of 8 MiB/],
  "a NUL in a value": [`#\n${P}.1=a\0b`, /^wrapper.conf:2: .*not valid in the file's encoding/],
};

for (const [name, [text, error]] of Object.entries(refusals)) {
  testOnce(`${name} is refused`, (box) => assert.match(load(box, text).errors[0] ?? "", error));
}

testOnce("includes are limited in depth and in number", (box) => {
  for (let i = 0; i < 12; i++) box.write(`deep${i}`, `#include deep${i + 1}`);
  assert.match(load(box, "#include deep0").errors[0], /nest more than 10 deep/);
  for (let i = 0; i < 9; i++) box.write(`wide${i}`, `#include wide${i + 1}\n`.repeat(20));
  assert.match(load(box, "#include wide0").errors[0], /pass 1000 files/);
});
