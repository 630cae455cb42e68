// What the kernel can say about, and do to, a file that other processes write.

import { Errno, libc, orErrno, syscall } from "../libc.ts";

const F_SETLEASE = 1024;
const F_GETLK = 5;
const F_RDLCK = 0;
const F_WRLCK = 1;
const F_UNLCK = 2;
const LOCK_EX = 2;
const LOCK_NB = 4;
const LOCK_UN = 8;
const FLOCK_STRUCT_BYTES = 32;

export function readAt(fd: number, position: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, length > 0 ? Math.max(0, libc.pread(fd, bytes, length, position)) : 0);
}

export function empty(fd: number): boolean {
  return libc.ftruncate(fd, 0) === 0;
}

/** Linux keeps flock(2)'s locks apart from record locks, which fcntl, lockf and Java take. */
export function isLocked(fd: number): boolean {
  return isFlocked(fd) || hasRecordLock(fd);
}

function hasRecordLock(fd: number): boolean {
  // The type comes first. The zeros after it ask about the whole file.
  const lock = new Uint8Array(FLOCK_STRUCT_BYTES);
  lock[0] = F_WRLCK;
  return syscall("fcntl", fd, F_GETLK, lock) === 0 && lock[0] !== F_UNLCK;
}

function isFlocked(fd: number): boolean {
  const result = orErrno(libc.flock(fd, LOCK_EX | LOCK_NB));
  if (result === 0) libc.flock(fd, LOCK_UN);
  return result === -Errno.EAGAIN;
}

/**
 * Runs `action` under a lease: no other process has the file open for writing (or at all, if `fd`
 * is `writable`), and none can open it meanwhile. Leases are for the file's owner, on local disks.
 */
export function whileAlone(
  fd: number,
  writable: boolean,
  action: () => void,
): "done" | "in use" | "unknown" {
  const result = orErrno(libc.fcntl(fd, F_SETLEASE, writable ? F_WRLCK : F_RDLCK));
  if (result < 0) return result === -Errno.EAGAIN ? "in use" : "unknown";
  try {
    action();
  } finally {
    libc.fcntl(fd, F_SETLEASE, F_UNLCK);
  }
  return "done";
}
