// Follows the GC debt of one child's JVM, and acts when it reaches the limit.

import { CounterFile, type Counters, numberIn } from "../../jvm/attach/counters.ts";
import { jvmsAmong } from "../../jvm/attach/discovery.ts";
import { figuresOf } from "../../jvm/attach/figures.ts";
import {
  type GcDebt,
  isShortOfMemory,
  nextDebt,
  pausedSeconds,
  showsSpirals,
} from "../../jvm/attach/gc_debt.ts";
import type { JvmProcess } from "../../jvm/attach/jvm_process.ts";
import type { JvmMetrics } from "../../jvm/metrics.ts";
import type { Action } from "../../lifecycle/actions.ts";
import { now } from "../../os/clock.ts";
import { descendantsOf } from "../../os/process/processes.ts";
import type { Host } from "../../supervisor/feature.ts";

/** A spiral is over once no pause has ended for this long, or for the limit if that is longer. */
const MIN_CALM_SECONDS = 10;
/** The time that the JVM gets to print its threads before it is stopped. */
const DUMP_SECONDS = 2;
const NO_COUNTERS = "the JVM has no counter file. It needs a writable /tmp, a user that " +
  "/etc/passwd names, and neither -XX:-UsePerfData nor -XX:+PerfDisableSharedMem";
const NO_PAUSES = "its collector does not pause in a spiral, as ZGC does not. " +
  "Use a probe, or -XX:+ExitOnOutOfMemoryError";

interface Source {
  process: JvmProcess;
  counters(): Counters | undefined;
}

export class SpiralGuard {
  isInSpiral = false;
  /** Why a spiral may go unseen, and the remedy. */
  blindness: string | undefined;
  readonly #host: Host;
  readonly #limit: number;
  readonly #say: (text: string) => void;
  #source: Source | undefined;
  /** Where the init holds no counter file of this JVM already. */
  #ownFile: CounterFile | undefined;
  #debt: GcDebt | undefined;
  #figures: JvmMetrics | undefined;
  /** When the total time in pauses last changed. */
  #changedAt = 0;
  /** The totals when the JVM last owed nothing. */
  #start: GcDebt | undefined;

  constructor(host: Host, limit: number, say: (text: string) => void) {
    this.#host = host;
    this.#limit = limit;
    this.#say = say;
  }

  get isInDebt(): boolean {
    return (this.#debt?.debt ?? 0) > 0;
  }

  sample(): void {
    const { child, config } = this.#host;
    const source = this.#find();
    if (source !== this.#source) {
      this.#forget();
      this.blindness = undefined;
    }
    this.#source = source;
    const counters = source?.counters();
    if (counters) {
      if (numberIn(counters, "sun.rt.createVmEndTime") <= 0) return;
      const ticks = numberIn(counters, "sun.rt.applicationTime");
      const running = ticks / numberIn(counters, "sun.os.hrt.frequency");
      return this.#weigh(figuresOf(counters), ticks < 0 ? undefined : running);
    }
    // A JVM makes its file as it boots, and removes it as it exits.
    if (!source?.process.threads().has("Reference Handl") && !(source?.process.ageSeconds! > 60)) {
      return;
    }
    this.#beBlind(NO_COUNTERS);
    if (config.form.watchesJvm) return;
    // The bridge needs some heap to answer, so it shows only the spirals that leave a little.
    child.figures((figures) => figures && source === this.#source && this.#weigh(figures));
  }

  close(): void {
    this.#ownFile?.close();
    this.#source = undefined;
  }

  #find(): Source | undefined {
    const { child: { pid, attached }, config } = this.#host;
    if (config.form.watchesJvm) return attached;
    const known = this.#source?.process;
    if (pid === undefined) return undefined;
    if (known?.pid === pid) return this.#source;
    // Until a JVM connects, the pid may be that of its script.
    const [process] = jvmsAmong([pid, ...descendantsOf(pid)], known && [known])
      .sort((a, b) => Number(b.pid === pid) - Number(a.pid === pid));
    if (process === known) return this.#source;
    this.close();
    const file = this.#ownFile = process && new CounterFile(process);
    return process && { process, counters: () => file.read() };
  }

  #beBlind(why: string): void {
    this.blindness = why;
    this.#say(`A GC spiral may go unseen: ${why}.`);
  }

  #forget(): void {
    this.#debt = undefined;
    this.isInSpiral = false;
  }

  /** `running` is the JVM's total time outside pauses. Without it, the clock tells. */
  #weigh(figures: JvmMetrics, running?: number): void {
    if (!showsSpirals(figures)) return this.blindness ? undefined : this.#beBlind(NO_PAUSES);
    const paused = pausedSeconds(figures);
    const before = this.#debt;
    const next = nextDebt(before, paused, running ?? now() / 1000 - paused, this.#limit);
    if (next !== before) this.#changedAt = now();
    const grows = before && next.debt > before.debt;
    if (grows && (!isShortOfMemory(this.#figures!, figures) || this.#isExcused())) {
      next.debt = before.debt;
    }
    if (next !== before) this.#figures = figures;
    this.#debt = next;
    if (next.debt === 0) this.#start = next;
    const isCalm = now() - this.#changedAt > 1000 * Math.max(this.#limit, MIN_CALM_SECONDS);
    if (this.isInSpiral && (next.debt === 0 || isCalm)) {
      this.#forget();
      this.#host.logger.log("STATUS", "The GC spiral is over.");
    } else if (!this.isInSpiral && next.debt >= this.#limit) this.#act(figures, next);
  }

  #isExcused(): boolean {
    const { state } = this.#host;
    return state.timeoutsSuspended || state.child.debugged || this.#host.excuse() !== undefined;
  }

  #act({ heapUsed, heapMax }: JvmMetrics, end: GcDebt): void {
    const host = this.#host;
    const paused = end.paused - this.#start!.paused;
    const total = paused + end.running - this.#start!.running;
    const cause = "The JVM is in a GC spiral.";
    const words = `${cause}  It spent ${paused.toFixed(1)} of the last ${total.toFixed(1)} s in ` +
      `pauses, with ${Math.round(heapUsed / 2 ** 20)} of ${Math.round(heapMax / 2 ** 20)} MB of ` +
      "heap in use.  Raise the heap, or look for a leak.";
    const request = (action: Action, cause = "") =>
      host.request({ action, origin: "watchdog", cause });
    this.isInSpiral = true;
    host.logger.log("ERROR", words);
    // Under --watch, each failure brings its own dump.
    if (!host.config.form.watchesJvm) {
      host.hold(DUMP_SECONDS);
      request({ type: "dump" });
    }
    host.fail({ kind: "gc_spiral", cause: words });
    request({ type: "fire", event: "jvm_gc_spiral" });
    for (const action of host.config.properties.get("wrapper.init.gc_spiral.action")) {
      if (action.type !== "none") request(action, cause);
    }
  }
}
