// What every format is given: where lines come from, and where they go.

import type { Level } from "../lifecycle/actions.ts";
import type { Backlog } from "./backlog.ts";

/** Where lines come from. The object's identity tells whose unfinished line is whose. */
export interface Writer {
  level: Level;
  /** "wrapper", "jvm 1" or "event". */
  source: string;
  /** None for a log message. */
  stream?: "stdout" | "stderr";
  pid?: number;
  /** When its process was launched, on the monotonic clock. */
  since?: number;
}

export interface Page {
  readonly backlog: Backlog;
  openLine: object | undefined;
}

/**
 * `bytes` are whole lines, but for the last, which may go on later. `time` is when they were
 * written, on the wall clock, if that was not just now.
 */
export type Format = (page: Page, writer: Writer, bytes: Uint8Array, time?: number) => void;

/** Takes whole lines, but for the last. With `isLast`, nothing more comes from this writer. */
export type Write = (writer: Writer, bytes: Uint8Array, isLast: boolean) => void;
