// Gives a Bun-packed executable a new entry point that runs before the engine does. It
//   - blocks signals, so that the kernel queues an early TERM to PID 1 and does not drop it;
//   - records the signal state, file limit and descriptors that the engine is about to change;
//   - hides the environment, so that no variable (BUN_BE_BUN, BUN_OPTIONS, ...) steers the engine.
// src/os/inherited.ts reads the record.

import { type Architecture, assemblerFor } from "../../src/os/machine_code.ts";
import {
  PROLOGUE_CODE,
  PROLOGUE_DATA,
  PROLOGUE_DATA_SIZE,
  Recorded,
  RECORDED_FDS,
} from "../../src/os/prologue_layout.ts";
import { ALL_SIGNALS, FAULT_SIGNALS, Signal, signalSet } from "../../src/os/signal_names.ts";
import { PT_LOAD, PT_NOTE, segments, wordAt } from "./elf.ts";

const [ET_EXEC, READ_EXECUTE] = [2, 5];
/** The largest page size of either architecture. */
const PAGE = 0x10000;

function assemble(architecture: Architecture, engineEntry: number): Uint8Array {
  const { syscall, ...steps } = assemblerFor(architecture);
  const [READ_WRITE, FIXED_PRIVATE_ANONYMOUS, SIG_BLOCK, RLIMIT_NOFILE, F_GETFD] = [
    3,
    0x32,
    0,
    7,
    1,
  ];
  // The engine and libc need PWR, 32 and 33 for their threads.
  const left: number[] = [...FAULT_SIGNALS, Signal.PWR, 32, 33];
  const blocked = signalSet(ALL_SIGNALS.filter((signal) => !left.includes(signal))).subarray(0, 8);
  const blank = Buffer.from("_=\0\0\0\0\0\0");
  const at = (offset: number) => PROLOGUE_DATA + offset;
  const code = (constants: number) => [
    ...steps.saveEntry,
    ...syscall("mmap", [
      PROLOGUE_DATA,
      PROLOGUE_DATA_SIZE,
      READ_WRITE,
      FIXED_PRIVATE_ANONYMOUS,
      -1,
      0,
    ]),
    ...syscall("rt_sigprocmask", [SIG_BLOCK, constants, at(Recorded.mask), 8]),
    ...syscall("prlimit64", [0, RLIMIT_NOFILE, 0, at(Recorded.fileLimit)]),
    ...ALL_SIGNALS.flatMap((n) => syscall("rt_sigaction", [n, 0, at(Recorded.action(n)), 8])),
    ...Array.from({ length: RECORDED_FDS }).flatMap((_, fd) => [
      ...syscall("fcntl", [fd, F_GETFD]),
      ...steps.storeResult(at(Recorded.fd(fd))),
    ]),
    ...steps.replaceEnvironment(constants + blocked.length),
    ...steps.enter(engineEntry),
  ];
  return Uint8Array.from([...code(PROLOGUE_CODE + code(0).length), ...blocked, ...blank]);
}

/** Appends the code as a segment, in the place of the note header, which no loader needs. */
export function addPrologue(executable: Buffer, architecture: Architecture): Buffer {
  const note = segments(executable, PT_NOTE).at(-1)?.header ?? 0;
  const last = segments(executable, PT_LOAD).at(-1)!;
  // Loaders want the segments in the order of their addresses.
  const fits = executable.readUInt16LE(16) === ET_EXEC && note > last.header &&
    last.address + last.size <= PROLOGUE_DATA;
  if (!fits) {
    throw new Error("Cannot add the prologue: this Bun's executable is laid out otherwise");
  }

  const code = assemble(architecture, wordAt(executable, 24));
  const offset = Math.ceil(executable.length / PAGE) * PAGE;
  const patched = Buffer.concat([executable, Buffer.alloc(offset - executable.length), code]);
  patched.writeBigUInt64LE(BigInt(PROLOGUE_CODE), 24);
  patched.writeUInt32LE(PT_LOAD, note);
  patched.writeUInt32LE(READ_EXECUTE, note + 4);
  [offset, PROLOGUE_CODE, PROLOGUE_CODE, code.length, code.length, PAGE]
    .forEach((value, i) => patched.writeBigUInt64LE(BigInt(value), note + 8 + 8 * i));
  return patched;
}
