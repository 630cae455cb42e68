import assert from "node:assert/strict";
import { levelOf } from "../../../src/config/problem.ts";
import { memoryLimit } from "../../../src/os/process/cgroup.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const P = "wrapper.app.parameter";
const levels = ({ config }) => config.problems.list().map(levelOf);

testOnce("on_overwrite.exit makes a redefinition fatal, from its line on", (box) => {
  for (const mark of "#@") {
    const exit = `${mark}properties.on_overwrite.exit`;
    const text = `a=1\na=2\n${exit}=TRUE\nb=1\nB=1\nset.X=1\nset.X=2\n${exit}=FALSE\nb=3`;
    const { errors } = load(box, text);
    assert.equal(errors.length, 2);
    assert.match(errors[0], /^wrapper.conf:5: B: redefined here, after wrapper.conf:4.*Remove/);
    assert.match(errors[1], /^wrapper.conf:7: set.X: /);
  }
});

testOnce("a directive holds in an included file, whose own directives end with it", (box) => {
  box.write("more.conf", "a=1\na=2\n#properties.on_overwrite.exit=FALSE");
  const { errors } = load(box, "#properties.on_overwrite.exit=TRUE\n#include more.conf\na=3");
  assert.deepEqual(errors.map((text) => text.split(": ")[0]), ["more.conf:2", "wrapper.conf:3"]);
});

testOnce("on_overwrite.loglevel sets the level of a redefinition", (box) => {
  box.write("more.conf", "a=3");
  const twice = (directive) => levels(load(box, `${directive}\na=1\na=2\n#include more.conf`));
  assert.deepEqual(twice(""), ["DEBUG", "DEBUG"]);
  assert.deepEqual(twice("#properties.on_overwrite.loglevel=error"), ["ERROR", "ERROR"]);
  assert.deepEqual(twice("@properties.on_overwrite.loglevel=AUTO"), ["WARN", "DEBUG"]);
  assert.deepEqual(twice("#properties.debug"), ["STATUS", "STATUS"]);
});

testOnce("variables.expand turns expansion off for part of a file", (box) => {
  const { args, warnings, environment } = load(
    box,
    `set.A=a\n@variables.expand=FALSE\n${P}.1=%A%%NO%%x|mask%\nset.B=%A%\n` +
      `@variables.expand=TRUE\n${P}.2=%A%%B%`,
  );
  assert.deepEqual([args, warnings], [["%A%%NO%%x|mask%", "a%A%"], []]);
  assert.ok(environment.includes("B=%A%"));
});

testOnce("include.default_mode makes plain includes required", (box) => {
  const mode = "@include.default_mode";
  const { errors } = load(box, `${mode}=required\n#include a\n${mode}=optional\n#include b`);
  assert.equal(errors.length, 1);
  assert.match(errors[0], /^wrapper.conf:2: cannot include a/);
});

testOnce("a directive with a bad value names its line and what is allowed", (box) => {
  const { warnings } = load(box, "@variables.expand=no\n#properties.on_overwrite.loglevel=LOUD");
  assert.match(warnings[0], /:1: @variables.expand: 'no' is not valid.*TRUE or FALSE/);
  assert.match(warnings[1], /:2: .*'LOUD' is not valid/);
});

testOnce("WRAPPER_SYSMEM_<P> is a share of the memory limit, with its unit", (box) => {
  const share = (percent) => Math.floor(memoryLimit() * percent / 100 / 2 ** 20);
  const { options, warnings } = load(
    box,
    "wrapper.java.additional.1=-Xmn%WRAPPER_SYSMEM_2.5%\n" +
      `wrapper.java.maxmemory=%WRAPPER_SYSMEM_10%\n${P}.1=%WRAPPER_SYSMEM_101%`,
  );
  assert.deepEqual(options.slice(0, 2), [`-Xmn${share(2.5)}m`, `-Xmx${share(10)}m`]);
  assert.match(warnings.join(), /^wrapper.conf:3: .*SYSMEM_101 is not set/);
});

testOnce("the service's names are variables, wherever they are set", (box) => {
  const use = `${P}.1=%WRAPPER_NAME%/%WRAPPER_DISPLAYNAME%/%WRAPPER_DESCRIPTION%\n`;
  assert.deepEqual(load(box, use).args, ["wrapper/wrapper/wrapper"]);
  const named = load(box, `${use}wrapper.name=%N%\nwrapper.ntservice.displayname=D\nset.N=n`);
  assert.deepEqual([named.args, named.warnings], [["n/D/D"], []]);
  assert.equal(named.config.variables.get("WRAPPER_NAME"), "n");
});
