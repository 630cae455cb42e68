// Files as people type them.

import assert from "node:assert/strict";
import { OLD_NAMES } from "../../../src/config/table/aliases.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const J = "wrapper.java";

/** For each property, the texts that it reads with no complaint, and their values. */
const meant = {
  "java.maxmemory": {
    "2g": 2048,
    "2 GB": 2048,
    "1.5Gi": 1536,
    "512M": 512,
    '"512"': 512,
    "512.0": 512,
    "524288k": 512,
    "1 gigabyte": 1024,
  },
  "shutdown.timeout": { "30s": 30, "2m": 120, "2 Minutes": 120, "1h30m": 5400, "250ms": 0.25 },
  "log.lf_delay.threshold": { "2s": 2000, "50ms": 50, "50": 50 },
  "logfile.maxsize": { "10m": 10 << 20, "1.5 KiB": 1536, "100": 100, "100b": 100 },
  "java.maxmemory.percent": { "75%": 75, "12.5": 12.5, "0.5%": 0.5 },
  "ping.timeout.action": Object.fromEntries(
    ['"DUMP, RESTART"', '"DUMP","RESTART"', "dump;restart"]
      .map((text) => [text, [{ type: "dump" }, { type: "restart" }]]),
  ),
  "umask": { "0x12": 0o22, '"0027"': 0o27 },
};

for (const [name, values] of Object.entries(meant)) {
  testOnce(`wrapper.${name} is read as it was meant`, (box) => {
    for (const [text, value] of Object.entries(values)) {
      const { get, errors, warnings } = load(box, `wrapper.${name}=${text}`);
      assert.deepEqual([get(`wrapper.${name}`), errors, warnings], [value, [], []], text);
    }
  });
}

const unreadable = {
  "java.maxmemory": ["1,024", "1.024", "1 024", "1.5", "2 gigs", "-Xmx2g", "75%", "1e3", "lots"],
  "shutdown.timeout": ["1,5", "30x", "1m30", "s", "1:30", "1m-2m", "0x10"],
  "logfile.maxsize": ["1,000k", "10mm"],
  "logfile.maxfiles": ["5s", "2.5"],
  "java.maxmemory.percent": ["12,5"],
};

testOnce("a number that cannot be read is refused", (box) => {
  for (const [name, texts] of Object.entries(unreadable)) {
    for (const text of texts) {
      const [error = ""] = load(box, `wrapper.${name}=${text}`).errors;
      assert.ok(error.startsWith(`wrapper.conf:1: wrapper.${name}: '${text}' is not valid`), text);
    }
  }
});

testOnce("an old name works, and today's name wins in either order", (box) => {
  const samples = [
    ["wrapper.anchor.poll_interval", "7", 7, "9", 9],
    ["wrapper.command.poll_interval", "7", 7, "9", 9],
    ["wrapper.ntservice.name", "old", "old", "new", "new"],
    ["wrapper.ntservice.pausable", "TRUE", true, "FALSE", false],
    ["wrapper.ntservice.pausable.stop_jvm", "FALSE", false, "TRUE", true],
  ];
  for (const [old, oldText, oldValue, newText, newValue] of samples) {
    const name = OLD_NAMES.get(old);
    const lines = [`${old}=${oldText}`, `${name}=${newText}`];
    const read = (text) => {
      const { get, warnings } = load(box, text);
      assert.deepEqual(warnings, []);
      return get(name);
    };
    assert.equal(read(lines[0]), oldValue, old);
    assert.equal(read(lines.join("\n")), newValue, old);
    assert.equal(read(lines.toReversed().join("\n")), newValue, old);
  }
});

testOnce("the unnumbered library path replaces the list", (box) => {
  const alone = load(box, `${J}.library.path=a:b`);
  assert.deepEqual([alone.options, alone.warnings], [["-Djava.library.path=a:b"], []]);
  const both = load(box, `${J}.library.path=a\n${J}.library.path.1=c`);
  assert.deepEqual(both.options, ["-Djava.library.path=a"]);
  assert.match(both.warnings[0], /:2: .*replaces the list/);
  const empty = load(box, `${J}.library.path=\n${J}.library.path.1=c`);
  assert.deepEqual([empty.options, empty.warnings], [["-Djava.library.path=c"], []]);
});

