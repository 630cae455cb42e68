// wrapper.java.maxmemory=AUTO, and the advice of docs/memory.md, in a real memory cgroup.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { MemoryCgroup } from "../../../scripts/build/memory_cgroup.ts";
import { assertInOrder, main, testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";

const AUTO = "wrapper.java.maxmemory=AUTO";
const QUIET = ["-XX:-UsePerfData", "-XX:+PrintFlagsFinal"];
const java = (...options) => ["java", ...QUIET, ...options, "-cp", FIXTURES, "Hungry"];

/** `body` gets the box, and a function that starts the init under a limit in megabytes. */
function testLimited(name, body) {
  testOnce(name, async (box) => {
    const started = [];
    const run = (limit, args, env) => {
      const cgroup = new MemoryCgroup(limit);
      const init = box.spawn([...cgroup.entering, ...box.init, ...args], { env });
      started.push([init, cgroup]);
      return Object.assign(init, { cgroup });
    };
    try {
      await body(box, run);
    } finally {
      for (const [init, cgroup] of started) await init.destroy().then(() => cgroup.remove());
    }
  }, { ignore: !IS_ROOT });
}

async function heapOf(init) {
  assert.equal(await init.exit(), 0);
  return init.output.match(/ MaxHeapSize += (\d+)/)[1] / 2 ** 20;
}

function script(box, ...options) {
  return box.write("start.sh", `#!/bin/sh\nexec ${java(...options).join(" ")}\n`, 0o755);
}

function conf(box, properties = {}) {
  const flags = { "java.additional.2": QUIET[1], "java.maxmemory": "auto" };
  return box.conf({ ...main("Hungry"), ...flags, "init.bridge": "agent", ...properties });
}

for (const form of [["--jvm"], ["--watch"], []]) {
  testLimited(`AUTO sizes the heap with ${form[0] ?? "a plain command"}`, async (box, run) => {
    const direct = run(512, [...form, AUTO, "--", ...java()]);
    assert.equal(await heapOf(direct), 298);
    assert.doesNotMatch(direct.output, /Picked up|warning/);
    assert.equal(await heapOf(run(512, [...form, AUTO, "--", script(box)])), 298);
  });
}

testLimited("AUTO sizes the heap of a wrapper.conf, whose other settings win", async (box, run) => {
  assert.equal(await heapOf(run(512, [conf(box)])), 298);
  assert.equal(await heapOf(run(512, [conf(box, { "java.initmemory": 320 })])), 320);
  assert.equal(await heapOf(run(512, [conf(box, { "java.additional.3": "-Xmx64m" })])), 64);
});

for (const [version, program] of runtimes()) {
  testLimited(`AUTO gives Java ${version} the documented heaps`, async (_box, run) => {
    for (const [limit, heap] of [[128, 42], [256, 84], [1024, 724], [2048, 1578]]) {
      const init = run(limit, [AUTO, "--", program, ...java("-XX:+UseSerialGC").slice(1)]);
      assert.equal(await heapOf(init), heap);
    }
  });
}

testLimited("the user's heap option wins, wherever it is given", async (box, run) => {
  const half = "-XX:MaxRAMPercentage=50";
  const cases = [
    [java("-Xmx256m")],
    [java("-XX:MaxHeapSize=256m")],
    [java("-XX:MaxRAMFraction=2")],
    [java("-XX:MaxRAM=1g")],
    [java(`@${box.write("arguments", half)}`)],
    [java(`-XX:VMOptionsFile=${box.write("options", half)}`)],
    [java(`-XX:Flags=${box.write("flags", "# half\r\nMaxRAMPercentage=50\r\n")}`)],
    ...["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"].map((
      name,
    ) => [java(), { [name]: half }]),
    [["nice", ...java(half)]],
  ];
  for (const [argv, env] of cases) {
    assert.equal(await heapOf(run(512, [AUTO, "--", ...argv], env)), 256, `${argv}`);
  }
});

testLimited("a heap option that is hidden in a start script wins", async (box, run) => {
  const cases = [
    [512, "-Xmx64m", 64],
    [512, "-XX:MaxRAMPercentage=75", 384],
    [512, "-Xms320m", 320],
    [256, "-XX:MaxRAMPercentage=75", 192],
    [128, "-XX:MinRAMPercentage=25", 32],
  ];
  for (const [limit, option, heap] of cases) {
    assert.equal(await heapOf(run(limit, [AUTO, "--", script(box, option)])), heap, option);
  }
});

testLimited("a plain command gets AUTO's options, and nothing else", async (_box, run) => {
  const print = ["--", "sh", "-c", 'echo "$JAVA_TOOL_OPTIONS"'];
  const env = { JAVA_TOOL_OPTIONS: "-Da='b c'" };
  const auto = run(512, [AUTO, "wrapper.java.additional.1=-Dx", ...print], env);
  const fixed = run(512, ["wrapper.java.maxmemory=64", ...print], env);
  await Promise.all([auto.exit(), fixed.exit()]);
  assert.match(auto.output, /^(-XX:MaxRAM=512m )?-XX:MaxRAMPercentage=58.203 -Da='b c'\n$/);
  assert.equal(fixed.output, "-Da='b c'\n");
});

testLimited("check shows AUTO's sum, and suggests AUTO for a default heap", async (box, run) => {
  const check = async (limit, ...args) => {
    const init = run(limit, ["check", ...args]);
    assert.equal(await init.exit(), 0);
    assert.match(init.output, /0 errors, 0 warnings/);
    return init.output;
  };
  const sum = "a limit of 512 MB - 214 MB outside the heap = a heap of 298 MB";
  for (const args of [[conf(box)], ["--jvm", AUTO, "--", ...java()], [AUTO, "--", ...java()]]) {
    assertInOrder(await check(512, ...args), "-XX:MaxRAMPercentage=58.203", sum);
  }
  assertInOrder(await check(512, AUTO, "--", ...java("-Xmx64m")), "adds nothing, because -Xmx64m");
  assertInOrder(await check(256, AUTO, "--", script(box)), "it gets 126 MB", "-Xmx84m");
  for (const form of [["--jvm"], ["--watch"], []]) {
    assertInOrder(
      await check(1024, ...form, "--", ...java()),
      "default is 256 MB",
      `${AUTO} would give the heap 724 MB`,
    );
  }
  assert.doesNotMatch(await check(512, "--jvm", "--", ...java("-Xmx64m")), /AUTO/);
  assert.doesNotMatch(await check(512, "--", "true"), /AUTO/);
});

testLimited(
  "a full heap ends in Java's error with AUTO, and in a kill without room",
  async (_box, run) => {
    const fill = [...java(), "heap"];
    const auto = run(256, [AUTO, "--", ...fill]);
    assert.deepEqual([await auto.exit(), auto.cgroup.hasKilled], [1, false]);
    assert.match(auto.output, /OutOfMemoryError: Java heap space/);
    const roomless = run(256, ["--", ...fill], { JAVA_TOOL_OPTIONS: "-Xmx300m" });
    assert.deepEqual([await roomless.exit(), roomless.cgroup.hasKilled], [137, true]);
  },
);

testLimited(
  "under a bound on direct buffers, their leak ends in Java's error",
  async (_box, run) => {
    const init = run(256, [AUTO, "--", ...java("-XX:MaxDirectMemorySize=64m"), "direct"]);
    assert.deepEqual([await init.exit(), init.cgroup.hasKilled], [1, false]);
    assert.match(init.output, /OutOfMemoryError: .*direct buffer memory/i);
  },
);

const WORKER = [...java("-Xmx16m"), "worker"];

testOnce(
  "a JVM whose worker died of a full heap runs on, unless it is told to exit",
  async (box) => {
    const left = box.run(["--jvm", "--", ...WORKER]);
    await left.waitFor("running without the worker");
    await box.waitUntilReady(left);

    const exiting = WORKER.toSpliced(1, 0, "-XX:+ExitOnOutOfMemoryError");
    assert.equal(await box.run(["--", ...exiting]).exit(), 3);
    const again = box.run([
      "--jvm",
      "wrapper.on_exit.3=RESTART",
      "wrapper.restart.delay=0",
      "--",
      ...exiting,
    ]);
    await again.waitFor("Terminating due to java.lang.OutOfMemoryError", 2);
  },
);

for (const form of [["--jvm"], ["--watch"], []]) {
  testOnce(
    `a filter restarts after a worker's OutOfMemoryError, with ${form[0] ?? "a plain command"}`,
    async (box) => {
      const filter = [
        "wrapper.filter.trigger.1=java.lang.OutOfMemoryError",
        "wrapper.restart.delay=0",
      ];
      await box.run([...form, ...filter, "--", ...WORKER]).waitFor(/^heap \d+ MB/, 2);
    },
  );
}
