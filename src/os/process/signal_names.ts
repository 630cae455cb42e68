// deno-fmt-ignore
export const Signal = {
  HUP: 1, INT: 2, QUIT: 3, ILL: 4, TRAP: 5, ABRT: 6, BUS: 7, FPE: 8, KILL: 9, USR1: 10, SEGV: 11,
  USR2: 12, PIPE: 13, ALRM: 14, TERM: 15, STKFLT: 16, CHLD: 17, CONT: 18, STOP: 19, TSTP: 20,
  TTIN: 21, TTOU: 22, URG: 23, XCPU: 24, XFSZ: 25, VTALRM: 26, PROF: 27, WINCH: 28, IO: 29, PWR: 30,
  SYS: 31,
} as const;

export const ALL_SIGNALS: readonly number[] = Array.from({ length: 64 }, (_, i) => i + 1);

/** What the processor raises on a fault. A handler that returned would only fault again. */
export const FAULT_SIGNALS: readonly number[] = [
  Signal.ILL,
  Signal.TRAP,
  Signal.BUS,
  Signal.FPE,
  Signal.SEGV,
  Signal.SYS,
];

/** 15 is "TERM". A real-time signal has only its number. */
export function signalName(signal: number): string {
  return Object.keys(Signal)[signal - 1] ?? String(signal);
}

/** Reads "TERM", "SIGTERM" or "15". */
export function parseSignal(text: string): number | undefined {
  const name = text.toUpperCase().replace(/^SIG/, "");
  return ALL_SIGNALS.find((signal) => signalName(signal) === name || String(signal) === text);
}

/** A C `sigset_t`. */
export function signalSet(signals: Iterable<number>): Uint8Array {
  const set = new Uint8Array(128);
  for (const signal of signals) set[signal - 1 >> 3] |= 1 << (signal - 1 & 7);
  return set;
}

export function signalsIn(set: Uint8Array): number[] {
  return ALL_SIGNALS.filter((signal) => set[signal - 1 >> 3] & 1 << (signal - 1 & 7));
}
