// Which timer is due, on a clock that may jump either way. It reads no clock itself.

import type { Schedule } from "../../config/values/schedule.ts";
import { nextFiring, type OffsetAt } from "./calendar.ts";

/** A clock that goes back by less is being corrected, and daily timers must not fire again. */
const MAX_CORRECTION_SECONDS = 3 * 3600;

interface Due<T> {
  timer: T;
  /** Its time is further back than catching up may reach, so it must not fire. */
  isMissed: boolean;
}

export class Agenda<T extends { schedule: Schedule }> {
  readonly #entries: { timer: T; due: number }[];
  readonly #maxCatchup: number;
  readonly #offsetAt: OffsetAt;
  #lastLook: number;

  /** Times are whole seconds since 1970. The first firings are later than `now`. */
  constructor(timers: readonly T[], now: number, maxCatchup: number, offsetAt: OffsetAt) {
    this.#maxCatchup = maxCatchup;
    this.#offsetAt = offsetAt;
    this.#lastLook = now;
    this.#entries = timers.map((timer) => ({ timer, due: this.#next(timer, now) }));
  }

  /** The time of the next firing. It is in the past while there is catching up to do. */
  get due(): number {
    return this.#entries.reduce((first, entry) => Math.min(first, entry.due), Infinity);
  }

  /** Takes the earliest firing whose time has come. Of equals, the first timer's is taken. */
  take(now: number): Due<T> | undefined {
    if (now < this.#lastLook) this.#goBack(now);
    this.#lastLook = now;
    const { due } = this;
    if (due > now) return undefined;
    const entry = this.#entries.find((entry) => entry.due === due)!;
    const oldest = Math.ceil(now - this.#maxCatchup);
    entry.due = this.#next(entry.timer, Math.max(due, oldest - 1));
    return { timer: entry.timer, isMissed: due < oldest };
  }

  #goBack(now: number): void {
    const isCorrection = this.#lastLook - now < MAX_CORRECTION_SECONDS;
    for (const entry of this.#entries) {
      if (isCorrection && entry.timer.schedule.isDaily) continue;
      entry.due = this.#next(entry.timer, now);
    }
  }

  #next(timer: T, after: number): number {
    return nextFiring(timer.schedule, after, this.#offsetAt);
  }
}
