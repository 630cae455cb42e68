// Small facts about, and requests to, the machine.

import { readLink } from "./fs/file_system.ts";
import { Open, open, read } from "./fs/files.ts";
import { libc, must, syscall, SystemError } from "./libc.ts";
import { fromBytes, toCString } from "./text.ts";

const GRND_NONBLOCK = 1;

export function hostName(): string {
  const name = new Uint8Array(256);
  libc.gethostname(name, name.length - 1);
  return fromBytes(name.subarray(0, name.indexOf(0)));
}

export function effectiveUser(): number {
  // An id has no sign, and may have its top bit set.
  return libc.geteuid() >>> 0;
}

/** The number of a process's PID namespace, where the kernel gives one that can be compared. */
export function pidNamespaceOf(pid: number | "self"): string | undefined {
  const own = readLink("/proc/self/ns/pid");
  // gVisor makes up a new number for each path that leads to the same namespace.
  if (own !== readLink(`/proc/self/task/${readLink("/proc/self")}/ns/pid`)) return undefined;
  return (pid === "self" ? own : readLink(`/proc/${pid}/ns/pid`))?.replace(/\D/g, "");
}

export function changeFolder(path: string): void {
  must(libc.chdir(toCString(path)), `Cannot change to the folder ${path}`);
}

/** Changes to the root folder, if it can. */
export function leaveFolder(): void {
  libc.chdir(toCString("/"));
}

export function setUmask(mask: number): void {
  libc.umask(mask);
}

/** It stays open, so that a later shortage of descriptors does no harm. */
let urandom = -1;

/** From the kernel: the engines' `crypto` would load megabytes for these few bytes. */
export function randomHex(byteCount: number): string {
  const bytes = new Uint8Array(byteCount);
  // getrandom came with Linux 3.17, and has nothing to give early in a machine's boot.
  if (syscall("getrandom", bytes, byteCount, GRND_NONBLOCK) < 0) {
    if (urandom < 0) urandom = open("/dev/urandom", Open.READ);
    const result = urandom < 0 ? urandom : read(urandom, bytes);
    if (result < 0) throw new SystemError("Cannot get random bytes from /dev/urandom", result);
  }
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
