// Reads children's output, cuts it at line ends, scans it and hands it to the logger.

import { bytesWaiting, close, POLLIN, read } from "../../os/fs/files.ts";
import { wouldBlock } from "../../os/libc.ts";
import type { Loop, Timer, Watch } from "../../os/loop.ts";
import { type Decoder, toBytes } from "../../os/text.ts";
import { NEWLINE } from "../backlog.ts";
import { characterBoundary } from "../formats/formats.ts";
import type { Logger } from "../logger.ts";
import type { Writer } from "../writer.ts";
import type { Pattern } from "./pattern.ts";
import { type OnMatch, Scanner } from "./scanner.ts";

/** A longer line goes out in pieces. Untouched pages of the buffer take no memory. */
const MAX_LINE_BYTES = 1 << 20;
/** Large enough to make the script's work for each read small, and yet to stay in the cache. */
const READ_BYTES = 256 << 10;
/** A byte of a legacy encoding becomes at most three of UTF-8, and a few may be left from before. */
const LEGACY_READ_BYTES = READ_BYTES / 4;
/** With this much waiting for a reader, no more is read, and the child's writes block. */
const MAX_PRESSURE = 64 << 10;

/** What to look for in a stream. Within one set, the first pattern that a line matches wins. */
export interface TriggerSet {
  /** Emptying it ends the search. */
  patterns: readonly Pattern[];
  onMatch(index: number): void;
}

export class Relay {
  bytesRelayed = 0;
  /** How long a line without an end waits before it is shown; 0 is for ever. */
  lineDelayMs = 0;
  readonly loop: Loop;
  readonly logger: Logger;
  readonly streams = new Set<Stream>();
  /** Buffers of closed streams, so that restarts leave no garbage. */
  readonly spare: Uint8Array[] = [];

  constructor(loop: Loop, logger: Logger) {
    this.loop = loop;
    this.logger = logger;
  }

  get isBlocked(): boolean {
    return this.logger.pressure >= MAX_PRESSURE;
  }

  /** Takes over a pipe's reading end. With a decoder, what is read is converted to UTF-8. */
  add(fd: number, writer: Writer, triggers: readonly TriggerSet[] = [], decoder?: Decoder): Stream {
    const stream = new Stream(this, fd, writer, triggers, decoder);
    this.streams.add(stream);
    return stream;
  }

  /** Call it when the logger's backlog has changed. */
  applyPressure(): void {
    const blocked = this.isBlocked;
    for (const stream of this.streams) stream.watch.events = blocked ? 0 : POLLIN;
  }
}

export class Stream {
  readonly fd: number;
  readonly watch: Watch;
  readonly #relay: Relay;
  readonly #writer: Writer;
  readonly #scanners: [Scanner, TriggerSet][];
  readonly #buffer: Uint8Array;
  readonly #delay: Timer;
  readonly #decoder: Decoder | undefined;
  /** The bytes at the buffer's start: an unfinished line. */
  #held = 0;
  #open = true;

  constructor(
    relay: Relay,
    fd: number,
    writer: Writer,
    triggers: readonly TriggerSet[],
    decoder: Decoder | undefined,
  ) {
    this.#decoder = decoder;
    this.#relay = relay;
    this.fd = fd;
    this.#writer = writer;
    this.#scanners = triggers.map((set) => [new Scanner(set.patterns), set]);
    this.#buffer = relay.spare.pop() ?? new Uint8Array(MAX_LINE_BYTES + READ_BYTES);
    this.#delay = relay.loop.timer(() => this.#showUnfinishedLine(), { patient: true });
    this.watch = relay.loop.watch(fd, POLLIN, () => {
      this.#read();
      // The other streams that are ready in this turn still get theirs, so none is starved.
      if (relay.isBlocked) this.watch.events = 0;
    });
  }

  /** The writer has ended: takes what is in the pipe, whatever the backlog, to the last byte. */
  drain(): void {
    // Counting keeps a descendant that still writes from holding us here.
    let left = this.#open ? bytesWaiting(this.fd) : 0;
    while (left > 0) {
      const count = this.#read();
      if (count === 0) break;
      left -= count;
    }
    if (this.#open) this.#finishLine();
  }

  close(): void {
    this.drain();
    this.#end();
  }

  #end(): void {
    if (!this.#open) return;
    this.#open = false;
    this.watch.cancel();
    this.#delay.discard();
    close(this.fd);
    this.#relay.streams.delete(this);
    this.#finishLine();
    if (this.#relay.spare.length < 2) this.#relay.spare.push(this.#buffer);
  }

  #finishLine(): void {
    if (this.#decoder) this.#held += this.#convert(this.#decoder, 0);
    this.#pass(this.#held, "last");
  }

  #read(): number {
    const bytes = this.#buffer;
    const from = this.#held;
    const decoder = this.#decoder;
    const count = read(
      this.fd,
      bytes.subarray(from, from + (decoder ? LEGACY_READ_BYTES : READ_BYTES)),
    );
    if (count <= 0) {
      if (!wouldBlock(count)) this.#end();
      return 0;
    }
    this.#relay.bytesRelayed += count;
    this.#held += decoder ? this.#convert(decoder, count) : count;
    const lastEnd = bytes.subarray(from, this.#held).lastIndexOf(NEWLINE);
    if (lastEnd >= 0) {
      this.#delay.clear();
      this.#pass(from + lastEnd + 1);
    } else if (this.#held >= MAX_LINE_BYTES) this.#pass(characterBoundary(bytes, this.#held));
    const { lineDelayMs } = this.#relay;
    if (lineDelayMs > 0 && (this.#held > 0 || lastEnd < 0)) this.#delay.setWithin(lineDelayMs);
    return count;
  }

  /** Converts the bytes just read, in place; none means that no more follow. Returns their length. */
  #convert(decoder: Decoder, count: number): number {
    const raw = this.#buffer.subarray(this.#held, this.#held + count);
    const converted = toBytes(decoder.decode(raw, { stream: count > 0 }));
    this.#buffer.set(converted, this.#held);
    return converted.length;
  }

  #showUnfinishedLine(): void {
    // The line's end may be in the pipe, which is not being read.
    if (this.#relay.isBlocked || bytesWaiting(this.fd) > 0) {
      return this.#delay.set(this.#relay.lineDelayMs);
    }
    this.#pass(characterBoundary(this.#buffer, this.#held), "paused");
  }

  /** Passes on the first `end` bytes. A match's own messages follow its line at once. */
  #pass(end: number, unfinished?: "paused" | "last"): void {
    const bytes = this.#buffer;
    const { logger } = this.#relay;
    let sent = 0;
    const sendUpTo = (to: number) => {
      const from = sent;
      sent = Math.max(sent, to);
      logger.write(this.#writer, bytes.subarray(from, sent), unfinished === "last" && to === end);
    };
    for (const [scanner, triggers] of this.#scanners) {
      if (triggers.patterns.length === 0) continue;
      const onMatch: OnMatch = (index, lineEnd) => {
        sendUpTo(lineEnd);
        triggers.onMatch(index);
      };
      scanner.scan(this.#buffer, end, onMatch);
      if (unfinished) scanner.settle(end, onMatch);
    }
    sendUpTo(end);
    bytes.copyWithin(0, end, this.#held);
    this.#held -= end;
  }
}
