// The init under the limits of a real cgroup v2.

import assert from "node:assert/strict";
import { assertInOrder } from "../support/box.ts";
import { NO_TIMEOUTS, testInVm } from "../support/vm.ts";

const JVM = ["--jvm", ...NO_TIMEOUTS];
const REPORTS = "wrapper.init.incident.dir=reports";
const LEAK = ["--", "java", "-Xmx16m", "-XX:MaxDirectMemorySize=2g", "Hungry", "direct"];
const memory = (size) => ({ "memory.max": size });

const LAYOUTS = {
  "its own limit": [{ limits: memory("400M") }, 400],
  "its own limit, with no cgroup namespace": [
    { limits: memory("400M"), cgroupNamespace: false },
    400,
  ],
  "a limit on the parent": [{ parentLimits: memory("600M"), cgroupNamespace: false }, 600],
  "a parent that is tighter": [
    { limits: memory("900M"), parentLimits: memory("600M"), cgroupNamespace: false },
    600,
  ],
  "a parent that is looser": [
    { limits: memory("400M"), parentLimits: memory("600M"), cgroupNamespace: false },
    400,
  ],
};

const HALF = [
  "check",
  "--json",
  "--jvm",
  "wrapper.java.maxmemory.percent=50",
  "--",
  "java",
  "Hungry",
];

for (const [name, [layout, megabytes]] of Object.entries(LAYOUTS)) {
  testInVm(`it finds ${name}`, async (vm) => {
    const check = vm.run(HALF, layout);
    assert.equal(await check.exit(), 0);
    assert.deepEqual(JSON.parse(check.output).options, [`-Xmx${megabytes / 2}m`]);
  });
}

testInVm("a cgroup namespace hides the parent's limit, but not its kill", async (vm) => {
  const init = vm.run([REPORTS, ...LEAK], { parentLimits: memory("96M") });
  assert.equal(await init.exit(), 137);
  const report = JSON.parse(await vm.sh("cat reports/*/summary.json"));
  assert.deepEqual([report.kind, report.memory.limitBytes, report.memory.oomKills], [
    "oom",
    null,
    1,
  ]);
});

testInVm("when the kernel kills the JVM alone, it says so and restarts it", async (vm) => {
  const retries = ["on_exit.default=RESTART", "restart.delay=0", "max_failed_invocations=2"];
  const init = vm.run([...JVM, REPORTS, ...retries.map((text) => `wrapper.${text}`), ...LEAK], {
    limits: memory("96M"),
  });
  await init.waitFor("Wrote an incident report", 2);
  const killed = "killed by the kernel's OOM killer";
  assertInOrder(init.output, "heap 15 MB", killed, "heap 15 MB", killed);
  const report = JSON.parse(await vm.sh("cat $(ls reports/*/summary.json | head -1)"));
  assert.deepEqual(
    [report.kind, report.signal, report.memory.limitBytes, report.memory.oomKills],
    ["oom", "SIGKILL", 96 << 20, 1],
  );
});

testInVm("with memory.oom.group the init dies too, and the next start reports it", async (vm) => {
  const args = [REPORTS, "wrapper.init.incident.memory_warning=10", "--", "sh", "-c"];
  const limits = { ...memory("64M"), "memory.oom.group": 1 };
  const script = `kept=$(head -c 8000000 /dev/zero | tr '\\0' x)
    until [ -e go ]; do sleep 0.1; done; dd if=/dev/zero of=/dev/null bs=200M`;
  const first = vm.run([...args, script], { limits });
  await first.waitFor("near its memory limit");
  await vm.write("go", "");
  assert.equal(await first.exit(), 137);
  assert.match(await vm.read(`${first.cgroup}/memory.events`), /^oom_group_kill 1$/m);
  assert.doesNotMatch(first.output, /Wrote an incident report/);

  await vm.run([...args, "sleep 1000"], { limits }).waitFor("Wrote an incident report");
  assert.match(await vm.sh("cat reports/*/summary.txt"), /64 MB/);
});

