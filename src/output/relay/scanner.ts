// Finds, for each line of one stream, the first trigger that it matches.

import { loops } from "../../os/engine.ts";
import { NEWLINE } from "../backlog.ts";
import type { Pattern } from "./pattern.ts";

/** `index` is the trigger's; its line ends just before `lineEnd`. */
export type OnMatch = (index: number, lineEnd: number) => void;

export class Scanner {
  readonly #patterns: readonly Pattern[];
  /** A line that came in pieces: each automaton's state, and the best match so far. */
  #open: { states: Int32Array[]; best: number; reported: boolean } | undefined;

  constructor(patterns: readonly Pattern[]) {
    this.#patterns = patterns;
  }

  /** Scans `buffer` up to `end`. The first line may have begun earlier; the last may go on. */
  scan(buffer: Uint8Array, end: number, onMatch: OnMatch): void {
    const bytes = buffer.subarray(0, end);
    let start = 0;
    if (this.#open) {
      start = bytes.indexOf(NEWLINE) + 1;
      this.#feed(bytes, 0, start ? start - 1 : end);
      if (start === 0) return;
      this.settle(start, onMatch);
      this.#open = undefined;
    }
    const wholeEnd = bytes.lastIndexOf(NEWLINE) + 1;
    if (start < wholeEnd) this.#scanWholeLines(buffer, start, wholeEnd, onMatch);
    if (wholeEnd < end) this.#feed(bytes, wholeEnd, end);
  }

  /** Reports the unfinished line's match now, since its end may never come. Once a line. */
  settle(lineEnd: number, onMatch: OnMatch): void {
    const open = this.#open;
    if (!open || open.reported || open.best === this.#patterns.length) return;
    open.reported = true;
    onMatch(open.best, lineEnd);
  }

  #feed(bytes: Uint8Array, start: number, end: number): void {
    const patterns = this.#patterns;
    const open = this.#open ??= {
      states: patterns.map((pattern) => pattern.begin()),
      best: patterns.length,
      reported: false,
    };
    for (let i = 0; i < open.best; i++) {
      if (patterns[i].feed(open.states[i], bytes, start, end)) open.best = i;
    }
  }

  /** Searches the whole stretch for each literal, and looks only at the lines that hold one. */
  #scanWholeLines(bytes: Uint8Array, start: number, end: number, onMatch: OnMatch): void {
    const search = (pattern: Pattern, from: number) => {
      const found = from < end ? loops.find(bytes, from, end, pattern.literal) : -1;
      return found < 0 ? end : found;
    };
    const next = this.#patterns.map((pattern) => search(pattern, start));
    for (let first; (first = next.reduce((a, b) => Math.min(a, b))) < end;) {
      const lineStart = first === 0 ? 0 : bytes.lastIndexOf(NEWLINE, first - 1) + 1;
      const lineEnd = bytes.indexOf(NEWLINE, first) + 1;
      let matched = -1;
      this.#patterns.forEach((pattern, i) => {
        if (next[i] >= lineEnd) return;
        next[i] = search(pattern, lineEnd);
        if (matched >= 0) return;
        if (pattern.isLiteral || pattern.feed(pattern.begin(), bytes, lineStart, lineEnd - 1)) {
          matched = i;
        }
      });
      if (matched >= 0) onMatch(matched, lineEnd);
    }
  }
}
