// Joins a format to a destination.

import type { Loop } from "../os/loop.ts";
import { concat } from "../os/text.ts";
import { countLines, NEWLINE } from "./backlog.ts";
import type { Layout } from "./destinations/batches.ts";
import type { Outlet } from "./destinations/outlet.ts";
import { characterBoundary, formatNamed } from "./formats/formats.ts";
import { TraceJoiner } from "./formats/traces.ts";
import type { Format, Write } from "./writer.ts";

/** The relay passes on a line of over 1 MiB in pieces of about that size. */
const HUGE_PIECE_BYTES = 1000 << 10;
const PIECE_BYTES = 128 << 10;

interface SinkOptions {
  /** JSON, format letters, or a format itself. */
  format: string | Format;
  /** Every piece of a line is ended at once. */
  endsEveryLine?: boolean;
  /** With a loop for its timers, a stack trace in JSON becomes one record. */
  joinsTraces?: Loop | false;
}

export function writeTo(outlet: Outlet, options: SinkOptions): Write {
  const { format: how, endsEveryLine, joinsTraces } = options;
  const format = typeof how === "string" ? formatNamed(how) : how;
  const layout: Layout = (page, writer, bytes, isLast) => {
    // A stream's last line is given its end, except where bytes pass through unchanged.
    const mustEnd = endsEveryLine || isLast && how !== "M";
    if (mustEnd && (bytes.length > 0 ? bytes.at(-1) !== NEWLINE : page.openLine === writer)) {
      bytes = concat([bytes, Uint8Array.of(NEWLINE)]);
    }
    if (bytes.length > 0) format(page, writer, bytes);
  };
  const write: Write = (writer, bytes, isLast) => {
    // Smaller pieces save memory, since escaping can make one six times as long.
    const isDivisible = bytes.length > HUGE_PIECE_BYTES && !endsEveryLine &&
      countLines(bytes) === 0;
    while (isDivisible && bytes.length > PIECE_BYTES) {
      const piece = bytes.subarray(0, characterBoundary(bytes, PIECE_BYTES));
      outlet.write({ layout, writer, bytes: piece, isLast: false });
      bytes = bytes.subarray(piece.length);
    }
    if (bytes.length > 0 || isLast) outlet.write({ layout, writer, bytes, isLast });
  };
  if (!joinsTraces || how !== "JSON") return write;
  const joiner = new TraceJoiner(joinsTraces, write);
  return (writer, bytes, isLast) => joiner.write(writer, bytes, isLast);
}
