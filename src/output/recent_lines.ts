// The last lines of the log, for mail and for reports of failures. None is masked.

import { fromBytes } from "../os/text.ts";
import { Backlog, countLines, NEWLINE } from "./backlog.ts";
import { formatNamed } from "./formats/formats.ts";
import type { Format, Page, Writer } from "./writer.ts";

export class RecentLines {
  readonly #page: Page = { backlog: new Backlog(), openLine: undefined };
  readonly #format: Format;
  readonly #maxLines: number;
  readonly #maxBytes: number;

  constructor(format = "LPTM", maxLines = 1000, maxBytes = 512 << 10) {
    this.#format = formatNamed(format);
    this.#maxLines = maxLines;
    this.#maxBytes = maxBytes;
  }

  add(writer: Writer, bytes: Uint8Array): void {
    const page = this.#page;
    // In a flood most lines would be forgotten at once, so they are not even laid out.
    const isFlood = bytes.length > this.#maxBytes || countLines(bytes) > 4 * this.#maxLines;
    const kept = isFlood ? this.#tailOf(bytes) : bytes;
    if (kept.length < bytes.length) {
      page.backlog.consume(page.backlog.length);
      page.openLine = undefined;
    }
    this.#format(page, writer, kept);
    // The one byte over the limit lets #tailOf see that the first line has lost its start.
    const excess = page.backlog.length - this.#maxBytes - 1;
    if (excess > this.#maxBytes) page.backlog.consume(excess);
  }

  /** Oldest first, without their ends. */
  last(count: number = this.#maxLines): string[] {
    const lines = fromBytes(this.#tailOf(this.#page.backlog.view())).split("\n");
    if (lines.at(-1) === "") lines.pop();
    return lines.slice(Math.max(0, lines.length - count));
  }

  /** Oldest first, each with an end. */
  text(): string {
    return this.last().map((line) => `${line}\n`).join("");
  }

  /**
   * The last lines within both limits. A cut could fall in a secret, which no mask would then fit,
   * so only a line that is too long by itself is cut.
   */
  #tailOf(bytes: Uint8Array): Uint8Array {
    const floor = Math.max(0, bytes.length - this.#maxBytes);
    let start = bytes.length;
    for (let count = this.#maxLines; count > 0 && start > 0; count--) {
      const before = start < 2 ? 0 : bytes.lastIndexOf(NEWLINE, start - 2) + 1;
      if (before < floor) return bytes.subarray(start === bytes.length ? floor : start);
      start = before;
    }
    return bytes.subarray(start);
  }
}
