// Follows the memory of one launch, and warns before the limit, since the kernel's kill gives no
// notice. It looks more often as the limit comes nearer.

import { inMegabytes } from "../../config/values/units.ts";
import { now } from "../../os/clock.ts";
import type { Timer } from "../../os/loop.ts";
import { type GroupMemory, groupMemory } from "../../os/process/cgroup.ts";
import { isBeingKilled } from "../../os/process/process_table.ts";
import { processUsage } from "../../os/process/usage.ts";
import type { Host } from "../../supervisor/feature.ts";
import { limitAdvice } from "./advice.ts";
import type { Application } from "./application.ts";
import { type Heap, type MemoryFacts, type MemorySample, NO_MEMORY, share } from "./summary.ts";

const CALM_MS = 1000;
const NEAR_MS = 250;
const CLIMBING_MS = 50;
/** A sample is kept this often, and whenever use has moved by a step. */
const SAMPLE_MS = 5000;
const STEP_SHARE = 0.02;
const HISTORY_MS = 300_000;
const MAX_SAMPLES = 100;
/** After an OOM kill, the figures are those of a victim that is half gone. */
const AFTERMATH_MS = 2000;

export class MemoryWatch {
  /** As of the last sample. It is replaced and never changed, so it may be kept. */
  facts: MemoryFacts = NO_MEMORY;
  /** Set while use is above the warning's share. */
  warning: string | undefined;
  readonly #host: Host;
  readonly #application: Application;
  readonly #onSample: (isUrgent: boolean) => void;
  readonly #timer: Timer;
  #told: "nothing" | "all but the heap" | "all" = "nothing";
  #last: { time: number; memory: GroupMemory | undefined } | undefined;
  #sampledAt = -Infinity;
  #blindUntil = 0;
  #isAskingNative = false;
  #isStopped = false;

  /** A sample is urgent if use has moved, and is past half of the limit. */
  constructor(host: Host, application: Application, onSample: (isUrgent: boolean) => void) {
    this.#host = host;
    this.#application = application;
    this.#onSample = onSample;
    this.#timer = host.loop.timer(() => this.look());
  }

  stop(): void {
    this.#isStopped = true;
    this.#timer.discard();
  }

  /** The last facts, with what the counters have kept of the time since. */
  afterDeath(): MemoryFacts {
    this.#application.look();
    const { memory, heap } = this.facts;
    const { peakBytes = null, oomKills = 0 } = groupMemory() ?? {};
    return {
      ...this.facts,
      memory: memory && { ...memory, peakBytes, oomKills },
      heap: heap && this.#application.heap,
    };
  }

