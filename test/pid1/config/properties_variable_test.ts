import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { run } from "../../../scripts/build/tools.ts";
import { BINARY, simple, test, testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const variable = (text) => ({ env: { WRAPPER_INIT_PROPERTIES: text } });

testOnce("the command line wins over the variable, and that over the file", (box) => {
  const { config, errors, warnings } = load(box, "a=file\nb=file\nc=file", {
    overrides: ["a=typed"],
    ...variable("a=variable B=first b=variable"),
  });
  const found = ["a", "b", "c"].map((name) => config.properties.all.get(name).text);
  assert.deepEqual([found, errors, warnings], [["typed", "variable", "file"], [], []]);
});

testOnce("the variable reads alike however YAML, an env file or Windows wrote it", (box) => {
  const [name, delay] = ["wrapper.name='a #b'", "wrapper.restart.delay=7"];
  for (
    const text of [
      `${name} ${delay}`,
      `  ${name}\n\n\t${delay}\n`,
      `\ufeff${name}\r\n${delay}\r\n`,
      `${name} \\\n  ${delay}`,
      `${name} \\\r\n  ${delay}\r`,
      `"${name} ${delay}"`,
      `"wrapper.name=a #b" "" '${delay}'`,
      `wrapper.name=a\\ #b ${delay}`,
    ]
  ) {
    const { get, errors, warnings } = load(box, "", variable(text));
    const found = [get("wrapper.name"), get("wrapper.restart.delay"), ...errors, ...warnings];
    assert.deepEqual(found, ["a #b", 7], text);
  }
  assert.deepEqual(load(box, "", variable(" \n")).errors, []);
});

testOnce("a mistake in the variable names it, and shows no secret", (box) => {
  const expected = {
    "db.password=open hunter2": /word 2 is not name=value\. Put quotes/,
    "wrapper.init.java_opts=-Xmx1g -Dpassword=hunter2": /word 2 .*Put quotes/,
    "db.password='hunter2": /a quote is not closed/,
    "wrapper.name = a": /word 1 .*no spaces/,
    "wrapper.name: a": /word 1 .*with '='/,
    "a=1\n# note\n": /word 2 .*Remove the comment/,
    "- a=1\n- b=2": /word 1 .*dashes/,
    "-Dwrapper.name=a": /word 1 .*'-D'/,
    "wrapper.name=a,wrapper.debug=TRUE": /word 1 is read as one property/,
    "wrapper.name=a\u00a0wrapper.debug=TRUE": /no-break space/,
    "wrapper.restart.delay=soon": /wrapper\.restart\.delay: .*'soon'/,
    "wrapper.restart.dealy=1": /wrapper\.restart\.delay/,
    "wrapper.app.parameter.1=%hunter2|mask%": /every child inherits/,
  };
  for (const [text, message] of Object.entries(expected)) {
    const { errors, warnings } = load(box, "", variable(text));
    const said = [...errors, ...warnings].join("\n");
    assert.match(said, /^WRAPPER_INIT_PROPERTIES: /, text);
    assert.match(said, message);
    assert.doesNotMatch(said, /hunter2/);
  }
});

test("a plain command takes the variable, and inherits it", async (box) => {
  const text = "set.WHERE=%WRAPPER_OS% set.WHO='a b'";
  const script = 'echo "$WHERE,$WHO,$WRAPPER_INIT_PROPERTIES"';
  const init = box.run(["--", "sh", "-c", script], variable(text));
  assert.deepEqual([await init.exit(), init.output], [0, `linux,a b,${text}\n`]);
  const refused = box.run(["--", "echo", "ran"], variable("oops"));
  assert.deepEqual([await refused.exit(), refused.stdout], [1, ""]);
});

testOnce("the stand-ins do not read the variable", async (box) => {
  for (const name of ["tini", "dumb-init"]) {
    symlinkSync(BINARY, box.path(name));
    const init = box.spawn([box.path(name), "--", "echo", "ran"], variable("oops"));
    assert.deepEqual([await init.exit(), init.output], [0, "ran\n"]);
  }
});

testOnce("check and the dumps give the variable's settings, masked", async (box) => {
  const options = variable(
    "wrapper.app.parameter.1=--password wrapper.app.parameter.2=hunter2 set.DB_TOKEN=hunter3 " +
      "wrapper.environment.dump.loglevel=STATUS wrapper.properties.dump.loglevel=STATUS",
  );
  const conf = box.conf({ "java.mainclass": "Absent", "disable_restarts": "TRUE" });
  const checked = await box.finish([BINARY, "check", "--json", conf], options);
  const setting = JSON.parse(checked.stdout).settings.find(({ name }) => name.endsWith("ter.2"));
  assert.deepEqual([setting.file, setting.value], ["WRAPPER_INIT_PROPERTIES", "********"]);
  const init = box.run([conf], options);
  await init.exit();
  assert.match(init.output, /WRAPPER_INIT_PROPERTIES=\*{8}\n/);
  assert.doesNotMatch(checked.output + init.output, /hunter/);
});

testOnce("the variable outlasts a reload", async (box) => {
  const settings = (word) => ({
    ...simple("shell:echo $FIXED $FREE", "serve"),
    "restart.reload_configuration": "TRUE",
    "set.FIXED": word,
    "set.FREE": word,
  });
  const init = await box.serve(settings("old"), variable("set.FIXED=variable"));
  box.conf(settings("new"));
  box.command("RESTART");
  await init.waitFor("serving", 2);
  assert.deepEqual(init.output.match(/(?<=\| )variable \w+/g), ["variable old", "variable new"]);
});

testOnce("start and train take the variable", async (box) => {
  run(["jar", "cfe", box.path("app.jar"), "Script", "-C", FIXTURES, "."]);
  box.conf({ ...simple("serve"), "java.classpath.1": "app.jar" });
  const session = box.run([], {
    shell: `"$@" train wrapper.conf && "$@" start wrapper.conf && "$@" stop`,
    ...variable("wrapper.logfile=log wrapper.init.cache=cache wrapper.init.ready.trigger=serving"),
  });
  assert.equal(await session.exit(), 0, session.output);
  assert.ok(box.exists("cache"));
  assert.match(box.read("log"), /Command 'stop'|Shutting down with exit code/);
});
