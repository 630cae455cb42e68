// A destination for log lines that never blocks. What it will not take yet waits in a backlog.

import { POLLOUT } from "../os/files.ts";
import { describeErrno, Errno, wouldBlock } from "../os/libc.ts";
import type { Loop, Timer, Watch } from "../os/loop.ts";
import { Backlog, countLines, NEWLINE } from "./backlog.ts";

/** What is kept for a destination that fails, such as a full disk, in case it recovers. */
const MAX_KEPT_BYTES = 1 << 20;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [250, 10_000];

export interface Transport {
  /** For messages. */
  readonly name: string;
  /** What to poll when `transmit` would block. */
  readonly fd: number;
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
  readonly backlog = new Backlog();
  /** Whose line has been begun and not ended. */
  openLine: object | undefined;
  /** Lines given up on, in all. */
  lost = 0;
  readonly #loop: Loop;
  readonly #transport: Transport;
  readonly #listener: OutletListener;
  readonly #retry: Timer;
  #writable: Watch | undefined;
  #failure: { lostBefore: number; retryMs: number } | undefined;
  #held = false;

  constructor(loop: Loop, transport: Transport, listener: OutletListener) {
    this.#loop = loop;
    this.#transport = transport;
    this.#listener = listener;
    this.#retry = loop.timer(() => this.resume());
  }

  /** The bytes that wait for a slow reader. A failed destination slows nobody. */
  get pressure(): number {
    return this.#failure ? 0 : this.backlog.length;
  }

  /** Call it after adding to the backlog. */
  flush(): void {
    if (!this.#writable && !this.#retry.isSet && !this.#held) this.#transmit();
    if (!this.#failure || this.backlog.length <= MAX_KEPT_BYTES) return;
    const waiting = this.backlog.view();
    const kept = waiting.lastIndexOf(NEWLINE, MAX_KEPT_BYTES) + 1;
    this.lost += countLines(waiting.subarray(kept));
    this.backlog.end = this.backlog.start + kept;
    this.openLine = undefined;
  }

  /** Writes nothing until {@link resume}. */
  hold(): void {
    this.#held = true;
  }

  resume(): void {
    this.#held = false;
    this.#retry.clear();
    this.#writable?.cancel();
    this.#writable = undefined;
    this.flush();
    this.#listener.onProgress();
  }

  close(): void {
    this.#retry.clear();
    this.#writable?.cancel();
    this.#transport.close();
  }

  #transmit(): void {
    while (this.backlog.length > 0) {
      const count = this.#transport.transmit(this.backlog.view());
      if (wouldBlock(count) || count === 0) {
        this.#writable = this.#loop.watch(this.#transport.fd, POLLOUT, () => this.resume());
        break;
      }
      if (count < 0) return this.#fail(count);
      this.backlog.consume(count);
    }
    if (!this.#failure) return;
    const lost = this.lost - this.#failure.lostBefore;
    this.#failure = undefined;
    this.#listener.onTrouble(`Writing to ${this.#transport.name} again; ${lost} lines were lost.`);
  }

  #fail(errno: number): void {
    const isNews = !this.#failure;
    this.#failure ??= { lostBefore: this.lost, retryMs: FIRST_RETRY_MS };
    this.#retry.set(this.#failure.retryMs);
    this.#failure.retryMs = Math.min(2 * this.#failure.retryMs, LAST_RETRY_MS);
    // A reader that went away, as `| head` does, wants no message.
    if (!isNews || errno === -Errno.EPIPE) return;
    const message = `Unable to write to ${this.#transport.name}: ${describeErrno(errno)}.`;
    this.#listener.onTrouble(`${message}  Will keep trying.`);
  }
}
