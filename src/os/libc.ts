// The C functions in use. Each is bound on its first call, so a launch pays only for what it needs.

import { engine } from "./engine.ts";
import { SIGNATURES } from "./engine/signatures.ts";
import type { CArgument, CFunction, CType } from "./engine/types.ts";
import { SYSCALL_NUMBERS } from "./syscall_numbers.ts";
import { fromBytes } from "./text.ts";

type Name = keyof typeof SIGNATURES;

/** Each function is bound when it is first used. Only Deno needs its signature for that. */
export const libc: Record<Name, CFunction> = Object.create(
  new Proxy({}, {
    get(_target, name: Name, bound: object) {
      const [parameters, result] = engine.host ? SIGNATURES[name].split(">") : ["", "l"];
      const value = engine.bind(name, [...parameters] as CType[], result as "i" | "l");
      Object.defineProperty(bound, name, { value });
      return value;
    },
  }),
);

// Found before any call, since binding a function may itself change errno.
const errnoCell = new Int32Array(engine.view(engine.bind("__errno_location", [], "l")(), 4));

const syscalls = new Map<string, CFunction>();

/** Deno binds a function once for each mix of numbers and buffers that it is called with. */
function syscallFor(args: readonly CArgument[]): CFunction {
  const types = args.map((argument): CType => typeof argument === "number" ? "l" : "p");
  const call = syscalls.get(types.join("")) ?? engine.bind("syscall", ["l", ...types], "l");
  syscalls.set(types.join(""), call);
  return call;
}

const anySyscall = engine.host ? undefined : engine.bind("syscall", [], "l");

/** Makes a system call without libc's wrapper. Returns the result, or minus the error. */
export function syscall(name: keyof typeof SYSCALL_NUMBERS, ...given: CArgument[]): number {
  const number = SYSCALL_NUMBERS[name][engine.architecture];
  if (anySyscall) return orErrno(anySyscall(number, ...given));
  const args = [...given, 0, 0, 0, 0, 0, 0].slice(0, 6);
  return orErrno(syscallFor(args)(number, ...args));
}

/** The numbers are the same on x64 and arm64. */
export const Errno = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO: 5,
  ENOEXEC: 8,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  ENFILE: 23,
  EMFILE: 24,
  ETXTBSY: 26,
  ENOSPC: 28,
  EPIPE: 32,
  ENAMETOOLONG: 36,
  ELOOP: 40,
  EADDRINUSE: 98,
  EADDRNOTAVAIL: 99,
  ENETUNREACH: 101,
  ETIMEDOUT: 110,
  EHOSTUNREACH: 113,
  EINPROGRESS: 115,
} as const;

/** Turns C's "-1 and errno" into one number: the result, or minus the error. */
export function orErrno(result: number): number {
  return result < 0 ? -(errnoCell[0] || Errno.EINTR) : result;
}

/** Whether a negative result only means "not now". */
export function wouldBlock(result: number): boolean {
  return result === -Errno.EAGAIN || result === -Errno.EINTR;
}

/** Whether an error of either sign says that there is no such file. Any other leaves that open. */
export function isAbsence(errno: number): boolean {
  return [Errno.ENOENT, Errno.ENOTDIR, Errno.ENAMETOOLONG].some((e) => e === Math.abs(errno));
}

/** Where musl words an error in its own way, the words that people know and search for. */
const FAMILIAR_WORDS: Record<number, string> = {
  [Errno.EIO]: "Input/output error",
  [Errno.ENOMEM]: "Cannot allocate memory",
  [Errno.EBUSY]: "Device or resource busy",
  [Errno.EXDEV]: "Invalid cross-device link",
  [Errno.EMFILE]: "Too many open files",
  [Errno.ENAMETOOLONG]: "File name too long",
  [Errno.ELOOP]: "Too many levels of symbolic links",
  [Errno.EADDRINUSE]: "Address already in use",
  [Errno.EADDRNOTAVAIL]: "Cannot assign requested address",
  [Errno.ENETUNREACH]: "Network is unreachable",
  [Errno.ETIMEDOUT]: "Connection timed out",
  [Errno.EHOSTUNREACH]: "No route to host",
};

/** The system's text for an error number of either sign. */
export function describeErrno(errno: number): string {
  return FAMILIAR_WORDS[Math.abs(errno)] ?? stringAt(libc.strerror(Math.abs(errno)));
}

/** The C string at an address. */
export function stringAt(address: number): string {
  return fromBytes(new Uint8Array(engine.view(address, libc.strlen(address))));
}

/** A failed system call, worded for the user. */
export class SystemError extends Error {
  readonly errno: number;

  constructor(action: string, errno: number) {
    super(`${action}: ${describeErrno(errno)}`);
    this.errno = Math.abs(errno);
  }
}

/** Returns a C call's result, or throws if it failed. */
export function must(result: number, action: string): number {
  if (result < 0) throw new SystemError(action, orErrno(result));
  return result;
}

/** The cause of a failure in a few words, without the engine's code and path around it. */
export function causeOf(error: unknown): string {
  if (error instanceof SystemError) return describeErrno(error.errno);
  const { errno, message } = error as { errno?: unknown; message?: string };
  return typeof errno === "number" ? describeErrno(errno) : message ?? String(error);
}
