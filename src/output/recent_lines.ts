// The last lines of the log, for mail and for reports of failures. None is masked.

import { concat, fromBytes } from "../os/text.ts";
import { Backlog, countLines, NEWLINE } from "./backlog.ts";
import { formatNamed } from "./formats/formats.ts";
import type { Page, Writer } from "./writer.ts";

interface Entry {
  writer: Writer;
  time: number;
  /** Its place among all the bytes that were ever added. */
  start: number;
  end: number;
}

/** Copies writes into one ring and lays them out on demand, so that a flood costs only the copy. */
export class RecentLines {
  readonly #format: string;
  readonly #maxLines: number;
  /** The one byte over the limit shows whether the oldest line has lost its start. */
  readonly #ring: Uint8Array;
  readonly #writes: Entry[] = [];
  #end = 0;

  constructor(format = "LPTM", maxLines = 1000, maxBytes = 512 << 10) {
    this.#format = format;
    this.#maxLines = maxLines;
    this.#ring = new Uint8Array(maxBytes + 1);
  }

  add(writer: Writer, bytes: Uint8Array): void {
    const [ring, writes, start] = [this.#ring, this.#writes, this.#end];
    const end = this.#end += bytes.length;
    const kept = bytes.subarray(-ring.length);
    const at = (end - kept.length) % ring.length;
    ring.set(kept.subarray(0, ring.length - at), at);
    ring.set(kept.subarray(ring.length - at));
    const last = writes.at(-1);
    // The pieces of one line are one entry, so each entry stands for a line or more.
    const goesOn = last?.writer === writer && ring[(start - 1) % ring.length] !== NEWLINE;
    if (goesOn) last.end = end;
    else writes.push({ writer, time: Date.now(), start, end });
    while (writes.length > this.#maxLines + 1 || writes[0].end <= end - ring.length) writes.shift();
  }

  /** Oldest first, without their ends. */
  last(count: number = this.#maxLines, maxBytes: number = this.#ring.length - 1): string[] {
    const maxLines = Math.min(count, this.#maxLines);
    const pieces: [Entry, Uint8Array][] = [];
    let [lines, room] = [maxLines, maxBytes];
    for (let i = this.#writes.length - 1; i >= 0 && lines > 0; i--) {
      const entry = this.#writes[i];
      const held = this.#bytesOf(entry, room + 1);
      const piece = tailOf(held, lines, room, pieces.length === 0);
      if (piece.length > 0) pieces.push([entry, piece]);
      if (piece.length < entry.end - entry.start) break;
      lines -= countLines(piece);
      room -= piece.length;
    }
    const page: Page = { backlog: new Backlog(), openLine: undefined };
    const format = formatNamed(this.#format);
    for (const [{ writer, time }, bytes] of pieces.reverse()) format(page, writer, bytes, time);
    const texts = fromBytes(tailOf(page.backlog.view(), maxLines, maxBytes, true)).split("\n");
    if (texts.at(-1) === "") texts.pop();
    return texts;
  }

  /** Oldest first, each with an end. */
  text(count?: number, maxBytes?: number): string {
    return this.last(count, maxBytes).map((line) => `${line}\n`).join("");
  }

  /** The end of a write, as far as the ring still holds it. */
  #bytesOf({ start, end }: Entry, limit: number): Uint8Array {
    const ring = this.#ring;
    const length = Math.min(limit, end - Math.max(start, this.#end - ring.length));
    const at = (end - length) % ring.length;
    const first = ring.subarray(at, at + length);
    return concat([first, ring.subarray(0, length - first.length)]);
  }
}

/**
 * The last lines within both limits. A cut could fall in a secret, which no mask would then fit, so
 * only a line that is too long by itself is cut, and only with `mayCut`.
 */
function tailOf(bytes: Uint8Array, lines: number, maxBytes: number, mayCut: boolean): Uint8Array {
  const floor = Math.max(0, bytes.length - maxBytes);
  let start = bytes.length;
  for (; lines > 0 && start > 0; lines--) {
    const before = start < 2 ? 0 : bytes.lastIndexOf(NEWLINE, start - 2) + 1;
    if (before < floor) return bytes.subarray(mayCut && start === bytes.length ? floor : start);
    start = before;
  }
  return bytes.subarray(start);
}
