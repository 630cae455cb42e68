// Warns before the container reaches its memory limit, since the kernel's kill leaves no trace.

import type { JvmMetrics } from "../../jvm/metrics.ts";
import type { Timer } from "../../os/loop.ts";
import { type GroupMemory, groupMemory, groupMemoryLimit } from "../../os/process/cgroup.ts";
import type { Host } from "../../supervisor/feature.ts";
import type { Reporter } from "./reporter.ts";
import { megabytes } from "./summary.ts";

const INTERVAL_MS = 1000;

export class MemoryWatch {
  readonly #host: Host;
  readonly #notes: Pick<Reporter, "leaveNote" | "withdrawNote">;
  readonly #timer: Timer;
  #told: "nothing" | "all but the heap" | "all" = "nothing";
  #isNear = false;

  constructor(
    host: Host,
    notes: Pick<Reporter, "leaveNote" | "withdrawNote">,
  ) {
    this.#host = host;
    this.#notes = notes;
    this.#timer = host.loop.timer(() => this.#look());
  }

  /** Each JVM gets one warning at most. With no limit, nothing wakes. */
  start(): void {
    this.#told = "nothing";
    this.#isNear = false;
    if (this.#percent > 0 && groupMemoryLimit() !== undefined) this.#timer.set(INTERVAL_MS);
  }

  stop(): void {
    this.#timer.clear();
  }

  get #percent(): number {
    return this.#host.config.properties.get("wrapper.init.incident.memory_warning");
  }

  #look(): void {
    this.#timer.set(INTERVAL_MS);
    const memory = groupMemory();
    const limit = memory?.limitBytes;
    if (!limit) return;
    const wasNear = this.#isNear;
    this.#isNear = 100 * memory.usedBytes >= this.#percent * limit;
    if (wasNear && !this.#isNear) this.#notes.withdrawNote();
    if (!this.#isNear) return;
    // Where the kernel kills the whole container, this note is all that is left.
    if (!wasNear) this.#notes.leaveNote(describeUse(memory, limit));
    if (this.#told === "nothing") this.#warn(describeUse(memory, limit), limit);
    else if (this.#told === "all but the heap") this.#addHeap(limit);
  }

  #warn(use: string, limit: number): void {
    const { config, logger } = this.#host;
    this.#told = "all";
    if (!config.form.expectsJvm) {
      return logger.log("WARN", `${use}  Raise the limit before the kernel kills the command.`);
    }
    this.#host.child.figures((jvm) => {
      const heap = jvm ? describeHeap(jvm, limit) : "The heap's share is not known yet.";
      const advice = "Raise the limit, or lower the heap, before the kernel kills the JVM.";
      logger.log("WARN", `${use}  ${heap}  ${advice}`);
      if (!jvm) this.#told = "all but the heap";
    });
  }

  /** A JVM that is still starting, or is busy collecting, answers later. */
  #addHeap(limit: number): void {
    this.#host.child.figures((jvm) => {
      if (!jvm || this.#told !== "all but the heap") return;
      this.#told = "all";
      this.#host.logger.log("STATUS", describeHeap(jvm, limit));
    });
  }
}

function share(part: number, whole: number): string {
  return `${Math.round(100 * part / whole)}%`;
}

function describeUse({ usedBytes }: GroupMemory, limit: number): string {
  return `The container is near its memory limit: it uses ${megabytes(usedBytes)} of ` +
    `${megabytes(limit)} (${share(usedBytes, limit)}).`;
}

function describeHeap(jvm: JvmMetrics, limit: number): string {
  return `The heap takes ${megabytes(jvm.heapCommitted)} ` +
    `(${share(jvm.heapCommitted, limit)} of the limit), holds ${megabytes(jvm.heapUsed)}, ` +
    `and may grow to ${megabytes(jvm.heapMax)}.`;
}
