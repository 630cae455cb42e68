import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, main, simple, test } from "../../support/box.ts";

test("check reports every problem in one run, and writes and launches nothing", async (box) => {
  const java = box.write("java", "#!/bin/sh\ntouch launched\n", 0o755);
  box.conf({
    ...simple(),
    "java.command": java,
    "shutdown.timeout": "x",
    "ping.timeout": "y",
    "pingg.interval": 1,
    logfile: "log",
    pidfile: "pid",
  });
  const check = box.run(["check", "wrapper.conf"]);
  assert.equal(await check.exit(), 1);
  assertInOrder(
    check.stdout,
    "error: ",
    "shutdown.timeout",
    "error: ",
    "ping.timeout",
    "Did you mean",
    "2 errors, 1 warning.",
  );
  assert.deepEqual(readdirSync(box.dir).sort(), ["java", "wrapper.conf"]);
});

test("check prints the command that is launched, and where each setting came from", async (box) => {
  const java = box.write("java", '#!/bin/sh\nprintf "%s\\n" "$0" "$@"\n', 0o755);
  box.write("more.conf", "\nwrapper.java.maxmemory=64\n");
  box.conf({ ...main("Main", "a b"), "java.command": java, "console.format": "M" });
  const args = [
    box.write("outer.conf", "#include wrapper.conf\n#include more.conf"),
    "wrapper.java.initmemory=8",
  ];
  const [check, init] = [box.run(["check", ...args, "--json"]), box.run(args)];
  assert.deepEqual([await check.exit(), await init.exit()], [0, 0]);
  const { command, settings } = JSON.parse(check.stdout);
  const isForeseen = (argument) => !argument.startsWith("-Dwrapper.init.pipes=");
  // What is known only at a launch appears as <port> and the like, or masked.
  const launched = init.stdout.split("\n").slice(2, -2).filter(isForeseen).map((argument, i) => {
    const [before, after] = command[i].split(/<[\w -]+>|\*{8}/);
    const fits = after !== undefined && argument.startsWith(before) && argument.endsWith(after);
    return fits ? command[i] : argument;
  });
  assert.deepEqual(launched, command);
  const origin = (name) =>
    settings.filter((s) => s.name.endsWith(name)).map((s) => [s.file, s.line]);
  assert.deepEqual(origin("maxmemory"), [[box.path("more.conf"), 2]]);
  assert.deepEqual(origin("initmemory"), [["command line", undefined]]);
});

test("check and the logged command mask what looks like a secret", async (box) => {
  const java = box.write("java", "#!/bin/sh\n", 0o755);
  box.conf({
    ...main(
      "Main",
      "--password",
      "hunter2",
      "--api-key=hunter2",
      "jdbc:x://u:hunter2@db",
      "visible",
    ),
    "java.command": java,
    "java.command.loglevel": "INFO",
    "java.additional.2": "-Djavax.net.ssl.keyStorePassword=hunter2",
    "java.additional.3": "-Djavax.net.ssl.keyStore=store.jks",
    "java.additional.4": "token=hunter2",
    "ntservice.password": "hunter2",
    "set.DB_PASSWORD": "hunter2too",
    "java.additional.5": "-Dlogin=me/%DB_PASSWORD%",
  });
  for (const verb of [["check"], ["check", "--json"], []]) {
    const run = box.run([...verb, "wrapper.conf"]);
    assert.equal(await run.exit(), 0);
    assert.doesNotMatch(run.output, /hunter2/);
    assertInOrder(run.stdout, "store.jks", "visible");
  }
});

test("the umask properties apply to the JVM and to each file", async (box) => {
  const init = box.start({
    ...simple("shell:umask; stat -c %a pid id"),
    umask: "0077",
    "java.umask": "0027",
    pidfile: "pid",
    "java.idfile": "id",
    "java.idfile.umask": "0002",
  });
  assert.equal(await init.exit(), 0);
  assertInOrder(init.stdout, "| 0027\n", "| 600\n", "| 664\n");
});

test("check takes a java command as it was typed", async (box) => {
  const command = ["java", "-Ddb.password=hunter2", "-cp", FIXTURES, "Script"];
  const check = box.run(["check", "--json", "--jvm", "wrapper.ping.timeout=1m", "--", ...command]);
  assert.equal(await check.exit(), 0);
  const report = JSON.parse(check.stdout);
  assert.deepEqual(report.problems, []);
  assertInOrder(report.command.join(" "), "java", "-Ddb.password=********", "Script");
  assert.match(report.command.join(" "), /<built-in bridge>/);

  const wrong = box.run(["check", "--jvm", "wrapper.ping.timeout=soon", "--", "no-java", "Main"]);
  assert.equal(await wrong.exit(), 1);
  assertInOrder(wrong.stdout, "command line: wrapper.ping.timeout: 'soon'", "no-java", "2 errors");
});

test("check warns of an event's or a probe's program that cannot be run", async (box) => {
  box.conf({
    ...simple(),
    "event.jvm_start.command.argv.1": "echo hi",
    "event.jvm_stop.command.argv.1": "echo",
    "event.jvm_stop.command.argv.2": "no-program",
    "init.probe.1.command.argv.1": "bin/gone",
  });
  const check = box.run(["check", "wrapper.conf"]);
  assert.equal(await check.exit(), 0);
  assertInOrder(check.stdout, "run 'echo hi'", "No shell", "run 'bin/gone'", "2 warnings.");
});
