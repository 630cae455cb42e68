// The children of WrapperManager.exec. The sweep after a JVM ends them, less the detached ones.

import type { Timer } from "../../os/loop.ts";
import { livingProcesses, processStat } from "../../os/process/process_table.ts";
import type { Context } from "../context.ts";
import type { Transition } from "../feature.ts";

/** The init does not hear of a child's end, so the list is weeded when it has grown by this many. */
const WEED_EVERY = 256;

type Needs = Pick<Context, "config" | "logger" | "loop" | "reaper">;

interface Child {
  pid: number;
  /** With the pid, it tells this process from a later one. */
  startTime: string;
  isDetached: boolean;
}

export class ExecChildren {
  readonly #context: Needs;
  readonly #countTimer: Timer;
  #children: Child[] = [];
  #heard = 0;

  constructor(context: Needs) {
    this.#context = context;
    this.#countTimer = context.loop.timer(() => this.#logCount());
  }

  onStep({ event, effects }: Transition): void {
    if (event.type === "swept") this.#countTimer.clear();
    if (effects.some((effect) => effect.type === "sweep")) this.#beforeSweep();
  }

  /** `text` is `PID attached` or `PID detached`. */
  hear(text: string): void {
    const facts = processStat(parseInt(text));
    if (!facts || facts.state === "Z") return;
    if (++this.#heard % WEED_EVERY === 0) this.#weed();
    const isDetached = text.endsWith("detached");
    this.#children.push({ pid: facts.pid, startTime: facts.startTime, isDetached });
    this.#log(`Child process ${facts.pid} has started${isDetached ? ", detached" : ""}.`);
  }

  /** Forgets those that are gone, and returns what runs of each of the others: it and its group. */
  #weed(): Map<Child, number[]> {
    const all = livingProcesses();
    const byPid = new Map(all.map((facts) => [facts.pid, facts]));
    const byGroup = Map.groupBy(all, (facts) => facts.group);
    const running = new Map<Child, number[]>();
    for (const child of this.#children) {
      const own = byPid.get(child.pid);
      if (own && own.startTime !== child.startTime) continue;
      const family = new Set([...own ? [own] : [], ...byGroup.get(child.pid) ?? []]);
      if (family.size > 0) running.set(child, [...family].map((facts) => facts.pid));
    }
    this.#children = [...running.keys()];
    return running;
  }

  #beforeSweep(): void {
    const { detached } = this.#context.reaper;
    detached.clear();
    for (const [{ pid, isDetached }, family] of this.#weed()) {
      if (isDetached) family.forEach((member) => detached.add(member));
      this.#log(
        `Child process ${pid} ${isDetached ? "is detached, and stays" : "is being stopped"}.`,
      );
    }
    this.#countLater();
  }

  #countLater(): void {
    const seconds = this.#context.config.properties.get("wrapper.child.count.interval");
    if (seconds > 0) this.#countTimer.set(1000 * seconds);
  }

  #logCount(): void {
    const count = [...this.#weed().keys()].filter((child) => !child.isDetached).length;
    if (count === 0) return;
    this.#context.logger.log(
      "STATUS",
      `Waiting for ${count} child process${count === 1 ? "" : "es"}.`,
    );
    this.#countLater();
  }

  #log(text: string): void {
    const level = this.#context.config.properties.get("wrapper.child.status.loglevel");
    if (level !== "NONE") this.#context.logger.log(level, text);
  }
}
