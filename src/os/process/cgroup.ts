// The memory limit and figures of this process's control group, v1 or v2.

import { stat } from "../fs/file_system.ts";
import {
  close,
  O_CLOEXEC,
  O_NONBLOCK,
  Open,
  open,
  POLLIN,
  read,
  readSmallFile,
  writeAll,
} from "../fs/files.ts";
import { readAt } from "../fs/shared_file.ts";
import { syscall } from "../libc.ts";

type Read = (path: string) => string | undefined;

/** cgroup v1 spells "no limit" as a number near 2^63. */
const NO_LIMIT = 2 ** 62;
const POLLPRI = 2;

export interface GroupMemory {
  limitBytes: number | null;
  /** What the kernel cannot take back, and would kill for. */
  usedBytes: number;
  /** The file cache, which counts against the limit but is given up first. */
  cacheBytes: number;
  peakBytes: number | null;
  oomKills: number;
}

let known: { read: Read; groups: string; folders: string[] } | undefined;

/** The group's folder, then those above it that are visible. */
function memoryFolders(read: Read): string[] {
  const groups = read("/proc/self/cgroup") ?? "";
  // The list of mounts can be long, and the figures may be read many times a second.
  if (known?.read !== read || known.groups !== groups || known.folders.length === 0) {
    known = { read, groups, folders: findFolders(groups, read) };
  }
  return known.folders;
}

function findFolders(groups: string, read: Read): string[] {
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
  const at = `\n${text}`.indexOf(`\n${name} `);
  return at < 0 ? undefined : parseInt(text!.slice(at + name.length, at + name.length + 32));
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

/** Differs between two groups of one boot, even if they have the same path. */
export function groupIdentity(): string {
  const [folder] = memoryFolders(readSmallFile);
  return `${folder && stat(folder)?.ino}`;
}

interface OomNotices {
  fd: number;
  /** What to poll for. */
  events: number;
  /** Makes the descriptor wait for the next notice. */
  take(): void;
}

/** A descriptor that gets ready around each OOM kill, and at other times too. */
export function oomNotices(): OomNotices | undefined {
  const [folder] = memoryFolders(readSmallFile);
  if (folder === undefined) return undefined;
  const file = open(`${folder}/memory.events`, Open.READ);
  if (file >= 0) {
    const take = () => void readAt(file, 0, 256);
    take();
    return { fd: file, events: POLLPRI, take };
  }
  // On v1, one asks for notices by writing an eventfd's number and a file's to the group.
  if (groupMemoryLimit() === undefined) return undefined;
  const fds = [
    syscall("eventfd2", 0, O_CLOEXEC | O_NONBLOCK),
    open(`${folder}/memory.oom_control`, Open.READ),
    open(`${folder}/cgroup.event_control`, Open.WRITE),
  ];
  const [fd, subject, control] = fds;
  const isSet = Math.min(...fds) >= 0 && writeAll(control, `${fd} ${subject}`) === 0;
  for (const spare of fds.slice(isSet ? 1 : 0)) if (spare >= 0) close(spare);
  return isSet ? { fd, events: POLLIN, take: () => void read(fd, new Uint8Array(8)) } : undefined;
}

/** Whether an OOM kill was for the group's own limit. If not, something above it ran short. */
export function hasMetLimit(memory: GroupMemory | null | undefined): boolean {
  return !!memory?.limitBytes && (memory.peakBytes ?? Infinity) > 0.9 * memory.limitBytes;
}

/** Undefined where no memory controller can be seen. */
export function groupMemory(read: Read = readSmallFile): GroupMemory | undefined {
  const { folder, limit } = tightest(read);
  if (folder === undefined) return undefined;
  const figure = (v2: string, v1: string) =>
    Number(read(`${folder}/memory.${v2}`) ?? read(`${folder}/memory.${v1}`));
  const before = figure("current", "usage_in_bytes");
  if (Number.isNaN(before)) return undefined;
  const stat = read(`${folder}/memory.stat`);
  // A cache that shrinks between the two readings must not count as use.
  const usage = Math.min(before, figure("current", "usage_in_bytes"));
  // Only v1's "total" lines include the groups below.
  const counted = (name: string) => field(stat, `total_${name}`) ?? field(stat, name) ?? 0;
  const cacheBytes = counted("active_file") + counted("inactive_file");
  // The kernel also gives up its caches of names and inodes. v1 counts them only together with the
  // rest of its own memory, which is small beside them.
  const kernelCache = field(stat, "slab_reclaimable") ??
    Number(read(`${folder}/memory.kmem.usage_in_bytes`) ?? 0);
  return {
    limitBytes: limit ?? null,
    usedBytes: Math.max(0, usage - cacheBytes - kernelCache),
    cacheBytes,
    peakBytes: figure("peak", "max_usage_in_bytes") || null,
    oomKills: oomKills(read),
  };
}
