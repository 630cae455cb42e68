// The memory limit and figures of this process's control group, v1 or v2.

import { readSmallFile } from "../fs/files.ts";

type Read = (path: string) => string | undefined;

/** cgroup v1 spells "no limit" as a number near 2^63. */
const NO_LIMIT = 2 ** 62;

export interface GroupMemory {
  limitBytes: number | null;
  /** What the kernel cannot take back, and would kill for. */
  usedBytes: number;
  /** The file cache, which counts against the limit but is given up first. */
  cacheBytes: number;
  peakBytes: number | null;
  oomKills: number;
}

/** The group's folder, then those above it that are visible. */
function memoryFolders(read: Read): string[] {
  const groups = read("/proc/self/cgroup") ?? "";
  const v1 = groups.match(/^\d+:(?:[^:\n]*,)?memory(?:,[^:\n]*)?:(.*)$/m)?.[1];
  const group = v1 ?? groups.match(/^0::(.*)$/m)?.[1] ?? "/";
  const mounts = (read("/proc/self/mountinfo") ?? "").split("\n")
    .filter((line) => line.includes(v1 === undefined ? " - cgroup2 " : " - cgroup "))
    .filter((line) => v1 === undefined || line.split(" ").at(-1)!.split(",").includes("memory"))
    .map(parseMount);
  // A mount shows one branch of the tree. Of those that hold our group, the one with the shortest
  // root shows the most parents.
  const holders = mounts.filter(({ root }) => `${group}/`.startsWith(root));
  const mount = holders.sort((a, b) => b.root.length - a.root.length).at(-1);
  // Some runtimes mount the container's own group under a root that matches nothing.
  if (!mount) return mounts.filter(({ point }) => point.startsWith("/sys/")).slice(-1).map(pointOf);
  const folders = [mount.point];
  for (const step of group.slice(mount.root.length).split("/").filter(Boolean)) {
    folders.unshift(`${folders[0]}/${step}`);
  }
  return folders;
}

interface Mount {
  /** The group at its top, with a final slash. */
  root: string;
  point: string;
}

function parseMount(line: string): Mount {
  // The kernel writes spaces and backslashes in octal.
  const [root, point] = line.split(" ").slice(3, 5).map((field) =>
    field.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)))
  );
  return { root: root.endsWith("/") ? root : `${root}/`, point };
}

function pointOf(mount: Mount): string {
  return mount.point;
}

/** The number on the line that starts with `name`. */
function field(text: string | undefined, name: string): number | undefined {
  const digits = text?.match(new RegExp(`^${name}\\s+(\\d+)`, "m"))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The tightest limit, and the folder whose usage counts against it. */
function tightest(read: Read): { folder: string | undefined; limit: number | undefined } {
  const folders = memoryFolders(read);
  let folder = folders.at(0);
  let limit = NO_LIMIT;
  for (const candidate of folders) {
    const text = read(`${candidate}/memory.max`) ?? read(`${candidate}/memory.limit_in_bytes`);
    if (Number(text) > 0 && Number(text) < limit) {
      folder = candidate;
      limit = Number(text);
    }
  }
  // On v1 this figure covers the parents that a container cannot see, such as its pod or task.
  const inherited = folder && field(read(`${folder}/memory.stat`), "hierarchical_memory_limit");
  limit = Math.min(limit, inherited || NO_LIMIT);
  return { folder, limit: limit < NO_LIMIT ? limit : undefined };
}

/** The tightest limit of the group and those above it, in bytes, if any has one. */
export function groupMemoryLimit(read: Read = readSmallFile): number | undefined {
  return tightest(read).limit;
}

/** The bytes that this process may use: the group's limit, or else the machine's memory. */
export function memoryLimit(read: Read = readSmallFile): number {
  const machine = 1024 * (field(read("/proc/meminfo"), "MemTotal:") ?? Infinity);
  return Math.min(groupMemoryLimit(read) ?? Infinity, machine);
}

/** How many processes of the group the kernel has killed for want of memory; 0 if unknown. */
export function oomKills(read: Read = readSmallFile): number {
  const [folder] = memoryFolders(read);
  if (folder === undefined) return 0;
  const counters = read(`${folder}/memory.events`) ?? read(`${folder}/memory.oom_control`);
  return field(counters, "oom_kill") ?? 0;
}

/** Undefined where no memory controller can be seen. */
export function groupMemory(read: Read = readSmallFile): GroupMemory | undefined {
  const { folder, limit } = tightest(read);
  if (folder === undefined) return undefined;
  const figure = (v2: string, v1: string) =>
    Number(read(`${folder}/memory.${v2}`) ?? read(`${folder}/memory.${v1}`));
  const usage = figure("current", "usage_in_bytes");
  if (Number.isNaN(usage)) return undefined;
  const stat = read(`${folder}/memory.stat`);
  // Only v1's "total" lines include the groups below.
  const counted = (name: string) => field(stat, `total_${name}`) ?? field(stat, name) ?? 0;
  const cacheBytes = counted("active_file") + counted("inactive_file");
  return {
    limitBytes: limit ?? null,
    usedBytes: Math.max(0, usage - cacheBytes),
    cacheBytes,
    peakBytes: figure("peak", "max_usage_in_bytes") || null,
    oomKills: oomKills(read),
  };
}
