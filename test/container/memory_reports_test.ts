// Whom the init blames for a death on a real cgroup v2, and what it advises.

import assert from "node:assert/strict";
import { assertInOrder } from "../support/box.ts";
import { testInVm } from "../support/vm.ts";

const REPORTS = "wrapper.init.incident.dir=reports";
const LEAK = ["--", "java", "-Xmx16m", "-XX:MaxDirectMemorySize=2g", "Hungry", "direct"];
const GULP = "dd if=/dev/zero of=/dev/null bs=200M";
const limits = (size) => ({ limits: { "memory.max": size } });

testInVm("a native leak that kills the whole group is explained by the next start", async (vm) => {
  const options = { limits: { "memory.max": "128M", "memory.oom.group": 1 } };
  const first = vm.run([REPORTS, ...LEAK], options);
  assert.equal(await first.exit(), 137);
  assert.match(await vm.read(`${first.cgroup}/memory.events`), /^oom_group_kill 1$/m);
  assert.equal(await vm.run([REPORTS, "--", "true"], options).exit(), 0);
  const text = await vm.sh("cat reports/*/summary.txt");
  assertInOrder(
    text,
    ": interrupted",
    "Likely, but not known: ",
    "a limit of 128 MB",
    "Hungry direct",
  );
  // An emulated CPU that is starved can keep the init from seeing the end of the climb.
  if (first.output.includes("near its memory limit")) {
    assertInOrder(text, "the kernel's OOM killer", "the memory went elsewhere", "128 MB |");
  }
  assert.doesNotMatch(text, /lower the heap/);
});

testInVm("a kill that the command has outlived is not taken for its own", async (vm) => {
  // The kill is written off once the init has gone back to a sleep with no timeout.
  const script = `${GULP}; echo outlived
    wakes() { grep ^voluntary /proc/1/status; }
    until before=$(wakes); sleep 3; [ "$before" = "$(wakes)" ] && grep -q 'State:.S' /proc/1/status
    do :; done; kill -KILL $$`;
  const init = vm.run(["--", "sh", "-c", script], limits("64M"));
  assert.equal(await init.exit(), 137);
  assert.match(await vm.read(`${init.cgroup}/memory.events`), /^oom_kill 1$/m);
  assert.match(init.output, /outlived/);
  assert.doesNotMatch(init.output, /OOM killer/);
});

testInVm("the command's own kill is named, also after another's", async (vm) => {
  const init = vm.run(["--", "sh", "-c", `${GULP}; sleep 2; exec ${GULP}`], limits("64M"));
  assert.equal(await init.exit(), 137);
  assert.match(init.output, /OOM killer: the container ran out of memory/);
});

testInVm("a kill for the pod's limit is not blamed on the container's", async (vm) => {
  const options = { ...limits("500M"), parentLimits: { "memory.max": "64M" } };
  const init = vm.run(["--", "sh", "-c", `exec ${GULP}`], options);
  assert.equal(await init.exit(), 137);
  assert.match(init.output, /OOM killer: the machine or the pod ran out of memory/);
});

testInVm("the kernel's cache of names is not counted as use", async (vm) => {
  const script = `seq 60000 | xargs rm -f; grep slab_reclaimable /sys/fs/cgroup/memory.stat
    echo 'java.lang.OutOfMemoryError: made up'; sleep 1000`;
  const init = vm.run([REPORTS, "--", "sh", "-c", script], limits("64M"));
  await init.waitFor("Wrote an incident report");
  const cached = Number(init.output.match(/slab_reclaimable (\d+)/)[1]);
  const { memory } = JSON.parse(await vm.sh("cat reports/*/summary.json"));
  assert.ok(
    cached > 10e6 && memory.usedBytes < cached,
    `${memory.usedBytes} used, ${cached} cached`,
  );
});
