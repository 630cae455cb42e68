// One JSON object a line. It works on bytes, since a string for each line would be slow.

import { loops } from "../../os/engine.ts";
import { toBytes } from "../../os/text.ts";
import { type Backlog, countLines, NEWLINE } from "../backlog.ts";
import type { Format, Writer } from "../writer.ts";

/** The longest escape, such as \u0000, takes this many bytes. */
const MAX_ESCAPE_BYTES = 6;
const WHOLE = toBytes('"}\n');
const PARTIAL = toBytes('","partial":true}\n');

/** A record up to the opening quote of its message. */
export function recordHead({ level, source, stream }: Writer, at = Date.now()): Uint8Array {
  const time = new Date(at).toISOString();
  const fields = { time, level, source, stream: stream ?? null, message: "" };
  return toBytes(JSON.stringify(fields).slice(0, -2));
}

/** Adds one record whose message is all of `message`, line ends included. */
export function appendRecord(
  backlog: Backlog,
  head: Uint8Array,
  message: Uint8Array,
  isPartial = false,
): void {
  backlog.append(head);
  const room = backlog.room(MAX_ESCAPE_BYTES * message.length);
  backlog.end += loops.escapeJson(room, message);
  backlog.append(isPartial ? PARTIAL : WHOLE);
}

export function jsonFormat(): Format {
  const unfinished = new WeakSet<Writer>();
  return ({ backlog }, writer, bytes, time) => {
    const frame = { before: recordHead(writer, time), after: WHOLE };
    const ended = bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
    const perLine = frame.before.length + frame.after.length;
    const room = backlog.room(MAX_ESCAPE_BYTES * ended.length + countLines(ended) * perLine);
    backlog.end += loops.jsonLines(room, ended, frame, unfinished.delete(writer));
    if (ended.length === bytes.length) return;
    unfinished.add(writer);
    appendRecord(backlog, frame.before, bytes.subarray(ended.length), true);
  };
}
