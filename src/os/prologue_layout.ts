// Where the binary's prologue lives, and where it leaves what it saw. The addresses are fixed: the
// executable is not relocated, and ends far below them.

export const PROLOGUE_CODE = 0x2001_0000;
export const PROLOGUE_DATA = 0x2000_0000;
export const PROLOGUE_DATA_SIZE = 4096;

/** The engine takes the lowest free descriptors, so the prologue need not look at higher ones. */
export const RECORDED_FDS = 64;

/** Offsets into the data. */
export const Recorded = {
  /** The signal mask: 8 bytes. */
  mask: 0,
  /** RLIMIT_NOFILE: 16 bytes. */
  fileLimit: 16,
  /** Each descriptor's F_GETFD result: 8 bytes, negative if it was closed. */
  fd: (fd: number): number => 32 + 8 * fd,
  /** Each signal's kernel `sigaction`: 32 bytes, the handler first. */
  action: (signal: number): number => 1024 + 32 * signal,
} as const;
