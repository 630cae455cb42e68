// Joins the lines of a Java stack trace into one JSON record.

import type { Loop, Timer } from "../../os/loop.ts";
import { Backlog, NEWLINE } from "../backlog.ts";
import type { Write, Writer } from "../writer.ts";
import { eachLine } from "./formats.ts";
import { appendRecord, recordHead } from "./json.ts";
import { isLogEntry, kindOf, type LineKind, mayGoOn } from "./trace_lines.ts";

/** A longer trace goes on in another record. */
const MAX_TRACE_BYTES = 64 << 10;
/** A trace is over when nothing has been added for this long. */
const QUIET_MS = 200;
const MAX_DELAY_MS = 1000;
/** How many lines may lie between a mere mention of an exception and the first frame. */
const MAX_LINES_AFTER_MENTION = 30;
const RETURN = 13;
const LINE_END = Uint8Array.of(NEWLINE);

interface Trace {
  /** It holds the time of the first line. */
  head: Uint8Array;
  lines: Backlog;
  /** So many bytes are certainly part of it. The lines after them are so only if a frame follows. */
  certain: number;
  doubtfulLines: number;
  /** The kind of the last line that was not part of a message. */
  lastKind: LineKind;
  quiet: Timer;
  deadline: Timer;
}

export class TraceJoiner {
  readonly #loop: Loop;
  readonly #write: Write;
  readonly #traces = new Map<Writer, Trace>();
  /** The writers whose last line has no end yet. */
  readonly #unfinished = new WeakSet<Writer>();
  /** What goes out at the end of the present call. */
  readonly #ready = new Backlog();

  /** `write` gets each trace as a line that holds a JSON object, and other lines as they came. */
  constructor(loop: Loop, write: Write) {
    this.#loop = loop;
    this.#write = write;
  }

  write(writer: Writer, bytes: Uint8Array, isLast: boolean): void {
    if (!writer.stream) return this.#write(writer, bytes, isLast);
    // The pieces of a line are passed on as they are.
    const start = this.#unfinished.has(writer) ? bytes.indexOf(NEWLINE) + 1 || bytes.length : 0;
    const end = Math.max(start, bytes.lastIndexOf(NEWLINE) + 1);
    const endsTrace = end < bytes.length || isLast;
    if (start > 0) this.#write(writer, bytes.subarray(0, start), false);
    eachLine(bytes.subarray(start, end), (line) => this.#take(writer, line));
    if (endsTrace) this.#finish(writer);
    this.#send(writer);
    if (endsTrace) this.#write(writer, bytes.subarray(end), isLast);
    if (bytes.at(-1) === NEWLINE) this.#unfinished.delete(writer);
    else if (bytes.length > 0) this.#unfinished.add(writer);
    if (end > start) this.#traces.get(writer)?.quiet.set(QUIET_MS);
  }

  #take(writer: Writer, line: Uint8Array): void {
    const kind = line.length < MAX_TRACE_BYTES ? kindOf(line) : "other";
    const open = this.#traces.get(writer);
    if (open && !continues(open, kind, line)) this.#finish(writer);
    const mayBegin = kind !== "other" && kind !== "blank";
    const trace = this.#traces.get(writer) ?? (mayBegin ? this.#begin(writer, kind) : undefined);
    const target = trace?.lines ?? this.#ready;
    target.append(trace && line.at(-1) === RETURN ? line.subarray(0, -1) : line);
    target.append(LINE_END);
    if (!trace) return;
    if (kind === "frame" || kind === "cause") {
      trace.lastKind = kind;
      trace.doubtfulLines = 0;
      trace.certain = trace.lines.length;
    } else trace.doubtfulLines++;
  }

  #begin(writer: Writer, kind: LineKind): Trace {
    const onDue = () => {
      this.#finish(writer);
      this.#send(writer);
    };
    const trace: Trace = {
      head: recordHead(writer),
      lines: new Backlog(),
      certain: 0,
      doubtfulLines: 0,
      lastKind: kind,
      quiet: this.#loop.timer(onDue, { patient: true }),
      deadline: this.#loop.timer(onDue, { patient: true }),
    };
    trace.deadline.set(MAX_DELAY_MS);
    this.#traces.set(writer, trace);
    return trace;
  }

  #finish(writer: Writer): void {
    const trace = this.#traces.get(writer);
    if (!trace) return;
    this.#traces.delete(writer);
    trace.quiet.discard();
    trace.deadline.discard();
    const { head, certain } = trace;
    const lines = trace.lines.view();
    if (certain > 0) appendRecord(this.#ready, head, lines.subarray(0, certain - 1));
    this.#ready.append(lines.subarray(certain));
  }

  #send(writer: Writer): void {
    const bytes = this.#ready.view();
    this.#ready.consume(bytes.length);
    this.#write(writer, bytes, false);
  }
}

function continues(trace: Trace, kind: LineKind, line: Uint8Array): boolean {
  const { lastKind, doubtfulLines } = trace;
  if (trace.lines.length + line.length > MAX_TRACE_BYTES) return false;
  if (kind === "frame" || kind === "cause") return true;
  // A remote exception's message holds the server's frames, and then an empty line.
  if (lastKind === "frame") return kind === "blank" && doubtfulLines === 0;
  // Any other line can only belong to the message of the trace's last exception.
  if (kind === "head" || isLogEntry(line)) return false;
  if (lastKind !== "mention") return kind !== "mention" || mayGoOn(line);
  return kind !== "mention" && doubtfulLines <= MAX_LINES_AFTER_MENTION;
}
