// Wakes the loop at a time of day. The loop's own timers do not notice when the clock is set, or
// when the machine has slept; a timerfd does, with no need to wake up and look.

import { close, O_CLOEXEC, O_NONBLOCK, POLLIN } from "./fs/files.ts";
import { syscall } from "./libc.ts";
import type { Loop, Timer, Watch } from "./loop.ts";

const ECANCELED = 125;
const CLOCK_REALTIME = 0;
const TFD_TIMER_ABSTIME = 1;
const TFD_TIMER_CANCEL_ON_SET = 2;

/** Where the kernel has no such timerfd, as in some sandboxes, the clock is read this often. */
const LOOK_MS = 60_000;

export class Alarm {
  readonly #fd: number;
  readonly #watch: Watch;
  readonly #fallback: Timer;

  /** `onRing` is also called when the clock was set, and so must look at the time. */
  constructor(loop: Loop, onRing: () => void) {
    this.#fd = syscall("timerfd_create", CLOCK_REALTIME, O_CLOEXEC | O_NONBLOCK);
    this.#fallback = loop.timer(onRing);
    this.#watch = loop.watch(this.#fd, 0, () => {
      this.#watch.events = 0;
      onRing();
    });
  }

  /** Rings once, at `time` in whole seconds since 1970, or soon if that has passed. */
  set(time: number): void {
    // An itimerspec: the interval's seconds and nanoseconds, then the first expiry's.
    const when = new Uint8Array(BigInt64Array.of(0n, 0n, BigInt(time), 0n).buffer);
    const flags = TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET;
    const result = syscall("timerfd_settime", this.#fd, flags, when, null);
    // The first call after the clock was set reports that, and still sets the timer.
    const isSet = result === 0 || result === -ECANCELED;
    this.#watch.events = isSet ? POLLIN : 0;
    if (!isSet) this.#fallback.set(Math.min(1000 * time - Date.now(), LOOK_MS));
  }

  close(): void {
    this.#watch.cancel();
    this.#fallback.clear();
    if (this.#fd >= 0) close(this.#fd);
  }
}
