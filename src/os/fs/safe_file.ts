// Writing, renaming and removing in folders that other users can change. Such a user could plant a
// link there, and have the init damage a file that the user may not touch. So a path is walked one
// step at a time, by descriptor, and another user's link leads only to what that user controls.
//
// Every function returns minus the error if it fails. `describeFileError` puts that into words.

import { describeErrno, Errno, libc, syscall } from "../libc.ts";
import { effectiveUser } from "../system.ts";
import { fromBytes, toCString } from "../text.ts";
import { fileSystemType } from "./descriptors.ts";
import { AT_FDCWD, type FileInfo, stat, statAt, statOf } from "./file_system.ts";
import { close, O_CLOEXEC, O_NONBLOCK, Open } from "./files.ts";
import { dirname } from "./paths.ts";

const O_NOCTTY = 0o400;
const AT_REMOVEDIR = 0x200;
const PROC_SUPER_MAGIC = 0x9fa0;
const DEV_NULL = 0x103;
export const STICKY = 0o1000;
export const GROUP_WRITE = 0o020;
export const OTHERS_WRITE = 0o002;
/** The kernel's own limit. */
export const MAX_LINKS = 40;

/** The result for a path that was refused. No errno has this number. */
export const PLANTED_LINK = -5000;

export function describeFileError(result: number): string {
  return result === PLANTED_LINK
    ? "the path goes through another user's link to something that is not that user's " +
      "(remove the link, or make it yours with 'chown -h')"
    : describeErrno(result);
}

/** A name in an open folder. */
export interface Place {
  folder: number;
  name: string;
  /** What has that name now, if anything. */
  info?: FileInfo;
  /** The name is one of the kernel's links to an open file, such as /proc/self/fd/1. */
  isDescriptor?: boolean;
}

/** openat(2), with the flags that `open` in files.ts adds. */
export function openAt(folder: number, name: string, flags: number, mode = 0o666): number {
  return syscall(
    "openat",
    folder,
    toCString(name),
    flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY,
    mode,
  );
}

export function renameAt(from: Place, to: Place): number {
  return syscall("renameat", from.folder, toCString(from.name), to.folder, toCString(to.name));
}

/** Removes a file, a link itself, or an empty folder. */
export function removeAt({ folder, name, info }: Place): number {
  return syscall("unlinkat", folder, toCString(name), info?.kind === "folder" ? AT_REMOVEDIR : 0);
}

export function isSameFile(a: FileInfo | undefined, b: FileInfo | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Whether it is the init's stdout or stderr, or /dev/null. Writing to those damages nothing. */
export function isStandardOutput(info: FileInfo | undefined): boolean {
  if (info?.kind === "character device" && info.rdev === DEV_NULL) return true;
  return isSameFile(info, statOf(1)) || isSameFile(info, statOf(2));
}

function isOperator(uid: number): boolean {
  return uid === 0 || uid === effectiveUser();
}

function isOpenToOthers(folder: FileInfo): boolean {
  return !isOperator(folder.uid) || (folder.mode & (GROUP_WRITE | OTHERS_WRITE)) !== 0;
}

/** Whether the link's maker could replace anything in the folder without our help. */
function controls(link: FileInfo, folder: FileInfo): boolean {
  const writable = OTHERS_WRITE | (link.gid === folder.gid ? GROUP_WRITE : 0);
  return link.uid === folder.uid || (folder.mode & writable) !== 0 && !(folder.mode & STICKY);
}

function isInProc(fd: number): boolean {
  const type = fileSystemType(fd);
  if (type !== 0) return type === PROC_SUPER_MAGIC;
  // Before Linux 3.12, that call refuses a descriptor that was opened with O_PATH.
  const proc = stat("/proc/self");
  return proc !== undefined && proc.dev === statOf(fd)?.dev;
}

function stepsOf(path: string): string[] {
  const names = path.split("/").filter(Boolean);
  return path.startsWith("/") ? ["/", ...names] : names;
}

/** One walk along a path. It holds one folder open at a time. */
class Walk {
  folder = AT_FDCWD;
  /** Other users' links that led to the folder. */
  readonly #toFolder: FileInfo[] = [];
  /** Other users' links that stood in the place of the file itself. */
  readonly #toFile: FileInfo[] = [];

  to(path: string, followLast: boolean): Place | number {
    const steps = stepsOf(path);
    for (let links = 0; links <= MAX_LINKS;) {
      const name = steps.shift() ?? ".";
      const isLast = steps.length === 0;
      const fd = openAt(this.folder, name, Open.PATH | Open.NO_FOLLOW);
      if (fd < 0) return isLast && fd === -Errno.ENOENT ? this.#arrive(name, undefined) : fd;
      const info = statAt(fd, "", true);
      if (typeof info === "number") {
        close(fd);
        return info;
      }
      if (!isLast && info.kind !== "link") {
        this.#enter(fd);
        continue;
      }
      const target = new Uint8Array(4096);
      const follows = info.kind === "link" && (followLast || !isLast);
      const length = follows ? syscall("readlinkat", fd, toCString(""), target, target.length) : 0;
      close(fd);
      if (!follows) return this.#arrive(name, info);
      if (length < 0) return length;
      links++;
      const inProc = isInProc(this.folder);
      // In a user namespace, /proc/self seems to belong to nobody.
      const isForeign = !isOperator(info.uid) && isOpenToOthers(statOf(this.folder) ?? info) &&
        !(inProc && name.endsWith("self"));
      if (isForeign) (isLast ? this.#toFile : this.#toFolder).push(info);
      if (!inProc) {
        steps.unshift(...stepsOf(fromBytes(target.subarray(0, length))));
        continue;
      }
      // The text of a link in /proc, such as "pipe:[7]", is no path. Only the kernel can follow it.
      if (isLast) {
        const found = statAt(this.folder, name, true);
        return typeof found === "number" ? found : this.#arrive(name, found, true);
      }
      const next = openAt(this.folder, name, Open.PATH);
      if (next < 0) return next;
      this.#enter(next);
    }
    return -Errno.ELOOP;
  }

  close(): void {
    if (this.folder >= 0) close(this.folder);
  }

  #enter(fd: number): void {
    this.close();
    this.folder = fd;
  }

  #arrive(name: string, info: FileInfo | undefined, isDescriptor = false): Place | number {
    const folder = statOf(this.folder);
    const isPlanted = this.#toFile.some((link) => link.uid !== info?.uid) ||
      this.#toFolder.some((link) => isDescriptor || !folder || !controls(link, folder));
    const isHarmless = info?.kind !== "file" || isDescriptor;
    if (isPlanted && !(isHarmless && isStandardOutput(info))) return PLANTED_LINK;
    return { folder: this.folder, name, info, isDescriptor };
  }
}

