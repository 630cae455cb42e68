import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { ROOT } from "../../../scripts/build/tools.ts";
import { assertInOrder, BINARY, plain, simple, test, testOnce } from "../../support/box.ts";
import { until } from "../../support/process.ts";

test("a WrapperSimpleApp runs with its options, arguments and working folder", async (box) => {
  box.write("work/here");
  const init = box.start({
    ...simple("property:greeting", "property:user.dir", "property:java.library.path", "env:WHO"),
    "java.additional.2": "-Dgreeting=%WHO% and $(more)",
    "java.library.path.1": "a",
    "java.library.path.2": "b",
    "working.dir": "work",
    "set.WHO": "you",
  }, { args: ["wrapper.app.parameter.6=say:from the command line", "--", "say:last"], cwd: "/" });
  assert.equal(await init.exit(), 0);
  assert.equal(init.stderr, "");
  assert.equal(
    init.stdout,
    [
      "wrapper  | --> Wrapper Started as Console",
      "wrapper  | Launching a JVM...",
      "jvm 1    | greeting=you and $(more)",
      `jvm 1    | user.dir=${box.path("work")}`,
      "jvm 1    | java.library.path=a:b",
      "jvm 1    | WHO=you",
      "jvm 1    | from the command line",
      "jvm 1    | last",
      "wrapper  | <-- Wrapper Stopped\n",
    ].join("\n"),
  );
});

for (
  const [kind, app] of Object.entries({ "WrapperSimpleApp": simple, "plain main class": plain })
) {
  for (const [step, code] of [["say:done", 0], ["exit:3", 3], ["throw", 1]]) {
    test(`a ${kind} that ends with ${step} makes the init exit ${code}`, async (box) => {
      const init = box.start(app(step));
      assert.equal(await init.exit(), code);
      assert.equal(init.count("Launching a JVM"), 1);
    });
  }
}

test("the last lines of a JVM that halts are all relayed", async (box) => {
  box.write("tail", "no newline");
  const init = box.start({
    ...simple("count:20000,80", "raw:tail", "halt:9"),
    disable_restarts: "TRUE",
  });
  assert.equal(await init.exit(), 9);
  assert.equal(init.count(/^jvm 1 {4}\| out \d+ o{80}$/), 20000);
  assertInOrder(init.stdout, "out 19999", "jvm 1    | no newline\n", "<-- Wrapper Stopped");
});

test("it runs with no writable disk", async (box) => {
  const readOnly = (folder) => `mount -o remount,bind,ro ${folder}`;
  const shell = `mount --rbind /tmp /tmp && ${readOnly("/tmp")} && ${
    readOnly("/")
  } && [ ! -w /tmp ] && exec "$@"`;
  const init = box.start(simple("say:fine"), { shell });
  assert.equal(await init.exit(), 0);
  assert.match(init.stdout, /jvm 1 {4}\| fine/);
});

const orphans = "shell:for i in $(seq 300); do setsid -f true; done";

test("as PID 1 it reaps every orphan", async (box) => {
  const init = await box.serve(simple(orphans, "serve"));
  await until(async () => (await box.status(init)).orphansReaped === 300);
  assert.deepEqual(init.descendants.map((some) => some.name), ["java"]);
});

test("outside PID 1 it adopts and reaps orphans", async (box) => {
  const init = await box.serve(simple(orphans, "serve"), { shell: '"$@"; exit $?' });
  await until(async () => (await box.status(init)).orphansReaped === 300);
  assert.notEqual((await box.status(init)).pid, 1);
});

test("an internal error stops the JVM cleanly and exits 70", async (box) => {
  const init = await box.serve({
    ...simple("serve", "@hook", "say:saved"),
    "commandfile.enable_tests": true,
  });
  box.command("INTERNAL_ERROR");
  assert.equal(await init.exit(), 70);
  assertInOrder(init.stdout, "jvm 1    | saved", "<-- Wrapper Stopped");
  assert.match(init.stderr, /^wrapper {2}\| Internal error: .*\n$/);
});

