// Small facts about, and requests to, the machine.

import { readLink } from "./file_system.ts";
import { libc, must, syscall, SystemError } from "./libc.ts";
import { fromBytes, toCString } from "./text.ts";

const PR_GET_DUMPABLE = 3;

export function hostName(): string {
  const name = new Uint8Array(256);
  libc.gethostname(name, name.length - 1);
  return fromBytes(name.subarray(0, name.indexOf(0)));
}

export function effectiveUser(): number {
  // An id has no sign, and may have its top bit set.
  return libc.geteuid() >>> 0;
}

/** Tells apart containers that share a network, and with it the abstract socket names. */
export function pidNamespace(): string {
  return readLink("/proc/self/ns/pid")?.replace(/\D/g, "") ?? "0";
}

/** Whether children may open our descriptors through /proc. */
export function isDumpable(): boolean {
  return libc.prctl(PR_GET_DUMPABLE, 0, 0, 0, 0) === 1;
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

/** From the kernel: the engines' `crypto` would load megabytes for these few bytes. */
export function randomHex(byteCount: number): string {
  const bytes = new Uint8Array(byteCount);
  const result = syscall("getrandom", bytes, byteCount);
  if (result < 0) throw new SystemError("Cannot get random bytes", result);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
