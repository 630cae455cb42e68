// A destination for log lines that never blocks. What it will not take yet waits in a backlog.

import { now } from "../../os/clock.ts";
import { POLLOUT } from "../../os/fs/files.ts";
import { describeFileError } from "../../os/fs/safe_file.ts";
import { Errno, wouldBlock } from "../../os/libc.ts";
import type { Loop, Timer, Watch } from "../../os/loop.ts";
import { Backlog, countLines, NEWLINE } from "../backlog.ts";
import { type Batch, BatchQueue, firstPiece } from "./batches.ts";

/** What is kept for a destination that fails, such as a full disk, in case it recovers. */
const MAX_KEPT_BYTES = 1 << 20;
/** Past this backlog, a large batch waits as it came, since formatting can make it far larger. */
const MAX_FORMATTED_BYTES = 256 << 10;
/** A buffer that one huge line has grown past this is given back. */
const MAX_IDLE_BUFFER_BYTES = 4 << 20;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 10_000;
/** Between tries where poll cannot tell when to try. */
const BLIND_RETRY_MS = 50;
/** The kernel breaks a lease after 45 s. A destination that takes longer to open has failed. */
const MAX_OPENING_MS = 50_000;

export interface Transport {
  /** For messages. */
  readonly name: string;
  /** What to poll when `transmit` would block; negative if it could not be opened yet. */
  readonly fd: number;
  /** Why it last failed, where the error's number does not say. */
  readonly cause?: string;
  /** Takes some of the bytes. Returns how many, or minus the error. */
  transmit(bytes: Uint8Array): number;
  close(): void;
}

export interface OutletListener {
  /** The backlog has shrunk. */
  onProgress(): void;
  onTrouble(message: string): void;
}

export class Outlet {
  backlog: Backlog = new Backlog();
  /** Whose line has been begun and not ended. */
  openLine: object | undefined;
  /** Lines given up on, in all. */
  lost = 0;
  readonly #loop: Loop;
  readonly #transport: Transport;
  readonly #listener: OutletListener;
  readonly #queue = new BatchQueue();
  /** It is set during every wait, so that each has an end whatever poll says. */
  readonly #retry: Timer;
  #writable: Watch | undefined;
  /** Since when it has taken nothing of what waits. */
  #stalledAt: number | undefined;
  #failure: { lostBefore: number; retryMs: number; isFull: boolean } | undefined;
  #held = false;

  constructor(loop: Loop, transport: Transport, listener: OutletListener) {
    this.#loop = loop;
    this.#transport = transport;
    this.#listener = listener;
    this.#retry = loop.timer(() => this.#tryAgain(false));
  }

  /** The bytes that wait for a slow reader. A failed destination slows nobody. */
  get pressure(): number {
    return this.#failure ? 0 : this.backlog.length + this.#queue.cost;
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  get stalledSeconds(): number {
    return this.#failure || this.#stalledAt === undefined ? 0 : (now() - this.#stalledAt) / 1000;
  }

  /** The batch's bytes may be reused once this returns. */
  write(batch: Batch): void {
    if (this.#queue.first || !this.#format(batch)) this.#queue.add(batch);
  }

  /** Writes nothing until {@link resume}. */
  hold(): void {
    this.#held = true;
  }

  resume(): void {
    this.#held = false;
    this.#tryAgain(false);
  }

  /** Closes the transport, which opens itself again for the next line. */
  reopen(): void {
    this.close();
    this.#retry.set(0);
  }

  close(): void {
    this.#endWait();
    this.#transport.close();
  }

  #endWait(): void {
    this.#retry.clear();
    this.#writable?.cancel();
    this.#writable = undefined;
  }

  #tryAgain(polledWritable: boolean): void {
    this.#endWait();
    this.#flush(polledWritable);
    while (this.#queue.first && this.#format(this.#queue.first)) this.#queue.removeFirst();
    this.#listener.onProgress();
  }

  /** Formats as much of a batch as there is room for. Returns whether that was all of it. */
  #format(batch: Batch): boolean {
    do {
      if (this.#failure?.isFull) {
        this.lost += countLines(batch.bytes);
        return true;
      }
      const isBehind = !this.#failure && this.backlog.length >= MAX_FORMATTED_BYTES;
      if (isBehind && (this.#queue.first || !BatchQueue.isSmall(batch))) return false;
      const piece = firstPiece(batch.bytes);
      batch.bytes = batch.bytes.subarray(piece.length);
      batch.layout(this, batch.writer, piece, batch.isLast && batch.bytes.length === 0);
      this.#flush(false);
    } while (batch.bytes.length > 0);
    return true;
  }

  #flush(polledWritable: boolean): void {
    if (!this.#retry.isSet && !this.#held) this.#transmit(polledWritable);
    if (!this.#failure || this.backlog.length <= MAX_KEPT_BYTES) return;
    const waiting = this.backlog.view();
    const kept = waiting.lastIndexOf(NEWLINE, MAX_KEPT_BYTES) + 1;
    this.lost += countLines(waiting.subarray(kept));
    this.backlog.end = this.backlog.start + kept;
    this.openLine = undefined;
    // A single huge line is no reason to give up on the lines that follow it.
    this.#failure.isFull = kept > MAX_KEPT_BYTES / 2;
  }

  #transmit(polledWritable: boolean): void {
    const { backlog } = this;
    const before = backlog.length;
    while (backlog.length > 0) {
      const count = this.#transport.transmit(backlog.view());
      if (count > 0) {
        backlog.consume(count);
        this.#stalledAt = undefined;
        continue;
      }
      if (count < 0 && !wouldBlock(count)) return this.#fail(count);
      this.#wait(polledWritable && backlog.length === before);
      break;
    }
    if (this.#failure && backlog.length < before) {
      const lost = this.lost - this.#failure.lostBefore;
      this.#failure = undefined;
      this.#listener.onTrouble(
        `Writing to ${this.#transport.name} again; ${lost} lines were lost.`,
      );
    }
    if (backlog.length === 0 && backlog.bytes.length > MAX_IDLE_BUFFER_BYTES) {
      this.backlog = new Backlog();
    }
  }

  /** `pollWasWrong` is for a descriptor that polls writable and takes nothing, as a file can. */
  #wait(pollWasWrong: boolean): void {
    const { fd } = this.#transport;
    this.#stalledAt ??= now();
    if (fd < 0 && now() - this.#stalledAt > MAX_OPENING_MS) return this.#fail(-Errno.EAGAIN);
    if (fd < 0 || pollWasWrong) return this.#retry.set(BLIND_RETRY_MS);
    this.#writable = this.#loop.watch(fd, POLLOUT, () => this.#tryAgain(true));
    this.#retry.set(LAST_RETRY_MS);
  }

  #fail(errno: number): void {
    const isNews = !this.#failure;
    this.#failure ??= { lostBefore: this.lost, retryMs: FIRST_RETRY_MS, isFull: false };
    this.#retry.set(this.#failure.retryMs);
    this.#failure.retryMs = Math.min(2 * this.#failure.retryMs, LAST_RETRY_MS);
    // A reader that went away, as `| head` does, wants no message.
    if (!isNews || errno === -Errno.EPIPE) return;
    const { name, cause = describeFileError(errno) } = this.#transport;
    this.#listener.onTrouble(`Unable to write to ${name}: ${cause}.  Will keep trying.`);
  }
}