test("even a run of internal errors lets the JVM's hooks finish", async (box) => {
  const init = await box.serve({
    ...plain("serve", "@hook", "await:go", "touch:saved"),
    "commandfile.enable_tests": true,
  });
  for (let i = 1; i <= 10; i++) {
    box.command("INTERNAL_ERROR");
    await init.waitFor("Internal error: ", i);
  }
  box.command("INTERNAL_ERROR");
  await until(() => !box.exists("commands"));
  box.write("go");
  assert.equal(await init.exit(), 70);
  assert.ok(box.exists("saved"));
});

const badInputs = {
  "a missing file": [
    (box) => box.run(["nowhere.conf"]),
    /nowhere\.conf: cannot read .*No such file/,
  ],
  "a folder for a file": [(box) => box.run([box.dir]), /not a regular file/],
  "a missing java": [
    (box) => box.start({ ...simple(), "java.command": "/no/java" }),
    /wrapper\.conf:\d+: wrapper\.java\.command: cannot run '\/no\/java': No such file.*Install Java/,
  ],
  "a timeout that is no number": [
    (box) => box.start({ ...simple(), "shutdown.timeout": "soon" }),
    /wrapper\.conf:\d+: wrapper\.shutdown\.timeout: 'soon' is not valid\. Allowed: seconds/,
  ],
  "no main class": [(box) => box.start({}), /wrapper\.java\.mainclass: not set/],
  "a missing working folder": [
    (box) => box.start({ ...simple(), "working.dir": "gone" }),
    /wrapper\.working\.dir: .*gone is not a folder/,
  ],
  "too low a limit of open files": [
    // Deno itself needs more descriptors than the binary's limit here.
    (box) =>
      box.start(simple(), { shell: `ulimit -n ${box.init[0] === BINARY ? 12 : 24}; exec "$@"` }),
    /limit of open files is too low|Too many open files/,
  ],
  "an unknown flag": [(box) => box.run(["--frobnicate"]), /--frobnicate.*--help/],
  "no arguments": [(box) => box.run([]), /name a configuration file/],
  "a stray word": [(box) => box.run([box.conf(simple()), "b"]), /'b' is not name=value/],
};

for (const [name, [start, message]] of Object.entries(badInputs)) {
  test(`${name} gives one clear message and a non-zero exit`, async (box) => {
    const init = start(box);
    assert.ok([1, 2].includes(await init.exit()));
    assert.match(init.stderr, message);
    assert.equal(init.stderr.trimEnd().split("\n").length, 1);
    assert.equal(init.count("Launching"), 0);
  });
}

test("--help and --version work", async (box) => {
  const [help, version] = [box.run(["--help"]), box.run(["--version"])];
  assert.deepEqual([await help.exit(), await version.exit()], [0, 0]);
  assert.match(help.stdout, /wrapper-init \[flags\] CONF/);
  assert.match(version.stdout, /^wrapper-init \d+\.\d+\.\d+ \(\S+ \d/);
});

testOnce("the binary is one ELF file that needs no engine on PATH", async (box) => {
  assert.equal(readFileSync(BINARY).subarray(0, 4).toString("latin1"), "\x7fELF");
  const init = box.spawn(["env", "-i", BINARY, "--", "/bin/echo", "alone"]);
  assert.equal(await init.exit(), 0);
  assert.equal(init.output, "alone\n");
});

testOnce("a program can load a configuration and supervise it through mod.ts", async (box) => {
  box.conf({ ...simple("exit:4"), "java.maxmemmory": "64" });
  const program = box.write(
    "program.ts",
    `
    import * as api from "${ROOT}/mod.ts";
    console.log(Object.keys(api).join());
    try { api.loadConfiguration("missing.conf"); }
    catch (error) { console.log(error instanceof api.ConfigurationError, error.problems.length); }
    const configuration = api.loadConfiguration("wrapper.conf", { overrides: { "My.Key": "1" } });
    console.log(configuration.get("my.key"), configuration.warnings.length);
    Deno.exit(api.supervise(configuration));`,
  );
  const init = box.spawn([Deno.execPath(), "run", "-A", program], { env: { NO_COLOR: "1" } });
  assert.equal(await init.exit(), 4);
  assert.match(init.stdout, /^ConfigurationError,loadConfiguration,supervise\ntrue 1\n1 1\n/);
});