const mistakes = {
  [`${J}.additional.1=-Xmx1g -Xms1g`]: /as one option/,
  [`${J}.additional.1=-Da=b\t--enable-preview`]: /as one option/,
  [`${J}.additional.1=--add-opens java.base/java.io=ALL-UNNAMED`]: /Join the option and its value/,
  [`${J}.additional.1=-Xmx 1g`]: /part of the option's name/,
  [`${J}.additional.1=-Da = b`]: /part of the option's name/,
  [`${J}.additional.1=-cp a.jar`]: /wrapper.java.classpath/,
  ["wrapper.app.parameter.1=--port 8080"]: /as one argument/,
  [`${J}.maxmemory.percent=0.75`]: /Using 0.75%/,
  [`${J}.additional.1=-Dhome=$app_home/x`]: /Write %app_home%/,
  [`${J}.additional.1=-Dhost=$(hostname)`]: /no shell runs here/,
  [`${J}.additional.1=-XX:\u2013UseG1GC`]: /typographic dash/,
  [`${J}.additional.1=-Da=b\u200b`]: /invisible character/,
  ['wrapper.logfile="my app.log"']: /quotes become part of the path/,
  ["#INCLUDE more.conf"]: /Write it as #include FILE/,
  [`${J}.additional.1=-Dhome=\${HOME}`]: /Write %HOME%/,
  [`${J}.additional.1=-Dhome=$APP_HOME/x`]: /Write %APP_HOME%/,
  [`wrapper.app.parameter.1=\${PORT:-80}`]: /Write %PORT%/,
  [`${J}.classpath.1=\${app.base}/a.jar`]: /Write %app.base%/,
  [`set.LIB=\${HOME}/lib`]: /Write %HOME%/,
  [`#include \${HOME}/more.conf`]: /does not exist.*Write %HOME%/,
  [`${J}.classpath.1=..\\lib\\app.jar`]: /does not separate folders/,
  [`${J}.library.path.1=lib\\native`]: /does not separate folders/,
  [`${J}.additional.1=-Dconf=..\\conf`]: /does not separate folders/,
  [`wrapper.app.parameter.1=conf\\app.xml`]: /does not separate folders/,
  [`${J}.classpath.1=a.jar;b.jar`]: /does not separate paths/,
  ["wrapper.logfile=C:\\logs\\a.log"]: /Windows drive/,
  ["wrapper.logfile=~/a.log"]: /%HOME%/,
  [`${J}.additional.1=\u2013Xmx1g`]: /typographic dash/,
  ["wrapper.app.parameter.1=\u2014port"]: /typographic dash/,
  [`${J}.additional.1=-Dname=\u201ca\u201d`]: /typographic quotes/,
  [`${J}.additional.1=-Da=b \\`]: /does not continue/,
  ["include ../conf/more.conf"]: /Write it as #include FILE/,
  ["include=more.conf"]: /Write it as #include FILE/,
  ["include.required more.conf"]: /Write it as #include.required FILE/,
  ["#include=more.conf"]: /Write it as #include FILE/,
  ['#include "more.conf"']: /without quotes/,
  ["export JAVA_HOME=/opt/java"]: /Write it as set.JAVA_HOME=VALUE/,
  ["-Dname=value"]: /wrapper.java.additional/,
  [`${J}.app.mainclass=Main`]: /YAJSW/,
};

testOnce("a habit from elsewhere gets a warning with its line and the remedy", (box) => {
  for (const [line, remedy] of Object.entries(mistakes)) {
    const { warnings, errors } = load(box, `\n${line}`);
    assert.deepEqual(errors, [], line);
    assert.ok(warnings.some((text) => /^wrapper.conf:2: /.test(text) && remedy.test(text)), line);
  }
});

testOnce("a main class with arguments or typographic quotes gets a warning", (box) => {
  const warnings = (text) => load(box, "", { overrides: [`${J}.mainclass=${text}`] }).warnings;
  assert.match(warnings("Main start")[0], /Put arguments in wrapper.app.parameter/);
  assert.match(warnings("\u201cMain\u201d")[0], /typographic quotes/);
});

const harmless = [
  `${J}.additional.1=-Dformat=%msg|encoded%n`,
  `${J}.additional.1=-Dformat=%date-ISO8601|level%-5p`,
  "wrapper.app.parameter.1=--title=My Service",
  "#Include the files below.",
  `${J}.additional.1=-Dname="a -b"`,
  `${J}.additional.1=-Dname=My Service - Test`,
  `${J}.additional.1=-XX:OnOutOfMemoryError=kill -9 %p`,
  `${J}.additional.1=-Dlog=\${sys:base}/\${catalina.base}`,
  `${J}.additional.1=-Dpattern=\\d+\\.\\w`,
  `${J}.additional.1=-Dformat=%d|%level|x%n`,
  `${J}.additional.1=-Durl=x://host/a`,
  "wrapper.app.parameter.1=com.example.Outer$INNER",
  "wrapper.app.parameter.1=It\u2019s 9\u20135",
  "wrapper.event.jvm_start.command.argv.1=echo ${HOME}",
  "wrapper.event.jvm_restart.email.body=Restarted.\\n\\nPlease check.",
  "wrapper.logfile=logs\\a.log",
  "wrapper.ntservice.name=${name} %UNSET%",
  "Include the files below.",
  "# include more.conf",
];

testOnce("what only looks like a mistake is quiet", (box) => {
  for (const line of harmless) {
    const { warnings, errors } = load(box, line);
    assert.deepEqual([...errors, ...warnings], [], line);
  }
});

testOnce("each unset variable gets one warning, and check lists its other uses", (box) => {
  const { warnings, config } = load(
    box,
    `${J}.additional.1=-Da=%ONE%\n${J}.additional.2=-Db=%ONE%%TWO%\nwrapper.app.parameter.1=%TWO%`,
  );
  assert.deepEqual(warnings.map((text) => text.match(/:(\d): .*variable (\w+)/).slice(1)), [
    ["1", "ONE"],
    ["2", "TWO"],
  ]);
  assert.deepEqual(config.problems.list("note").map(({ line }) => line), [2, 3]);
});
