import assert from "node:assert/strict";
import {
  groupMemory,
  groupMemoryLimit,
  memoryLimit,
  oomKills,
} from "../../../src/os/process/cgroup.ts";

const MB = 2 ** 20;
const NO_V1_LIMIT = "9223372036854771712\n";
const machine = (files) => (path) =>
  ({ "/proc/meminfo": "MemTotal:  8388608 kB\n", ...files })[path];
const v1 = (root, point) => `1 0 0:1 ${root} ${point} rw shared:1 - cgroup cgroup rw,memory\n`;
const v2 = (root, point) => `1 0 0:1 ${root} ${point} rw - cgroup2 cgroup2 rw\n`;

Deno.test("a v1 parent's limit counts though the container cannot see the parent", () => {
  const read = machine({
    "/proc/self/cgroup": "4:memory:/task/box\n0::/\n",
    "/proc/self/mountinfo": v1("/task/box", "/cg"),
    "/cg/memory.limit_in_bytes": NO_V1_LIMIT,
    "/cg/memory.usage_in_bytes": `${300 * MB}\n`,
    "/cg/memory.max_usage_in_bytes": `${400 * MB}\n`,
    "/cg/memory.oom_control": "oom_kill_disable 0\noom_kill 2\n",
    "/cg/memory.stat": `inactive_file 1\nhierarchical_memory_limit ${512 * MB}\n` +
      `total_inactive_file ${70 * MB}\ntotal_active_file ${30 * MB}\n`,
  });
  assert.equal(memoryLimit(read), 512 * MB);
  assert.deepEqual(groupMemory(read), {
    limitBytes: 512 * MB,
    usedBytes: 200 * MB,
    cacheBytes: 100 * MB,
    peakBytes: 400 * MB,
    oomKills: 2,
  });
});

Deno.test("the figures are those of the v2 group that has the tightest limit", () => {
  const read = machine({
    "/proc/self/cgroup": "0::/pod/box\n",
    "/proc/self/mountinfo": v2("/", "/cg"),
    "/cg/pod/box/memory.max": "max\n",
    "/cg/pod/box/memory.current": `${MB}\n`,
    "/cg/pod/box/memory.events": "oom 4\noom_kill 3\n",
    "/cg/pod/memory.max": `${256 * MB}\n`,
    "/cg/pod/memory.current": `${250 * MB}\n`,
    "/cg/pod/memory.stat": `inactive_file ${8 * MB}\nactive_file ${2 * MB}\n`,
  });
  assert.deepEqual(groupMemory(read), {
    limitBytes: 256 * MB,
    usedBytes: 240 * MB,
    cacheBytes: 10 * MB,
    peakBytes: null,
    oomKills: 3,
  });
});

Deno.test("the mount that holds our group is chosen, wherever it is listed", () => {
  const mounts = [v1("/a/box", "/our\\040cg"), v1("/a/bo", "/prefix"), v1("/other", "/other")];
  for (const order of [mounts, mounts.toReversed()]) {
    const read = machine({
      "/proc/self/cgroup": "4:cpu,memory:/a/box\n",
      "/proc/self/mountinfo": order.join(""),
      "/our cg/memory.limit_in_bytes": `${64 * MB}\n`,
      "/prefix/memory.limit_in_bytes": `${MB}\n`,
      "/other/memory.limit_in_bytes": `${MB}\n`,
    });
    assert.equal(memoryLimit(read), 64 * MB);
  }
});

Deno.test("the host's tree, mounted beside a private namespace, is not taken for ours", () => {
  const read = machine({
    "/proc/self/cgroup": "0::/\n",
    "/proc/self/mountinfo": v2("/", "/cg") + v2("/../..", "/host"),
    "/cg/memory.max": `${64 * MB}\n`,
  });
  assert.equal(memoryLimit(read), 64 * MB);
});

Deno.test("with no limit, or no cgroup, the machine's memory is the bound", () => {
  const unlimited = machine({
    "/proc/self/cgroup": "4:memory:/\n",
    "/proc/self/mountinfo": v1("/", "/cg"),
    "/cg/memory.limit_in_bytes": NO_V1_LIMIT,
  });
  for (const read of [unlimited, machine({})]) {
    assert.deepEqual(
      [memoryLimit(read), groupMemoryLimit(read), oomKills(read), groupMemory(read)],
      [8192 * MB, undefined, 0, undefined],
    );
  }
});

Deno.test("the kernel's caches of names and inodes do not count as use, on v1 or v2", () => {
  const one = machine({
    "/proc/self/cgroup": "4:memory:/\n",
    "/proc/self/mountinfo": v1("/", "/cg"),
    "/cg/memory.usage_in_bytes": `${60 * MB}\n`,
    "/cg/memory.kmem.usage_in_bytes": `${50 * MB}\n`,
  });
  const two = machine({
    "/proc/self/cgroup": "0::/\n",
    "/proc/self/mountinfo": v2("/", "/cg"),
    "/cg/memory.current": `${60 * MB}\n`,
    "/cg/memory.stat": `slab_reclaimable ${50 * MB}\nslab_unreclaimable ${MB}\n`,
  });
  assert.deepEqual([one, two].map((read) => groupMemory(read).usedBytes), [10 * MB, 10 * MB]);
});
