// Lines that have not been formatted yet. A prefix can make an empty line a hundred times as long,
// so they are formatted a piece at a time, and wait as they came while a reader is behind.

import { concat } from "../../os/text.ts";
import { countLines, NEWLINE } from "../backlog.ts";
import type { Page, Writer } from "../writer.ts";

const MAX_PIECE_LINES = 4096;
/** About what the engine needs for a batch, besides its bytes. */
const BATCH_OVERHEAD_BYTES = 400;
const SMALL_BYTES = 1024;

/** A format that also knows whether anything more comes from the writer. */
export type Layout = (page: Page, writer: Writer, bytes: Uint8Array, isLast: boolean) => void;

export interface Batch {
  layout: Layout;
  writer: Writer;
  /** What is left to format. */
  bytes: Uint8Array;
  isLast: boolean;
}

/** The first lines, a few thousand at most. */
export function firstPiece(bytes: Uint8Array): Uint8Array {
  let length = bytes.length;
  while (length > MAX_PIECE_LINES && countLines(bytes.subarray(0, length)) > MAX_PIECE_LINES) {
    length >>= 1;
  }
  if (length === bytes.length) return bytes;
  return bytes.subarray(0, bytes.indexOf(NEWLINE, length - 1) + 1);
}

export class BatchQueue {
  /** The memory that it takes, in bytes. */
  cost = 0;
  readonly #entries: { batch: Batch; cost: number }[] = [];

  /** Such a batch takes less memory formatted than in the queue. */
  static isSmall({ bytes }: Batch): boolean {
    return bytes.length <= SMALL_BYTES && countLines(bytes) <= 1;
  }

  get first(): Batch | undefined {
    return this.#entries[0]?.batch;
  }

  /** Keeps a copy of the bytes. */
  add(batch: Batch): void {
    const last = this.#entries.at(-1);
    const joins = last?.batch.writer === batch.writer && last.batch.layout === batch.layout &&
      !last.batch.isLast && last.batch.bytes.length <= SMALL_BYTES;
    const cost = batch.bytes.length + (joins ? 0 : BATCH_OVERHEAD_BYTES);
    this.cost += cost;
    if (joins) {
      last.batch = { ...batch, bytes: concat([last.batch.bytes, batch.bytes]) };
      last.cost += cost;
    } else this.#entries.push({ batch: { ...batch, bytes: batch.bytes.slice() }, cost });
  }

  removeFirst(): void {
    this.cost -= this.#entries.shift()!.cost;
  }
}
