// Under --jvm, what a script learns of its JVMs, and what the init makes of a script without one.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { testOnce } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";

const JAVA = `java -XX:-UsePerfData -XX:TieredStopAtLevel=1 -cp ${FIXTURES}`;

/** In `text`, APP runs test/fixtures/Script.java. */
function start(box, text, settings = {}, shell = "sh") {
  const properties = Object.entries({ "restart.delay": 0, ...settings })
    .map(([name, value]) => `wrapper.${name}=${value}`);
  const script = text.replaceAll("APP", `${JAVA} Script`);
  return box.run(["--jvm", ...properties, "--", shell, "-c", script]);
}

const STOPS = {
  "TERM": (_, init) => init.signal("TERM"),
  "INT": (_, init) => init.signal("INT"),
  "the verb": (box, init) => box.exec(init, "stop"),
  "the command file": (box) => box.command("STOP"),
  "a TERM to the JVM": (_, init) => kill(init.jvmPid, "TERM"),
};

const CHAINS = [
  ["TERM", "sh", "set -e; APP serve; APP say:verified; touch removed"],
  ["INT", "bash", "APP serve && touch removed"],
  ["the verb", "sh", "for i in 1 2; do APP serve || exit 3; done; touch removed"],
  ["the command file", "bash", "APP serve; APP say:verified && touch removed"],
  ["a TERM to the JVM", "sh", "APP serve && touch removed"],
  ["TERM", "bash", "set -eo pipefail; APP serve | cat; touch removed"],
  ["TERM", "sh", `${JAVA} Listener serve && touch removed`],
  ["TERM", "sh", `${JAVA} OwnTerm chains && touch removed`],
  ["TERM", "sh", `${JAVA} OwnTerm 0 && touch removed`],
  ["the verb", "bash", `(${JAVA} OwnTerm 0 && touch removed) && touch removed`],
];

for (const [stop, shell, text] of CHAINS) {
  testOnce(
    `after ${stop}, ${shell} sees a failure in: ${text.replace(JAVA, "java")}`,
    async (box) => {
      const init = start(box, text, { commandfile: "commands" }, shell);
      await init.waitFor("serving");
      await STOPS[stop](box, init);
      assert.deepEqual([await init.exit(), box.exists("removed"), init.count("verified")], [
        0,
        false,
        0,
      ]);
      assert.doesNotMatch(init.output, /unexpectedly/);
    },
  );
}

testOnce("a restart gives the script a failure, and the next run goes to its end", async (box) => {
  const init = start(box, "set -e; APP serve @again say:done; echo removed");
  await init.waitFor("serving");
  await box.exec(init, "restart");
  assert.deepEqual([await init.exit(), init.stdout], [0, "serving\ndone\nremoved\n"]);
});

testOnce("a code that the application chooses in a stop passes through its script", async (box) => {
  const init = start(box, `${JAVA} OwnTerm 6; exit $?`);
  await init.waitFor("serving");
  assert.equal(await init.stop(), 6);
});

testOnce("exit code 0 is success, also by halt or with no JVM", async (box) => {
  for (const text of ["exec APP say:work halt:0", "APP say:work halt:0; true", "echo work"]) {
    const init = start(box, text);
    assert.deepEqual([await init.exit(), init.stdout], [0, "work\n"], text);
  }
});

testOnce("any end is clean for a command that was stopped before a JVM connected", async (box) => {
  const init = start(box, "trap 'exit 1' TERM; echo up; while :; do sleep 0.05; done");
  await init.waitFor("up");
  assert.equal(await init.stop(), 0);
});

testOnce("a dead JVM is noticed behind a script that only idles", async (box) => {
  const cases = [
    ["APP exit:3 & exec tail -f /dev/null", 3],
    ["APP exit:0 & exec sleep infinity", 0],
    ["APP halt:9 @again exit:4 & exec tail -F /dev/null", 4],
    ["APP exit:3; tail -n 0 -f /dev/null; true", 1],
  ];
  const inits = cases.map(([text]) => start(box, text));
  for (const [i, init] of inits.entries()) {
    assert.equal(await init.exit(), cases[i][1], cases[i][0]);
    assert.match(init.output, /The JVM has ended, but the script that ran it stays/);
  }
});

testOnce(
  "a crashed JVM is not ready, and is restarted if its script only sleeps on",
  async (box) => {
    const text = "APP await:go halt:9 @again serve; cat work; while :; do sleep 0.1; done";
    await box.finish(["mkfifo", "work"]);
    const init = start(box, text, { "ping.interval": 0.1, "ping.timeout": 5 });
    await box.waitUntilReady(init);
    box.write("go");
    await until(async () => /closed/.test((await box.status(init)).reason), "the end of readiness");
    await box.finish(["sh", "-c", ": > work"]);
    await init.waitFor("serving");
    assert.match(init.output, /The JVM has ended, but the script that ran it stays/);
  },
);

testOnce("startup.timeout limits a script's stay after its background JVM", async (box) => {
  const text = "APP await:go exit:3 & while :; do sleep 1; done";
  // On a slow machine the limit may pass before the JVM connects, which only makes it try again.
  const init = start(box, text, { "startup.timeout": 8, "max_failed_invocations": 100 });
  await box.waitUntilReady(init);
  box.write("go");
  await init.waitFor("the script that ran it stays");
  assert.equal(await init.exit(), 1);
});

testOnce("with no startup.timeout, slow work gets one warning and runs on", async (box) => {
  const wait = "until [ -e go ]; do sleep 0.2; done";
  const failingProbe = {
    "init.probe.1.command.argv.1": "false",
    "init.probe.1.threshold": 1,
    "init.probe.1.action": "SHUTDOWN",
  };
  const paused = "-XX:+UnlockDiagnosticVMOptions -XX:+PauseAtStartup -XX:PauseAtStartupFile=paused";
  const cases = [
    [`${wait}; exec APP say:done`, "has not run java yet", failingProbe],
    [`exec ${JAVA} ${paused} Script say:done`, "slow to start"],
    ['exec env -i PATH="$PATH" APP await:go say:done', "cleared or replaced JAVA_TOOL_OPTIONS"],
    [`APP halt:0; ${wait}; exec APP say:done`, "has not run java again", { "ping.interval": 1 }],
  ];
  const inits = cases.map(([text, , settings]) => start(box, text, settings));
  const leavesDaemon = start(box, "sleep 600 & echo done");
  for (const [i, init] of inits.entries()) await init.waitFor(cases[i][1]);
  await box.waitUntilReady(inits[2]);
  box.write("go");
  Deno.removeSync(box.path("paused"));
  for (const init of inits) {
    assert.deepEqual([await init.exit(), init.count("done\n"), init.count("not connected")], [
      0,
      1,
      1,
    ]);
  }
  assert.deepEqual([await leavesDaemon.exit(), leavesDaemon.stdout], [0, "done\n"]);
});
