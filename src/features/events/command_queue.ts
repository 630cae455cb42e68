// Decides when each event command starts, and sees to it that no hold on the life cycle is endless.

import { mayRepeat } from "../../lifecycle/actions.ts";
import type { Loop, Timer } from "../../os/loop.ts";

/** A filter may fire an event for each of a million lines. */
const MAX_RUNNING = 16;
const MAX_WAITING = 10_000;
/** Further places that only a command which holds the life cycle may take. */
const RESERVED = 16;
/** Each has a timer. Past this many, a repeating event's command no longer holds the life cycle. */
const MAX_HOLDS = 100;

export interface Job {
  event: string;
  /** Later commands wait for it. */
  blocks: boolean;
  /** Seconds; 0 is no limit. */
  timeout: number;
  /** Returns false if it cannot. Otherwise `onEnd` is called later, from the loop. */
  start(onEnd: () => void): boolean;
  /** It has run for `timeout`. */
  onOverrun(): void;
  /** It has waited for `timeout`. Returns whether it should still run when its turn comes. */
  onStarved(): boolean;
}

interface Hold {
  timer: Timer;
  release(): void;
}

export class CommandQueue {
  readonly #loop: Loop;
  readonly #waiting = new Set<Job>();
  /** Blocking commands that no longer hold anything, and so have lost their place in the line. */
  readonly #overdue = new Set<Job>();
  readonly #holds = new Map<Job, Hold>();
  #blocker: Job | undefined;
  #runningCount = 0;

  constructor(loop: Loop) {
    this.#loop = loop;
  }

  get waitingCount(): number {
    return this.#waiting.size + this.#overdue.size;
  }

  get isFull(): boolean {
    return this.waitingCount >= MAX_WAITING;
  }

  get isIdle(): boolean {
    return this.#runningCount === 0 && this.waitingCount === 0;
  }

  /**
   * `release` comes with a blocking job, and is called exactly once. `isAwaited` says that the life
   * cycle is ready to go on but for its holds.
   */
  add(job: Job, release: () => void, isAwaited: boolean): void {
    if (!job.blocks) this.#waiting.add(job);
    else if (!this.#mayHold(job.event, isAwaited)) {
      this.#overdue.add(job);
      release();
    } else {
      const timer = this.#loop.timer(() => this.#onTimeout(job));
      this.#holds.set(job, { timer, release });
      this.#waiting.add(job);
      this.#allowTime(job);
    }
    this.#startWhatMay();
  }

  /** Nothing more will start. */
  clear(): void {
    this.#waiting.clear();
    this.#overdue.clear();
    for (const { timer } of this.#holds.values()) timer.clear();
  }

  #mayHold(event: string, isAwaited: boolean): boolean {
    if (!mayRepeat(event)) return true;
    if (this.#holds.size >= MAX_HOLDS) return false;
    // A steady stream of one event would otherwise hold a stop for ever.
    return !isAwaited || ![...this.#holds.keys()].some((job) => job.event === event);
  }

  #allowTime(job: Job): void {
    if (job.timeout > 0) this.#holds.get(job)?.timer.set(1000 * job.timeout);
  }

  #next(): Job | undefined {
    if (this.#blocker || this.#runningCount >= MAX_RUNNING + RESERVED) return undefined;
    const line = this.#waiting.size > 0 ? this.#waiting : this.#overdue;
    const [first] = this.#runningCount < MAX_RUNNING ? line : this.#holds.keys();
    return first;
  }

  #startWhatMay(): void {
    for (let job; (job = this.#next());) this.#start(job);
  }

  #start(job: Job): void {
    this.#waiting.delete(job);
    this.#overdue.delete(job);
    const hasStarted = job.start(() => {
      this.#runningCount--;
      this.#letGo(job);
      this.#startWhatMay();
    });
    if (!hasStarted) return this.#letGo(job);
    this.#runningCount++;
    if (!job.blocks) return;
    this.#blocker = job;
    if (!this.#holds.has(job)) {
      this.#holds.set(job, { timer: this.#loop.timer(() => this.#onTimeout(job)), release() {} });
    }
    this.#allowTime(job);
  }

  #onTimeout(job: Job): void {
    if (job === this.#blocker) job.onOverrun();
    else if (this.#blocker && !mayRepeat(this.#blocker.event)) {
      // One step of the life cycle fires only a few events, and each gets its full time in turn.
      return this.#allowTime(job);
    } else {
      this.#waiting.delete(job);
      if (job.onStarved()) this.#overdue.add(job);
    }
    this.#letGo(job);
    this.#startWhatMay();
  }

  #letGo(job: Job): void {
    const hold = this.#holds.get(job);
    this.#holds.delete(job);
    if (job === this.#blocker) this.#blocker = undefined;
    hold?.timer.clear();
    hold?.release();
  }
}
