// Descriptors and small files. Every descriptor opened here is close-on-exec.

import { Errno, libc, must, orErrno, SystemError, wouldBlock } from "../libc.ts";
import { ARCHITECTURE } from "../self.ts";
import { concat, fromBytes, toBytes, toCString } from "../text.ts";

export const Open = {
  READ: 0,
  WRITE: 1,
  READ_WRITE: 2,
  CREATE: 0o100,
  EXCLUSIVE: 0o200,
  TRUNCATE: 0o1000,
  APPEND: 0o2000,
  /** Only holds the place, and needs no right to read. */
  PATH: 0o10000000,
  FOLDER: ARCHITECTURE === "arm64" ? 0o40000 : 0o200000,
  NO_FOLLOW: ARCHITECTURE === "arm64" ? 0o100000 : 0o400000,
} as const;

export const O_NONBLOCK = 0o4000;
export const O_CLOEXEC = 0o2000000;
const O_NOCTTY = 0o400;

export const F_GETFD = 1;
const F_SETFL = 4;
const F_SETPIPE_SZ = 1031;
const F_GETPIPE_SZ = 1032;
const FIONREAD = 0x541b;

export const POLLIN = 1;
export const POLLOUT = 4;

/** Returns a descriptor or minus the error. It never waits, not even for a FIFO's other end. */
export function open(path: string, flags: number, mode = 0o666): number {
  return orErrno(libc.open(toCString(path), flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, mode));
}

/** /dev/null as a child's standard stream should be: blocking. Returns minus the error, if any. */
export function openNull(): number {
  return orErrno(libc.open(toCString("/dev/null"), Open.READ_WRITE | O_CLOEXEC, 0));
}

/** Whether this many more descriptors could be opened now. */
export function hasSpareDescriptors(count: number): boolean {
  const F_DUPFD_CLOEXEC = 1030;
  const copies = Array.from({ length: count }, () => libc.fcntl(2, F_DUPFD_CLOEXEC, 0));
  for (const fd of copies) if (fd >= 0) close(fd);
  return copies.every((fd) => fd >= 0);
}

export function close(fd: number): void {
  libc.close(fd);
}

/** Returns the count, 0 at the end, or minus the error. */
export function read(fd: number, into: Uint8Array): number {
  return orErrno(libc.read(fd, into, into.length));
}

/** Returns the count or minus the error. */
export function write(fd: number, bytes: Uint8Array): number {
  return orErrno(libc.write(fd, bytes, bytes.length));
}

/** Waits for one descriptor; -1 waits for ever. False on a timeout or a signal. */
export function waitFor(fd: number, events: number, milliseconds: number): boolean {
  return libc.poll(Int32Array.of(fd, events), 1, milliseconds) > 0;
}

/** Writes everything, waiting if need be. Returns 0 or minus the error. */
export function writeAll(fd: number, data: Uint8Array | string): number {
  let rest = typeof data === "string" ? toBytes(data) : data;
  while (rest.length > 0) {
    const count = write(fd, rest);
    if (wouldBlock(count)) waitFor(fd, POLLOUT, -1);
    else if (count < 0) return count;
    else rest = rest.subarray(count);
  }
  return 0;
}

/** Reads to the end, but no more than one block past `limit`. Throws a {@link SystemError}. */
export function readFile(path: string, limit = Infinity): Uint8Array {
  const fd = open(path, Open.READ);
  if (fd < 0) throw new SystemError(`Cannot open ${path}`, fd);
  try {
    const blocks: Uint8Array[] = [];
    for (let total = 0; total <= limit;) {
      const block = new Uint8Array(total < 4096 ? 4096 : 65536);
      const count = read(fd, block);
      if (count === 0) break;
      if (count === -Errno.EINTR) continue;
      if (count < 0) throw new SystemError(`Cannot read ${path}`, count);
      blocks.push(block.subarray(0, count));
      total += count;
    }
    return concat(blocks);
  } finally {
    close(fd);
  }
}

/** Creates a file that does not exist yet. Throws a {@link SystemError}. */
export function writeNewFile(path: string, content: Uint8Array | string, mode = 0o666): void {
  const fd = open(path, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, mode);
  const failure = fd < 0 ? fd : writeAll(fd, content);
  if (fd >= 0) close(fd);
  if (failure) throw new SystemError(`Cannot write ${path}`, failure);
}

/** For files of the kernel's, which may be absent or vanish at any moment. */
export function readSmallFile(path: string): string | undefined {
  try {
    return fromBytes(readFile(path));
  } catch {
    return undefined;
  }
}

/** A path that leads to an open file, even a deleted one. */
export function pathOf(fd: number): string {
  return `/proc/self/fd/${fd}`;
}

export interface Pipe {
  reader: number;
  writer: number;
}

/** The reading end never blocks; the writing end does, unless `flags` says otherwise. */
export function makePipe(flags = 0): Pipe {
  const ends = new Int32Array(2);
  must(libc.pipe2(ends, O_CLOEXEC | flags), "Cannot create a pipe");
  libc.fcntl(ends[0], F_SETFL, O_NONBLOCK);
  return { reader: ends[0], writer: ends[1] };
}

/** A wish: the kernel may refuse, and the pipe then keeps its size. */
export function growPipe(fd: number, bytes: number): void {
  if (libc.fcntl(fd, F_GETPIPE_SZ, 0) < bytes) libc.fcntl(fd, F_SETPIPE_SZ, bytes);
}

export function bytesWaiting(fd: number): number {
  const count = new Int32Array(1);
  return libc.ioctl(fd, FIONREAD, count) < 0 ? 0 : count[0];
}

/** Runs `action` under another umask, or under the present one if there is none. */
export function withUmask<T>(mask: number | undefined, action: () => T): T {
  if (mask === undefined) return action();
  const before = libc.umask(mask);
  try {
    return action();
  } finally {
    libc.umask(before);
  }
}
