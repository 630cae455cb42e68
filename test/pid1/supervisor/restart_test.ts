import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { procField } from "../../../scripts/build/observe.ts";
import { assertInOrder, plain, simple, test, testOnce } from "../../support/box.ts";
import { kill } from "../../support/process.ts";

const again = ["@again", "exit:0"];

/** Properties, then the exit code, the number of JVMs, and a line of the log. */
const rules = {
  "on_exit.<n>=RESTART restarts on that code": [
    { ...simple("exit:4", ...again), "on_exit.4": "restart" },
    0,
    2,
    "on_exit trigger matched.  Restarting the JVM.  (Exit code: 4)",
  ],
  "on_exit.<n>=SHUTDOWN outranks the default": [
    {
      ...simple("exit:4", "@again", "exit:5"),
      "on_exit.default": "RESTART",
      "on_exit.5": "SHUTDOWN",
    },
    5,
    2,
    "(Exit code: 4)",
  ],
  "a plain main class restarts by its exit code too": [
    { ...plain("exit:4", ...again), "on_exit.4": "RESTART" },
    0,
    2,
    "on_exit trigger matched.",
  ],
  "a halt is a crash, even with code 0": [
    simple("halt:0", ...again),
    0,
    2,
    "JVM exited unexpectedly.",
  ],
  "an explicit on_exit.<n> also matches a crash": [
    { ...simple("halt:3"), "on_exit.3": "SHUTDOWN" },
    3,
    1,
    "JVM exited unexpectedly.",
  ],
  "max_failed_invocations gives up with the last code": [
    { ...simple("halt:6"), max_failed_invocations: 3 },
    6,
    3,
    "There were 3 failed launches in a row, each lasting less than 300 seconds.  Giving up.",
  ],
  "giving up never exits 0": [
    { ...simple("halt:0"), max_failed_invocations: 2 },
    1,
    2,
    "Giving up.",
  ],
  "a run that lasts successful_invocation_time is no failure": [
    {
      ...simple("sleep:300", "halt:1", ...again),
      max_failed_invocations: 1,
      successful_invocation_time: 0.1,
    },
    0,
    2,
    "JVM exited unexpectedly.",
  ],
  "disable_restarts ends after a crash": [
    { ...simple("halt:6"), disable_restarts: "TRUE" },
    6,
    1,
    "Automatic JVM Restarts disabled.  Shutting down.",
  ],
  "disable_restarts ends after a requested restart": [
    { ...simple("restart"), disable_restarts: "TRUE" },
    0,
    1,
    "JVM Restarts disabled.  Shutting down.",
  ],
  "disable_restarts.automatic allows a requested restart, but none after a crash": [
    { ...simple("restart", "@again", "halt:6"), "disable_restarts.automatic": "TRUE" },
    6,
    2,
    "JVM requested a restart.",
  ],
  "a JVM that cannot load is retried": [
    { ...simple(), "java.additional.2": "-XX:+NoSuchFlag", max_failed_invocations: 2 },
    1,
    2,
    "JVM exited while loading the application.",
  ],
};

for (const [name, [properties, code, launches, line]] of Object.entries(rules)) {
  test(name, async (box) => {
    const init = box.start(properties);
    assert.equal(await init.exit(), code);
    assert.equal(init.count("Launching a JVM..."), launches);
    assert.ok(init.output.includes(line));
  });
}

for (const [kind, app] of Object.entries({ simple, plain })) {
  test(`a killed ${kind} JVM is named, restarted, and in the end gives 128+n`, async (box) => {
    const init = await box.serve({ ...app("serve"), max_failed_invocations: 2 });
    kill(init.jvmPid, "KILL");
    await init.waitFor("jvm 2    | serving");
    kill(init.jvmPid, "KILL");
    assert.equal(await init.exit(), 137);
    assert.equal(init.count("JVM received a signal SIGKILL (9)."), 2);
    assert.equal(init.count("JVM exited unexpectedly."), 2);
  });
}

test("restart.delay grows by the back-off factor, up to the cap", async (box) => {
  const settings = [
    "on_exit.default=RESTART",
    "restart.delay=0.1",
    "init.restart.backoff=3",
    "init.restart.max_delay=0.5",
    "max_failed_invocations=4",
  ];
  const init = box.run([
    ...settings.map((s) => `wrapper.${s}`),
    "--",
    "cut",
    "-d ",
    "-f1",
    "/proc/uptime",
  ]);
  assert.equal(await init.exit(), 1);
  const times = init.stdout.trim().split("\n").map(Number);
  // Lower bounds only, less the clock's step: how soon a launch follows is the benchmark's matter.
  [0.1, 0.3, 0.5].forEach((delay, i) =>
    assert.ok(times[i + 1] - times[i] >= delay - 0.011, `${times}`)
  );
});

test("reload_configuration takes changes, and keeps the last good settings", async (box) => {
  const init = await box.serve({
    ...simple("property:n", "serve"),
    "java.additional.2": "-Dn=1",
    "restart.reload_configuration": true,
  });
  const restartWith = async (text, id) => {
    appendFileSync(box.path("wrapper.conf"), text);
    box.command("RESTART");
    await init.waitFor(`jvm ${id}    | serving`);
  };
  await restartWith("wrapper.java.additional.2=-Dn=2\n", 2);
  await restartWith("wrapper.java.additional.2=-Dn=3\nwrapper.ping.timeout=never\n", 3);
  assertInOrder(init.stdout, "jvm 1    | n=1", "jvm 2    | n=2", "jvm 3    | n=2");
  assertInOrder(
    init.stderr,
    "wrapper.ping.timeout: 'never' is not valid",
    "Keeping the last good settings.",
  );
});

test("wildcards and parameter files are read anew at each launch", async (box) => {
  box.write("lib/a.jar");
  box.write("more", "say:first\n");
  const init = await box.serve({
    ...simple("property:java.class.path", "serve"),
    "java.classpath.2": "lib/*.jar",
    "app.parameter_file": "more",
  });
  box.write("lib/b.jar");
  box.write("more", "say:second\n");
  box.command("RESTART");
  await init.waitFor("jvm 2    | second");
  assertInOrder(init.stdout, ":lib/a.jar:/", ":lib/a.jar:lib/b.jar:/");
});

testOnce("the init's memory does not grow with its launches", async (box) => {
  const init = box.start({
    ...simple(),
    // Real JVMs would take a minute. `deno task bench --growth` uses them.
    "java.command": "true",
    "successful_invocation_time": 0,
    "max_failed_invocations": 1_000_000,
    "on_exit.default": "RESTART",
  });
  const kilobytesAfter = async (launches) => {
    await init.waitFor("Launching a JVM", launches);
    return procField(`${init.pid}/status`, "RssAnon");
  };
  const early = await kilobytesAfter(5);
  const growth = await kilobytesAfter(600) - early;
  assert.ok(growth < 200, `it grew by ${growth} kB`);
});
