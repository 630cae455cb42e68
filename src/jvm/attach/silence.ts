// What a JVM does while it leaves a ping unanswered, as far as that shows from outside.

import { now } from "../../os/clock.ts";
import type { CounterFile } from "./counters.ts";
import type { JvmProcess } from "./jvm_process.ts";

/** A heap dump that has not grown for this long no longer explains the silence. */
const QUIET_MS = 10_000;
/** More than a GC log grows by between two looks. */
const DUMP_GROWTH_BYTES = 32 << 10;
/** The VM thread looks every millisecond whether the others have stopped. Idle, it wakes once a second. */
const MIN_NAPS_PER_SECOND = 20;

export class Silence {
  isStuckBeforeSafepoint = false;
  readonly #process: JvmProcess;
  readonly #counters: CounterFile;
  #written: number | undefined;
  #grewAt = -Infinity;
  /** How things stood when the count of safepoints last changed. */
  #since: { safepoints: unknown; naps: number; at: number } | undefined;

  constructor(process: JvmProcess, counters: CounterFile) {
    this.#process = process;
    this.#counters = counters;
  }

  /** A silent JVM has stopped its Java threads, so what it still writes is a heap dump. */
  get isWritingDump(): boolean {
    return now() - this.#grewAt < QUIET_MS;
  }

  look(): void {
    const process = this.#process;
    const written = Number(process.read("io").match(/wchar: (\d+)/)?.[1]);
    if (written - (this.#written ??= written) >= DUMP_GROWTH_BYTES) {
      this.#written = written;
      this.#grewAt = now();
    }
    const status = process.read(`task/${process.threads().get("VM Thread")}/status`);
    const naps = Number(status.match(/^voluntary_ctxt_switches:\t(\d+)/m)?.[1]);
    const safepoints = this.#counters.read()?.get("sun.rt.safepoints") ?? NaN;
    const since = this.#since?.safepoints === safepoints ? this.#since : undefined;
    this.#since = since ?? { safepoints, naps, at: now() };
    const seconds = Math.max(1, (now() - this.#since.at) / 1000);
    this.isStuckBeforeSafepoint = naps - this.#since.naps > MIN_NAPS_PER_SECOND * seconds;
  }
}
