// The memory limit and the OOM counter of this process's control group, v1 or v2.

import { readSmallFile } from "./files.ts";

type Read = (path: string) => string | undefined;

/** The group's folder, then those above it that are visible. */
function memoryFolders(read: Read): string[] {
  const groups = read("/proc/self/cgroup") ?? "";
  const v1 = groups.match(/^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$/m)?.[1];
  const group = v1 ?? groups.match(/^0::(.*)$/m)?.[1] ?? "/";
  const kind = v1 === undefined ? / - cgroup2 / : / - cgroup \S+ \S*\bmemory\b/;
  const mount = read("/proc/self/mountinfo")?.split("\n").findLast((line) => kind.test(line));
  if (!mount) return [];
  // A container often has only its own group mounted, so the mount's root is part of the path.
  const [root, point] = mount.split(" ").slice(3, 5);
  const steps = (group.startsWith(root) ? group.slice(root.length) : "").split("/").filter(Boolean);
  return steps.map((_, i) => [point, ...steps.slice(0, steps.length - i)].join("/")).concat(point);
}

/** The bytes that this process may use: the tightest limit above it, or else the machine's memory. */
export function memoryLimit(read: Read = readSmallFile): number {
  const limits = memoryFolders(read).map((folder) =>
    Number(read(`${folder}/memory.max`) ?? read(`${folder}/memory.limit_in_bytes`))
  );
  const machine = Number(read("/proc/meminfo")?.match(/^MemTotal:\s*(\d+)/m)?.[1]) * 1024;
  return Math.min(...[...limits, machine].filter((bytes) => bytes > 0));
}

/** How many processes of the group the kernel has killed for want of memory; 0 if unknown. */
export function oomKills(read: Read = readSmallFile): number {
  const [folder] = memoryFolders(read);
  const counters = read(`${folder}/memory.events`) ?? read(`${folder}/memory.oom_control`);
  return Number(counters?.match(/^oom_kill (\d+)/m)?.[1] ?? 0);
}