  /** `mustSample` is for the moment of a failure. */
  look(mustSample = false): void {
    const [time, memory, last] = [now(), groupMemory(), this.#last];
    this.#last = { time, memory };
    const [used, limit] = [memory?.usedBytes ?? 0, memory?.limitBytes ?? Infinity];
    const age = time - this.#application.launchedAt;
    const rate = last?.memory ? (used - last.memory.usedBytes) / (time - last.time) : 0;
    const usual = limit === Infinity ? SAMPLE_MS : used > 0.9 * limit ? NEAR_MS : CALM_MS;
    // Four more looks fit into the time that is left at the present rate.
    const left = rate > 0 ? Math.max(CLIMBING_MS, (limit - used) / rate / 4) : Infinity;
    this.#timer.set(Math.min(usual, left, Math.max(NEAR_MS, age / 2)));
    if (memory && last?.memory && memory.oomKills > last.memory.oomKills) {
      this.#blindUntil = time + AFTERMATH_MS;
    }
    if (time < this.#blindUntil) return;

    const percent = this.#host.config.properties.get("wrapper.init.incident.memory_warning");
    const isNear = percent > 0 && 100 * used >= percent * limit;
    const hasMoved = Math.abs(used - (this.facts.memory?.usedBytes ?? 0)) >= STEP_SHARE * limit;
    const hasCrossed = isNear !== (this.warning !== undefined);
    this.warning = !isNear ? undefined : "The container is near its memory limit: it uses " +
      `${inMegabytes(used)} of ${inMegabytes(limit)} (${share(used, limit)}).`;
    const isDue = time - this.#sampledAt >= Math.min(SAMPLE_MS - NEAR_MS, age / 4);
    const isHigh = used >= limit / 2;
    if ((mustSample || hasMoved || hasCrossed || isDue) && this.#sample(mustSample)) {
      if (isHigh) this.#askJvm();
      this.#onSample(hasCrossed || hasMoved && isHigh);
    }
    if (isNear && this.#told !== "all") this.#warn(this.warning!, limit);
  }

  /** False if the process is ending, and so has already given memory back. */
  #sample(isUrgent: boolean): boolean {
    const application = this.#application;
    const { pid } = this.#host.child;
    application.look(isUrgent);
    // Together, so that they add up even while use climbs fast.
    const [jvmBytes, memory] = [application.residentBytes(), groupMemory()];
    const usage = processUsage(pid);
    const isEnding = pid === undefined || memory?.oomKills !== this.#last?.memory?.oomKills ||
      usage?.residentBytes === 0 || isBeingKilled(pid) ||
      jvmBytes === 0 && application.jvm?.process.state !== undefined &&
        this.facts.jvmBytes !== null;
    if (isEnding && this.facts !== NO_MEMORY) return false;
    this.#sampledAt = now();
    const heap = jvmBytes || !application.jvm ? application.heap : null;
    const sample = {
      timeMs: Date.now(),
      // A group without a limit may be the whole machine.
      usedBytes: memory?.limitBytes ? memory.usedBytes : jvmBytes || (usage?.residentBytes ?? 0),
      heapBytes: Math.min(heap?.residentBytes ?? 0, jvmBytes || Infinity),
    };
    const memoryHistory = withSample(this.facts.memoryHistory, sample);
    this.facts = {
      ...this.facts,
      memory: memory ?? null,
      jvmBytes: jvmBytes || null,
      xmxBytes: application.xmxBytes,
      heap,
      memoryHistory,
    };
    return true;
  }

  /** What only a living JVM can tell is fetched while the kernel has not yet killed it. */
  #askJvm(): void {
    const application = this.#application;
    if (!application.hasCounters) this.#withHeap(() => {});
    if (!application.tracksNativeMemory || this.#isAskingNative) return;
    this.#isAskingNative = true;
    application.nativeMemory((nativeMemory) => {
      this.#isAskingNative = false;
      if (nativeMemory.length > 0) this.facts = { ...this.facts, nativeMemory };
    });
  }

  #withHeap(use: (heap: Heap | null) => void): void {
    const application = this.#application;
    if (application.hasCounters) return use(application.heap);
    this.#host.child.figures((figures) => {
      if (figures && !this.#isStopped) {
        const isFirst = !application.heap;
        application.takeFigures(figures);
        // The kill may come before the next sample.
        if (isFirst && this.#sample(false)) this.#onSample(true);
      }
      use(application.heap);
    });
  }

  /** Once for each launch. A JVM that is still starting, or is busy collecting, answers later. */
  #warn(use: string, limit: number): void {
    const { config, logger } = this.#host;
    const isFirst = this.#told === "nothing";
    this.#told = "all";
    if (!config.form.expectsJvm && !this.#application.heap) {
      const advice = this.facts.jvmBytes
        ? limitAdvice(this.facts)
        : "Raise the limit before the kernel kills the command.";
      return logger.log("WARN", `${use}  ${advice}`);
    }
    this.#withHeap((heap) => {
      const words = heap
        ? `The heap takes ${inMegabytes(heap.committedBytes)} ` +
          `(${share(heap.committedBytes, limit)} of the limit), holds ${
            inMegabytes(heap.usedBytes)
          }, ` +
          `and may grow to ${inMegabytes(heap.maxBytes)}.  ${limitAdvice({ ...this.facts, heap })}`
        : "The heap's share is not known yet.  Raise the limit before the kernel kills the JVM.";
      if (isFirst) logger.log("WARN", `${use}  ${words}`);
      else if (heap) logger.log("STATUS", words);
      if (!heap) this.#told = "all but the heap";
    });
  }
}

/** When there are too many, the older half is thinned out. */
function withSample(history: MemorySample[], sample: MemorySample): MemorySample[] {
  const isFull = history.length >= MAX_SAMPLES;
  const kept = history.filter(({ timeMs }, i) =>
    timeMs <= sample.timeMs && sample.timeMs - timeMs <= HISTORY_MS &&
    !(isFull && i < MAX_SAMPLES / 2 && i % 2 === 1)
  );
  return [...kept, sample];
}