testInVm("a KILL from outside is not blamed on memory", async (vm) => {
  const init = vm.run([REPORTS, "--", "sh", "-c", "kill -KILL $$"], { limits: memory("64M") });
  assert.equal(await init.exit(), 137);
  assert.equal(JSON.parse(await vm.sh("cat reports/*/summary.json")).kind, "crash");
});

testInVm("with no pid left for the command, it names the limit", async (vm) => {
  // One is for unshare, and one for the init.
  const init = vm.run(["--", "true"], { limits: { "pids.max": 2 }, cgroupNamespace: false });
  assert.notEqual(await init.exit(), 0);
  assert.match(init.output, /Raise the container's pids limit/);
});

testInVm("it relays and stops a JVM that has used up the parent's pids", async (vm) => {
  const init = vm.run([...JVM, "wrapper.console.format=PM", "--", "java", "Greedy"], {
    parentLimits: { "pids.max": 50 },
  });
  await init.waitFor("| line 4999\n");
  assert.match(
    await vm.read(`${init.cgroup}/../pids.events`) + await vm.read(`${init.cgroup}/pids.events`),
    /^max [1-9]/m,
  );
  assert.deepEqual([await init.stop(), init.count("| line ")], [0, 5000]);
});

testInVm("under a CPU quota, the JVM sees the quota", async (vm) => {
  const init = vm.run([...JVM, "--", "java", "Hungry"], { limits: { "cpu.max": "90000 100000" } });
  assert.equal(await init.exit(), 0);
  assert.match(init.output, /, 1 CPUs/);
});

testInVm("throttled beside a busy command, it still passes a stop on", async (vm) => {
  const busy = "trap 'exit 7' TERM; echo busy; while :; do :; done";
  const init = vm.run(["--", "sh", "-c", busy], { limits: { "cpuset.cpus": 1 } });
  await init.waitFor("busy");
  await vm.sh(`echo 2000 100000 > ${init.cgroup}/cpu.max
    until grep -q '^nr_throttled [1-9]' ${init.cgroup}/cpu.stat; do sleep 0.1; done`);
  assert.equal(await init.stop(), 7);
});

const AUTO = "wrapper.java.maxmemory=AUTO";

testInVm("AUTO follows a parent's limit, which Java 17 alone would miss", async (vm) => {
  const command = ["sh", "-c", "java -XX:+PrintFlagsFinal Hungry | grep -w MaxHeapSize"];
  const init = vm.run([AUTO, "--", ...command], LAYOUTS["a limit on the parent"][0]);
  assert.equal(await init.exit(), 0);
  assert.match(init.output, new RegExp(`= ${372 << 20} `));
});

testInVm("with AUTO a full heap ends in Java's error, and nothing is killed", async (vm) => {
  const limits = { ...memory("256M"), "memory.oom.group": 1 };
  const init = vm.run([...JVM, AUTO, "--", "java", "Hungry", "heap"], { limits });
  assert.equal(await init.exit(), 1);
  assertInOrder(init.output, "heap 81 MB", "OutOfMemoryError: Java heap space");
  assert.match(await vm.read(`${init.cgroup}/memory.events`), /^oom_kill 0$/m);
});

testInVm("with no limit, AUTO adds nothing", async (vm) => {
  const init = vm.run([AUTO, "--", "sh", "-c", 'echo "${JAVA_TOOL_OPTIONS-unset}"']);
  const check = vm.run(["check", "--json", AUTO, "--", "java", "Hungry"]);
  assert.deepEqual([await init.exit(), await check.exit(), init.output], [0, 0, "unset\n"]);
  const { command, memory } = JSON.parse(check.output);
  assert.deepEqual(command, ["java", "Hungry"]);
  assert.match(memory[0], /no memory limit/);
});
