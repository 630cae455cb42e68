// Signals become records in a pipe, which the loop polls. signalfd would need every thread to block
// the signal, and the threads of Deno cannot be made to. So a handler writes the start of
// `siginfo_t` to the pipe and returns.

import { engine } from "../engine.ts";
import { makePipe, O_NONBLOCK, read } from "../fs/files.ts";
import { libc, syscall } from "../libc.ts";
import { OWN_PID } from "../self.ts";
import { ALL_SIGNALS, FAULT_SIGNALS, Signal, signalSet } from "./signal_names.ts";

export const SIG_DFL = 0;
export const SIG_IGN = 1;
export const SIG_SETMASK = 2;

const SIGACTION_SIZE = 152;
const SA_SIGINFO_ONSTACK_RESTART = 0x18000004;
const SI_KERNEL = 0x80;
const RECORD_INTS = 6;

interface Caught {
  signal: number;
  /** The kernel raised it, as a terminal does, so others in our process group may have had it too. */
  fromTerminal: boolean;
}

interface SignalPipes {
  /** Readable when a child has changed state. Apart, so that 10,000 orphans cannot crowd out a TERM. */
  children: number;
  others: number;
}

/** The kernel's own `struct sigaction`, which starts with the handler. */
const KERNEL_ACTION_SIZE = 32;

/** 32 and 33 belong to libc's threads. */
const CATCHABLE = ALL_SIGNALS.filter((signal) =>
  signal !== Signal.KILL && signal !== Signal.STOP && signal !== 32 && signal !== 33
);

/** It asks the kernel itself, since musl refuses signal 34, which other programs call RTMIN. */
function exchangeAction(signal: number, action: Int32Array | null, old: Int32Array | null): void {
  syscall("rt_sigaction", signal, action, old, 8);
}

function actionOf(signal: number): Int32Array {
  const action = new Int32Array(KERNEL_ACTION_SIZE / 4);
  exchangeAction(signal, null, action);
  return action;
}

export function ignoredSignals(): number[] {
  const action = new Int32Array(KERNEL_ACTION_SIZE / 4);
  return ALL_SIGNALS.filter((signal) => {
    exchangeAction(signal, null, action);
    return action[0] === SIG_IGN && action[1] === 0;
  });
}

/** `handler` is {@link SIG_DFL}, {@link SIG_IGN} or an address. */
export function setHandler(signals: readonly number[], handler: number): void {
  const action = new Uint8Array(SIGACTION_SIZE).fill(0xff, 8, 16);
  const fields = new DataView(action.buffer);
  fields.setBigUint64(0, BigInt(handler), true);
  fields.setInt32(136, SA_SIGINFO_ONSTACK_RESTART, true);
  // libc installs the first, and adds the code through which a handler returns. The rest copy it.
  const first = signals.find((signal) =>
    signal !== 34 && libc.sigaction(signal, action, null) === 0
  );
  const installed = first ? actionOf(first) : Int32Array.of(handler, 0, 0, 0, 0, 0, 0, 0);
  for (const signal of signals) {
    if (signal !== 32 && signal !== 33) exchangeAction(signal, installed, null);
  }
}

/** A child can be given an ignored signal only by a parent that ignores it at that moment. */
export function whileIgnoring<T>(signals: readonly number[], action: () => T): T {
  if (signals.length === 0) return action();
  const before = signals.map(actionOf);
  setHandler(signals, SIG_IGN);
  try {
    return action();
  } finally {
    signals.forEach((signal, i) => exchangeAction(signal, before[i], null));
  }
}

export function unblockSignals(): void {
  libc.sigprocmask(SIG_SETMASK, signalSet([]), null);
}

/** From now on these signals become records in the pipe whose writing end is `fd`. */
function reportSignals(signals: readonly number[], fd: number): void {
  setHandler(signals, engine.signalHandler(signals, fd));
}

/** Takes over every signal that can be caught, for the rest of the process's life. */
export function catchSignals(): SignalPipes {
  const children = makePipe(O_NONBLOCK);
  const others = makePipe(O_NONBLOCK);
  const special = [...FAULT_SIGNALS, Signal.CHLD];
  reportSignals(CATCHABLE.filter((signal) => !special.includes(signal)), others.writer);
  reportSignals([Signal.CHLD], children.writer);
  // Deno's crash reporter would let `kill -SEGV 1` end the init; by default PID 1 is immune.
  setHandler(FAULT_SIGNALS, SIG_DFL);
  unblockSignals();
  return { children: children.reader, others: others.reader };
}

const records = new Int32Array(RECORD_INTS * 64);
const recordBytes = new Uint8Array(records.buffer);

/** The signals that have arrived, less those that our own writes and leases raised. */
export function readSignals(fd: number): Caught[] {
  const caught: Caught[] = [];
  const count = read(fd, recordBytes);
  for (let at = 0; at < count / 4; at += RECORD_INTS) {
    const [signal, , code, , sender] = records.subarray(at, at + RECORD_INTS);
    const ownWrite = (signal === Signal.PIPE || signal === Signal.XFSZ) && sender === OWN_PID;
    const ownLease = signal === Signal.IO && code > 0;
    if (!ownWrite && !ownLease) caught.push({ signal, fromTerminal: code === SI_KERNEL });
  }
  return caught;
}
