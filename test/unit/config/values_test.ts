import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { ROOT } from "../../../scripts/build/tools.ts";
import { propertyReference } from "../../../scripts/build/property_reference.ts";
import { TABLE } from "../../../src/config/table/table.ts";
import { NO_EFFECT, UNSUPPORTED } from "../../../src/config/table/unused.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";
import { FORMS } from "../../../src/config/form.ts";
import { Properties } from "../../../src/config/properties.ts";
import { Problems } from "../../../src/config/problem.ts";

/** A property, its text, the value taken, and what the warning says. */
const doubtful = [
  ["java.maxmemory", "%UNSET%", 0, /UNSET is not set.*Using the default, 0/],
  ["java.maxmemory", "0100", 64, /Using 64 MB/],
  ["java.maxmemory", "-1", 0, /Using 0 MB/],
  ["shutdown.timeout", "%UNSET%", 30, /Using the default, 30/],
  ["shutdown.timeout", "-5", 0, /from 0 to.*Using 0/],
  ["ping.interval", "99999", 3600, /Using 3600/],
  ["pausable", "yes", false, /Allowed: TRUE or FALSE\. Using the default, FALSE/],
  ["console.loglevel", "LOUD", "INFO", /Allowed: DEBUG, INFO/],
  ["console.format", "PXM", "PM", /Using PM/],
  ["umask", "22", 0o26, /leading 0.*Using 026/],
  ["ping.timeout.action", "DUMP, REBOOT", [{ type: "dump" }], /Skipping/],
];

for (const [name, text, value, warning] of doubtful) {
  testOnce(`wrapper.${name}=${text} is a warning with the file and line`, (box) => {
    const loaded = load(box, `\nwrapper.${name}=${text}`);
    assert.deepEqual([loaded.get(`wrapper.${name}`), loaded.errors], [value, []]);
    assert.equal(loaded.warnings.length, 1);
    assert.ok(loaded.warnings[0].startsWith(`wrapper.conf:2: wrapper.${name}: `));
    assert.match(loaded.warnings[0], warning);
  });
}

testOnce("a timeout may be quoted or have a fraction", (box) => {
  assert.equal(load(box, 'wrapper.shutdown.timeout="1.5"').get("wrapper.shutdown.timeout"), 1.5);
});

testOnce("near misses get a suggestion", (box) => {
  const misses = {
    "wrapper.shutdown.timout": "wrapper.shutdown.timeout",
    "wraper.java.command": "wrapper.java.command",
    "wrapper.java.aditional.12": "wrapper.java.additional.12",
    "wrapper.java.classpath": "wrapper.java.classpath.1",
    "wrapper.ulimit.nofile": "wrapper.ulimit.nofile.soft",
    "wrapper.app.properties.2": "wrapper.app.property.2",
    "wrapper.event.jvm_stared.command.argv.1": "wrapper.event.jvm_started.command.argv.1",
    "wrapper.event.user_2.comand.block": "wrapper.event.user_2.command.block",
  };
  const { warnings } = load(box, Object.keys(misses).map((name) => `${name}=1`).join("\n"));
  assert.deepEqual(
    warnings.map((text) => text.match(/Did you mean (.*)\?/)?.[1]),
    Object.values(misses),
  );
});

testOnce(
  "what has no meaning here is quiet, what is unsupported warns, and neither is fatal",
  (box) => {
    const quiet = ["ntservice.name", "console.title", "license.key.1", "daemonize", "lang"];
    assert.deepEqual(
      load(box, quiet.map((name) => `wrapper.${name}=x\n`).join("") + "my.own.key=1").warnings,
      [],
    );
    const loud = load(box, "wrapper.java.detach_started=TRUE\nwrapper.acme.colour=blue");
    assert.deepEqual(loud.errors, []);
    assert.match(
      loud.warnings.join("\n"),
      /^.*detach_started: not supported.*\n.*colour: unknown property/,
    );
  },
);

testOnce("an unsupported property says why, and is quiet while it is off", (box) => {
  assert.match(load(box, "wrapper.state_output=TRUE").warnings[0], /Use wrapper.debug=TRUE\.$/);
  assert.deepEqual(load(box, "wrapper.state_output=false").warnings, []);
});

Deno.test("no supported property is also listed as unused", () => {
  const listed = [...NO_EFFECT, ...UNSUPPORTED].flatMap(({ names }) => names);
  assert.deepEqual(listed.filter((name) => TABLE.has(`wrapper.${name}`)), []);
});

Deno.test("every default in the table is a valid value", () => {
  for (const [name, { type, ...row }] of TABLE) {
    for (const text of [row.default, row.commandDefault].filter(Boolean)) {
      const { value, doubt } = type.parse(text);
      assert.ok(value !== undefined && !doubt, name);
    }
  }
});

Deno.test("docs/properties.md is what the table generates", () => {
  assert.equal(readFileSync(`${ROOT}/docs/properties.md`, "utf8"), propertyReference());
});

testOnce("no file, however mangled, makes the parser throw", (box) => {
  const names = [...TABLE.keys()].map((name) =>
    name.replace("<n>", "1").replace("<event>", "user_1")
  );
  const scraps = [
    "%",
    "%A%",
    "%B%",
    "#",
    "##",
    '"',
    "\\",
    "=",
    " ",
    "*",
    "?",
    "[",
    "-",
    "0",
    "1e9",
    "\0",
    "\ufeff",
    "é",
    ".",
    "<n>",
    "\r",
    "TRUE",
    "|mask%",
    "${A}",
    "2g",
    "wrapper.conf",
  ];
  const starts = [
    ...names.map((name) => `${name}=`),
    "set.A=",
    "set.B=",
    "set.default.A=",
    "set.",
    "#include ",
    "@include.required ",
    "#encoding=",
    "@variables.expand=",
    "#properties.on_overwrite.exit=",
    "include ",
    "@",
    "wrapper.",
    "",
  ];
  const line = fc.tuple(
    fc.constantFrom(...starts),
    fc.array(fc.constantFrom(...scraps), { maxLength: 6 }),
  )
    .map(([start, rest]) => start + rest.join(""));
  const file = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.array(line, { maxLength: 30, size: "max" }).map((lines) => lines.join("\n")),
    },
    { weight: 1, arbitrary: fc.uint8Array({ maxLength: 200, size: "max" }) },
  );
  const isExplained = (content) => {
    const { errors, warnings } = load(box, content);
    for (const text of [...errors, ...warnings]) assert.match(text, /^[^\n]+: [^\n]+$/);
  };
  return fc.assert(fc.property(file, isExplained), { seed: 3, numRuns: 1500 });
});

Deno.test("only a CONF and a plain command have a startup timeout by default", () => {
  const timeoutIn = (form) =>
    new Properties(new Map(), new Problems(), FORMS[form]).get("wrapper.startup.timeout");
  assert.deepEqual(["conf", "command", "java", "watch"].map(timeoutIn), [30, 30, 0, 0]);
});
