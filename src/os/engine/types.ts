// What an engine must supply. Everything else in src/os is built on this, the same for both.

export type Architecture = "x64" | "arm64";

/** A C parameter: `i` is an int, `l` a long or an address, `p` a buffer or null. */
export type CType = "i" | "l" | "p";
export type CArgument = number | Uint8Array | Int32Array | null;
export type CFunction = (...args: CArgument[]) => number;

/** Decodes a legacy encoding. What is not valid in it becomes U+FFFD. */
export interface Decoder {
  /** The encoding's standard name, such as "windows-1252". */
  readonly encoding: string;
  /** With `stream`, a character that is cut at the end is kept for the next call. */
  decode(bytes: Uint8Array, options?: { stream: boolean }): string;
}

/** What the process was started with, before the engine changed any of it. */
export interface Start {
  /** The arguments from `argv[0]` on, each ended by a NUL; undefined if /proc has to tell. */
  arguments?: Uint8Array;
  /** The `NAME=value` entries, likewise. */
  environment?: Uint8Array;
  /** The signal mask; undefined if it is still in force. */
  mask?: Uint8Array;
}

/** Only for an engine that is a program of its own, and runs the init as a script. */
interface Host {
  /** The words that start the init. */
  launcher: string[];
  /** The arguments and variables as the engine read them. It mangles what is not UTF-8. */
  arguments: string[];
  variables(): Record<string, string>;
}

/** The loops that touch every byte of output. They are C in the binary, and TypeScript under Deno. */
export interface Loops {
  /** How many line ends there are. */
  countLines(bytes: Uint8Array): number;
  /** How many bytes from the start are well-formed UTF-8. */
  validUtf8Length(bytes: Uint8Array): number;
  /** The first place of `needle` that lies within `start` to `end`, or -1. */
  find(bytes: Uint8Array, start: number, end: number, needle: Uint8Array): number;
  /** Steps `state` over the bytes. Returns whether it reached the goal, and stops there. */
  runAutomaton(
    automaton: Automaton,
    state: Int32Array,
    bytes: Uint8Array,
    start: number,
    end: number,
  ): boolean;
  /**
   * Writes each line with `frame.before` at its start and `frame.after` before its line end, and
   * returns the length. With `continuing`, the first line has had its start. `out` must have room.
   */
  frameLines(out: Uint8Array, bytes: Uint8Array, frame: Frame, continuing: boolean): number;
  /** Writes the inside of a JSON string, and returns its length: at most six bytes for each. */
  escapeJson(out: Uint8Array, bytes: Uint8Array): number;
  /**
   * Writes each ended line escaped, less its CR and LF, within `frame`, and returns the length. A
   * line that is a JSON object is copied as it is, unless it is the first and `continuing` is true.
   */
  jsonLines(out: Uint8Array, bytes: Uint8Array, frame: Frame, continuing: boolean): number;
}

export interface Frame {
  before: Uint8Array;
  after: Uint8Array;
}

/** Bit i of a state means "the first i + 1 elements have just matched". A row for each byte. */
export interface Automaton {
  /** The elements that the byte matches. */
  steps: Int32Array;
  /** The elements that stay matched across it. */
  loops: Int32Array;
  /** The bit of the last element. */
  goal: number;
}

export interface Engine {
  /** With its version. */
  name: string;
  architecture: Architecture;
  start: Start;
  host?: Host;
  loops: Loops;

  bind(symbol: string, parameters: CType[], result: "i" | "l"): CFunction;
  view(address: number, length: number): ArrayBuffer;
  addressOf(buffer: Uint8Array<ArrayBuffer>): number;
  /** The address of a handler for `signals` that writes the first 24 bytes of `siginfo_t` to `fd`. */
  signalHandler(signals: readonly number[], fd: number): number;
  /** Whether an allocation has failed, so that the engine now lives on its reserve. */
  isShortOfMemory(): boolean;
  /** Monotonic milliseconds since the start. */
  now(): number;

  /** `text` must have no lone surrogate. */
  encodeUtf8(text: string): Uint8Array<ArrayBuffer>;
  /** `bytes` must be well-formed. A byte order mark is kept. */
  decodeUtf8(bytes: Uint8Array): string;
  /** Throws a RangeError unless the WHATWG Encoding Standard knows the label. */
  decoder(label: string): Decoder;
  /** Raw DEFLATE. Past `limit` bytes it throws or cuts the result. */
  inflate(bytes: Uint8Array, limit: number): Uint8Array;
  bridgeJar(): Uint8Array;
}
