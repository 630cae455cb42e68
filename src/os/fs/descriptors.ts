// Requests about a descriptor that is already open. Each returns minus the error if it fails.

import { engine } from "../engine.ts";
import { libc, orErrno, syscall } from "../libc.ts";

const F_DUPFD = 0;
const F_GETFL = 3;
const F_SETFL = 4;
const F_DUPFD_CLOEXEC = 1030;
const LOCKS = { shared: 1, exclusive: 2 };
const LOCK_NB = 4;
const RWF_NOWAIT = 8;

/** A close-on-exec copy, numbered `lowest` or above. */
export function duplicate(fd: number, lowest: number): number {
  return orErrno(libc.fcntl(fd, F_DUPFD_CLOEXEC, lowest));
}

/** A copy that children inherit, numbered `lowest` or above. */
export function duplicateForChildren(fd: number, lowest: number): number {
  return orErrno(libc.fcntl(fd, F_DUPFD, lowest));
}

/** The flags that it was opened with, which all its copies share. */
export function statusFlags(fd: number): number {
  return orErrno(libc.fcntl(fd, F_GETFL, 0));
}

export function setStatusFlags(fd: number, flags: number): number {
  return orErrno(libc.fcntl(fd, F_SETFL, flags));
}

export function setMode(fd: number, mode: number): number {
  return orErrno(libc.fchmod(fd, mode));
}

/** An id of -1 stays as it is. */
export function setOwner(fd: number, uid: number, gid: number): number {
  return orErrno(libc.fchown(fd, uid, gid));
}

/** Sets the times of the last access and the last change, in seconds since 1970. */
export function setTimes(fd: number, seconds: number): number {
  const times = BigInt64Array.of(BigInt(seconds), 0n, BigInt(seconds), 0n);
  return syscall("utimensat", fd, 0, new Uint8Array(times.buffer), 0);
}

/** The magic number of statfs(2); 0 if it cannot be had. */
export function fileSystemType(fd: number): number {
  const record = new Uint32Array(32);
  syscall("fstatfs", fd, new Uint8Array(record.buffer));
  return record[0];
}

/** flock(2), without waiting. */
export function tryLock(fd: number, kind: keyof typeof LOCKS): number {
  return orErrno(libc.flock(fd, LOCKS[kind] | LOCK_NB));
}

/** One write that does not wait, even on a blocking descriptor. Pipes allow it since Linux 6.4. */
export function writeWithoutWaiting(fd: number, bytes: Uint8Array): number {
  const address = engine.addressOf(bytes as Uint8Array<ArrayBuffer>);
  const vector = BigUint64Array.of(BigInt(address), BigInt(bytes.length));
  return syscall("pwritev2", fd, new Uint8Array(vector.buffer), 1, -1, -1, RWF_NOWAIT);
}
