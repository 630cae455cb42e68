import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { assertInOrder, main, simple, test, testOnce } from "../../support/box.ts";
import { awaiting, command } from "../../support/logging.ts";

const DUMPS = { "environment.dump.loglevel": "INFO", "properties.dump.loglevel": "STATUS" };

test("a mounted secret reaches a plain command, and no report", async (box) => {
  box.write("mounted", "tiger9\n");
  const args = [
    "wrapper.init.secret.dbLogin=mounted",
    "set.URL=db/%dbLogin%",
    "wrapper.environment.dump=TRUE",
    "--",
    "sh",
    "-c",
    'printf "%s %s" "$dbLogin" "$URL" > seen',
  ];
  const check = box.run(["check", ...args]);
  const init = box.run(args);
  assert.deepEqual([await check.exit(), await init.exit()], [0, 0]);
  assert.equal(box.read("seen"), "tiger9 db/tiger9");
  assert.match(check.stdout, /wrapper.init.secret.dbLogin=mounted/);
  assertInOrder(init.output, "----C | URL=db/********", "----C | dbLogin=********");
  assert.doesNotMatch(check.output + init.output, /tiger9/);
});

testOnce("a secret is masked as the JDK escapes it in properties, XML and a URL", async (box) => {
  const word = box.write("word", 'a=b:c\\d "é" <&tiger9\n');
  const init = box.start({ ...main("Escapes"), "init.secret.WORD": word, "set.LC_ALL": "C.UTF-8" });
  await init.exit();
  assertInOrder(init.stdout, "word=********\n", '"word">********</entry>', "query ******** end");
});

testOnce("a secret is masked when its line pauses in the middle of it", async (box) => {
  const settings = [`init.secret.WORD=${box.write("word", "tiger9lion")}`, "console.format=PM"];
  const init = command(box, settings, `printf 'it is tiger'; ${awaiting("go")}; echo 9lion.`);
  await init.waitFor("it is ");
  box.write("go");
  assert.deepEqual([await init.exit(), init.stdout], [0, "jvm 1    | it is ********.\n"]);
});

test("a missing secret prevents the launch", async (box) => {
  const init = box.run(["wrapper.init.secret.A=gone", "--", "touch", "launched"]);
  assert.equal(await init.exit(), 1);
  assert.match(init.stderr, /wrapper.init.secret.A: cannot read .*gone/);
  assert.ok(!box.exists("launched"));
});

test("masked values reach the JVM, but not its command line, check or the debug log", async (box) => {
  const conf = box.conf({
    ...simple("shell:cat /proc/$PPID/cmdline > cmdline; echo %tiger9|mask% > seen"),
    ...DUMPS,
    "app.parameter.backend": "TRUE",
    "app.property.1": "login=%lion77|mask%",
    "app.property.2": "plain=puma55",
    "debug": "TRUE",
    "logfile": "log",
  });
  chmodSync(conf, 0o600);
  for (const verb of [["check"], ["check", "--json"], []]) {
    const run = box.run([...verb, conf]);
    assert.equal(await run.exit(), 0);
    assert.match(run.stdout, /echo \*{8} > seen/);
    assert.doesNotMatch(run.output, /tiger9|lion77|puma55/);
  }
  assert.equal(box.read("seen"), "tiger9\n");
  assert.match(box.read("cmdline"), /WrapperSimpleApp/);
  assert.doesNotMatch(box.read("cmdline") + box.read("log"), /tiger9|lion77|puma55/);
});

test("the dumps show each source, and follow a reload", async (box) => {
  const properties = {
    ...simple("serve"),
    ...DUMPS,
    "restart.reload_configuration": "TRUE",
    "properties.dump.format": "SFCNV",
    "ntservice.password": "tiger9",
    "set.COLOUR": "red",
  };
  const options = { args: ["wrapper.name=shop"], env: { API_TOKEN: "lion77" } };
  const init = await box.serve(properties, options);
  assertInOrder(
    init.stdout.replace(/ +/g, " "),
    "Environment variables (Source | Name=Value) BEGIN:",
    "P---- | API_TOKEN=********",
    "----C | COLOUR=red",
    "---W- | WRAPPER_OS=linux",
    "Wrapper configuration properties BEGIN:",
    "C | F | command line | wrapper.name | shop",
    "F | | wrapper.conf | wrapper.ntservice.password | ********",
    "Wrapper configuration properties END:",
  );
  box.conf({ ...properties, "set.COLOUR": "blue" });
  box.command("RESTART");
  await init.waitFor("COLOUR=blue");
});

test("wrapper.property_warning.loglevel moves the warnings about values", async (box) => {
  const logged = async (level) => {
    const init = box.run([
      "wrapper.console.format=LM",
      `wrapper.property_warning.loglevel=${level}`,
      "wrapper.name=%UNSET%",
      "--",
      "true",
    ]);
    assert.equal(await init.exit(), 0);
    return init.output;
  };
  assert.match(await logged("ERROR"), /ERROR .*UNSET is not set/);
  assert.doesNotMatch(await logged("NONE"), /UNSET/);
});
