// Looking at, connecting to and signalling another user's process, as that user.

import { libc, must, syscall } from "./libc.ts";

const PR_SET_PDEATHSIG = 1;
const PR_GET_PDEATHSIG = 2;
const PR_GET_DUMPABLE = 3;
const PR_SET_DUMPABLE = 4;
const UNCHANGED = -1;

/**
 * Runs `action` with other effective ids, or with our own if we may not change them. Root needs
 * this for want of CAP_SYS_PTRACE. The real ids stay, so the user cannot signal us meanwhile.
 */
export function asEffectiveUser<T>(ids: { uid: number; gid: number }, action: () => T): T {
  const [uid, gid] = [libc.geteuid(), libc.getegid()];
  if (ids.uid === uid && ids.gid === gid) return action();
  const dumpable = libc.prctl(PR_GET_DUMPABLE, 0, 0, 0, 0);
  const parentDeathSignal = new Int32Array(1);
  syscall("prctl", PR_GET_PDEATHSIG, parentDeathSignal);
  syscall("setresgid", UNCHANGED, ids.gid, UNCHANGED);
  syscall("setresuid", UNCHANGED, ids.uid, UNCHANGED);
  try {
    return action();
  } finally {
    must(syscall("setresuid", UNCHANGED, uid, UNCHANGED), "Cannot return to the init's own user");
    syscall("setresgid", UNCHANGED, gid, UNCHANGED);
    libc.prctl(PR_SET_DUMPABLE, dumpable, 0, 0, 0);
    libc.prctl(PR_SET_PDEATHSIG, parentDeathSignal[0], 0, 0, 0);
  }
}

/** Whether the peer of a Unix socket has yet to read something that we sent. */
export function hasUnreadOutput(fd: number): boolean {
  const SIOCOUTQ = 0x5411;
  const count = new Int32Array(1);
  return libc.ioctl(fd, SIOCOUTQ, count) === 0 && count[0] > 0;
}

/** Reads from the start of a file. Returns the count or minus the error. */
export function readFromStart(fd: number, into: Uint8Array): number {
  return libc.pread(fd, into, into.length, 0);
}
