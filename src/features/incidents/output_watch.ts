// Finds in the JVM's output what a report needs: thread dumps, heap dumps and OutOfMemoryErrors.

import { loops } from "../../os/engine.ts";
import type { Loop, Timer } from "../../os/loop.ts";
import { concat, fromBytes, toBytes } from "../../os/text.ts";
import { NEWLINE } from "../../output/backlog.ts";
import type { Writer } from "../../output/writer.ts";

const MAX_DUMP_BYTES = 2 << 20;
const MAX_LINE_BYTES = 4096;
/** A dump whose end is not recognized is cut off after this long. */
const DUMP_MS = 5000;
/** Deadlocks and the heap's summary follow the last of the threads. */
const DUMP_TAIL_MS = 300;

/** None ends in a space, since the search is quickest when the first and last bytes are rare. */
const MARKS = {
  threads: toBytes("Full thread dump"),
  threadsEnd: toBytes("JNI global ref"),
  // With the colon, since -verbose:class prints the bare name.
  outOfMemory: toBytes("java.lang.OutOfMemoryError:"),
  heap: toBytes("Dumping heap to"),
  heapEnd: toBytes("Heap dump file created"),
};

interface OutputListener {
  /** The first of a JVM, and any that comes with a heap dump. */
  onOutOfMemory(line: string): void;
  onHeapDump(): void;
  onThreadDump(text: string): void;
}

export class OutputWatch {
  /** The heap dump that the present JVM last said it was writing. */
  heapDump: string | undefined;
  isInHeapDump = false;
  readonly #listener: OutputListener;
  readonly #cutOff: Timer;
  #outOfMemory: string | undefined;
  #dump: { writer: Writer; pieces: Uint8Array[]; size: number } | undefined;

  constructor(loop: Loop, listener: OutputListener) {
    this.#listener = listener;
    this.#cutOff = loop.timer(() => this.endThreadDump());
  }

  get isInThreadDump(): boolean {
    return this.#dump !== undefined;
  }

  /** Forgets the last JVM. */
  reset(): void {
    this.heapDump = undefined;
    this.isInHeapDump = false;
    this.#outOfMemory = undefined;
  }

  hear(writer: Writer, bytes: Uint8Array): void {
    if (!writer.stream || !writer.source.startsWith("jvm")) return;
    this.#gatherThreadDump(writer, bytes);
    const known = this.#outOfMemory;
    this.#outOfMemory ??= lineFrom(bytes, MARKS.outOfMemory);
    const path = lineFrom(bytes, MARKS.heap)?.match(/^Dumping heap to (.+) \.\.\./)?.[1];
    // The first may have been that of a JVM which the application started.
    const isNewDump = path !== undefined && path !== this.heapDump;
    this.heapDump = path ?? this.heapDump;
    this.isInHeapDump ||= path !== undefined;
    this.isInHeapDump &&= lineFrom(bytes, MARKS.heapEnd) === undefined;
    if (path !== undefined && this.isInHeapDump) this.#listener.onHeapDump();
    if (this.#outOfMemory !== undefined && (known === undefined || isNewDump)) {
      this.#listener.onOutOfMemory(this.#outOfMemory);
    }
  }

  /** Hands over what there is of a dump in progress. */
  endThreadDump(): void {
    const dump = this.#dump;
    this.#dump = undefined;
    this.#cutOff.clear();
    if (dump) this.#listener.onThreadDump(fromBytes(concat(dump.pieces)));
  }

  #gatherThreadDump(writer: Writer, bytes: Uint8Array): void {
    const start = this.#dump ? 0 : loops.find(bytes, 0, bytes.length, MARKS.threads);
    if (start < 0) return;
    const dump = this.#dump ??= { writer, pieces: [], size: 0 };
    if (writer !== dump.writer) return;
    const piece = bytes.slice(start, start + MAX_DUMP_BYTES - dump.size);
    if (piece.length > 0) dump.pieces.push(piece);
    dump.size += piece.length;
    const isEnding = loops.find(bytes, start, bytes.length, MARKS.threadsEnd) >= 0;
    this.#cutOff.setWithin(isEnding ? DUMP_TAIL_MS : DUMP_MS);
  }
}

/** From `mark` to the end of its line. */
function lineFrom(bytes: Uint8Array, mark: Uint8Array): string | undefined {
  const start = loops.find(bytes, 0, bytes.length, mark);
  if (start < 0) return undefined;
  const rest = bytes.subarray(start, start + MAX_LINE_BYTES);
  const end = rest.indexOf(NEWLINE);
  return fromBytes(end < 0 ? rest : rest.subarray(0, end)).trimEnd();
}
