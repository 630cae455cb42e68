// Names in the file system: looking at, listing, making, renaming and removing them.

import { isAbsence, libc, must, orErrno, syscall } from "../libc.ts";
import { ARCHITECTURE } from "../self.ts";
import { fromCString, toCString } from "../text.ts";
import { close, Open, open } from "./files.ts";

/** In place of a folder's descriptor, it stands for the working folder. */
export const AT_FDCWD = -100;
const AT_SYMLINK_NOFOLLOW = 0x100;
const AT_EMPTY_PATH = 0x1000;
const PATH_MAX = 4096;

/** Offsets into the kernel's `struct stat`, where they differ between the architectures. */
const STAT_LAYOUTS = {
  x64: { links: 16, mode: 24, uid: 28, gid: 32, rdev: 40 },
  arm64: { links: 20, mode: 16, uid: 24, gid: 28, rdev: 32 },
};

const KINDS: Record<number, FileInfo["kind"]> = {
  0o01: "pipe",
  0o02: "character device",
  0o04: "folder",
  0o06: "block device",
  0o10: "file",
  0o12: "link",
  0o14: "socket",
};

export interface FileInfo {
  kind: "file" | "folder" | "link" | "pipe" | "socket" | "character device" | "block device";
  /** The permission bits, with set-id and sticky. */
  mode: number;
  /** These two use all 64 bits on overlays and network volumes, which a number cannot hold. */
  dev: bigint;
  ino: bigint;
  /** How many names the file has. */
  links: number;
  uid: number;
  gid: number;
  /** Which device it stands for, if it is one. */
  rdev: number;
  size: number;
  mtimeMs: number;
}

const record = new DataView(new ArrayBuffer(144));
const recordBytes = new Uint8Array(record.buffer);

/** fstatat(2). Returns the facts, or minus the error. */
export function statAt(folder: number, path: string, follow: boolean): FileInfo | number {
  const flags = (follow ? 0 : AT_SYMLINK_NOFOLLOW) | (folder === AT_FDCWD ? 0 : AT_EMPTY_PATH);
  const result = syscall("newfstatat", folder, toCString(path), recordBytes, flags);
  if (result < 0) return result;
  const layout = STAT_LAYOUTS[ARCHITECTURE];
  const word = (at: number) => record.getUint32(at, true);
  const long = (at: number) => word(at) + record.getInt32(at + 4, true) * 2 ** 32;
  return {
    kind: KINDS[word(layout.mode) >> 12],
    mode: word(layout.mode) & 0o7777,
    dev: record.getBigUint64(0, true),
    ino: record.getBigUint64(8, true),
    links: word(layout.links),
    uid: word(layout.uid),
    gid: word(layout.gid),
    rdev: long(layout.rdev),
    size: long(48),
    mtimeMs: long(88) * 1000 + long(96) / 1e6,
  };
}

function orUndefined(result: FileInfo | number): FileInfo | undefined {
  return typeof result === "number" ? undefined : result;
}

/** Follows links. Undefined whatever the reason: to act on an absence, ask {@link isAbsent}. */
export function stat(path: string): FileInfo | undefined {
  return orUndefined(statAt(AT_FDCWD, path, true));
}

/** True only if the kernel says that nothing is there, and not if it cannot tell. */
export function isAbsent(path: string): boolean {
  const result = statAt(AT_FDCWD, path, true);
  return typeof result === "number" && isAbsence(result);
}

/** Describes a link itself, not what it leads to. */
export function linkStat(path: string): FileInfo | undefined {
  return orUndefined(statAt(AT_FDCWD, path, false));
}

/** Describes an open file. It needs no /proc. */
export function statOf(fd: number): FileInfo | undefined {
  return fd < 0 ? undefined : orUndefined(statAt(fd, "", true));
}

export function isExecutable(path: string): boolean {
  const X_OK = 1;
  return libc.access(toCString(path), X_OK) === 0;
}

/** The names in a folder, in no set order; none if it cannot be read. */
export function listFolder(path: string): string[] {
  const fd = open(path, Open.READ | Open.FOLDER);
  if (fd < 0) return [];
  const names: string[] = [];
  const block = new Uint8Array(8192);
  for (let count; (count = syscall("getdents64", fd, block, block.length)) > 0;) {
    // An entry has its length at byte 16 and its name at byte 19.
    for (let at = 0; at < count; at += block[at + 16] | block[at + 17] << 8) {
      const name = fromCString(block.subarray(at + 19));
      if (name !== "." && name !== "..") names.push(name);
    }
  }
  close(fd);
  return names;
}

/** What a link holds; undefined if `path` is no link. */
export function readLink(path: string): string | undefined {
  const target = new Uint8Array(PATH_MAX + 1);
  return libc.readlink(toCString(path), target, PATH_MAX) < 0 ? undefined : fromCString(target);
}

/** The absolute path with no link in it; undefined if there is no such file. */
export function realPath(path: string): string | undefined {
  const result = new Uint8Array(PATH_MAX);
  return libc.realpath(toCString(path), result) === 0 ? undefined : fromCString(result);
}

/** Throws a `SystemError`. */
export function rename(from: string, to: string): void {
  must(libc.rename(toCString(from), toCString(to)), `Cannot rename ${from}`);
}

/** Removes a name that is no folder. Returns 0 or minus the error. */
export function unlink(path: string): number {
  return orErrno(libc.unlink(toCString(path)));
}

/** Returns 0 or minus the error. */
export function makeFolder(path: string, mode: number): number {
  return orErrno(libc.mkdir(toCString(path), mode));
}

/** Removes an empty folder. Returns 0 or minus the error. */
export function removeFolder(path: string): number {
  return orErrno(libc.rmdir(toCString(path)));
}

/** Makes a named pipe. Returns 0 or minus the error. */
export function makeFifo(path: string, mode: number): number {
  const S_IFIFO = 0o10000;
  return syscall("mknodat", AT_FDCWD, toCString(path), S_IFIFO | mode, 0);
}

/** A folder that has been deleted has no path, so the kernel's link to it stands in. */
export function workingFolder(): string {
  const result = new Uint8Array(PATH_MAX);
  return libc.getcwd(result, PATH_MAX) === 0 ? "/proc/self/cwd" : fromCString(result);
}