/**
 * Finds where `path` leads, and calls `use` while its folder is open. With `followLast`, a link
 * in the last step is followed too; without, the place is that of the link itself.
 */
export function atPlace(path: string, followLast: boolean, use: (place: Place) => number): number {
  const walk = new Walk();
  try {
    const place = walk.to(path.startsWith("/") ? path : `./${path}`, followLast);
    return typeof place === "number" ? place : use(place);
  } finally {
    walk.close();
  }
}

/** Opens what is at a place. A second name that another user may have given a file is refused. */
export function openPlace(place: Place, flags: number, mode = 0o666): number {
  const { folder, name, isDescriptor } = place;
  const follow = isDescriptor ? 0 : Open.NO_FOLLOW;
  const fd = openAt(folder, name, flags & ~Open.TRUNCATE | follow, mode);
  const info = statOf(fd);
  if (!info) return fd;
  const holder = statOf(folder);
  const isLinkedIn = info.kind === "file" && info.links > 1 &&
    (!holder || isOpenToOthers(holder) && (isOperator(info.uid) || info.uid !== holder.uid));
  if (isDescriptor ? !isSameFile(info, place.info) : isLinkedIn) {
    close(fd);
    return PLANTED_LINK;
  }
  if (flags & Open.TRUNCATE && !isStandardOutput(info)) libc.ftruncate(fd, 0);
  return fd;
}

/** As `open` in files.ts. The operator's own links and devices, such as /dev/stdout, work. */
export function openSafely(path: string, flags: number, mode = 0o666): number {
  return atPlace(path, !(flags & Open.EXCLUSIVE), (place) => openPlace(place, flags, mode));
}

/** Opens a regular file for reading. Merely opening a pipe or a device can have an effect. */
export function openRegularSafely(path: string): number {
  return atPlace(
    path,
    true,
    (place) => place.info?.kind === "file" ? openPlace(place, Open.READ) : -Errno.ENOENT,
  );
}

/** Removes a file, a link itself, or an empty folder. A device, pipe or socket is left alone. */
export function removeSafely(path: string): number {
  return atPlace(path, false, (place) => {
    const kind = place.info?.kind ?? "file";
    return kind === "file" || kind === "link" || kind === "folder" ? removeAt(place) : -Errno.EPERM;
  });
}

export function renameSafely(from: string, to: string): number {
  return atPlace(from, false, (source) => atPlace(to, false, (target) => renameAt(source, target)));
}

/** As `mkdir -p`. */
export function makeFoldersSafely(path: string, mode = 0o777): number {
  if (stat(path)) return 0;
  const parent = dirname(path);
  return (parent === path ? 0 : makeFoldersSafely(parent, mode)) ||
    atPlace(path, false, ({ folder, name }) => syscall("mkdirat", folder, toCString(name), mode));
}
