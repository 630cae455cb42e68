// Ends what a child left running, so that its ports and locks are free: TERM, a grace period, KILL.

import type { Config } from "../../config/config.ts";
import { now } from "../../os/clock.ts";
import { hasSpareDescriptors } from "../../os/fs/files.ts";
import type { Timer } from "../../os/loop.ts";
import { descendantsOf, sendSignal, signalDescendants } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { OWN_PID } from "../../os/self.ts";
import type { Context } from "../context.ts";
import { killsItsChild } from "./forked_jvm.ts";

/** For a process that is stuck in the kernel, or that belongs to a user whom we may not signal. */
const GIVE_UP_MS = 1000;
/** How long a sweep waits for a free descriptor, and how often it looks for one. */
const SHORTAGE_MS = 5000;
const SHORTAGE_RETRY_MS = 50;
/** What Kubernetes gives a container by default. */
const HOOK_SECONDS = 30;
const HOOK_LOOK_MS = 250;

type Needs = Pick<Context, "config" | "loop" | "logger" | "reaper">;

/** Infinity is no limit. Tanuki's property counts where ours is not set, and its 0 means that. */
export function graceSeconds({ properties }: Config): number {
  const name = "wrapper.init.descendants.timeout";
  const cleanup = properties.get("wrapper.jvm_cleanup.timeout");
  if (cleanup === undefined || properties.find(name)) return properties.get(name);
  return cleanup || Infinity;
}

/** A grace that the user chose, or that has stretched to the stop deadline, holds for a JVM too. */
function hookSeconds({ properties }: Config): number {
  const isChosen = properties.find("wrapper.init.descendants.timeout") ||
    properties.find("wrapper.jvm_cleanup.timeout") || properties.get("wrapper.init.stop_deadline");
  return isChosen ? 0 : HOOK_SECONDS;
}

export class Sweeper {
  readonly #context: Needs;
  readonly #timer: Timer;
  readonly #jvmsLeft: () => number[];
  /** Until when those JVMs may run their shutdown hooks. */
  #hooksEnd = 0;
  #stage: "idle" | "due" | "asked" | "killed" = "idle";
  #hurry = false;
  #shortSince: number | undefined;
  /** Time was up, and even KILL left some. Another sweep would only wait for them again. */
  #gaveUp = false;
  #onDone: () => void = () => {};

  /** `jvmsLeft` gives the pids of the JVMs that a watched command has left behind. */
  constructor(context: Needs, jvmsLeft: () => number[]) {
    this.#jvmsLeft = jvmsLeft;
    this.#context = context;
    this.#timer = context.loop.timer(() => this.#escalate());
  }

  start(onDone: () => void): void {
    this.#onDone = onDone;
    this.#stage = "due";
    this.#shortSince = undefined;
    this.#context.reaper.reapSoon();
  }

  /** No more grace, now or later. */
  hurry(): void {
    this.#hurry = true;
    if (this.#stage === "asked") this.#escalate();
  }

  /** Call it after each round of the reaper. */
  onReaped(anyLeft: boolean): void {
    if (this.#stage === "idle" || anyLeft && this.#awaitsDescriptor()) return;
    const first = this.#stage === "due";
    const count = anyLeft && !this.#gaveUp ? this.#signalThoseLeft() : 0;
    if (count === 0) return this.#finish();
    if (!first) return;
    const { logger, config } = this.#context;
    logger.log(
      "STATUS",
      `Stopping ${count ?? "the"} remaining ${count === 1 ? "process" : "processes"}.`,
    );
    this.#stage = "asked";
    this.#hooksEnd = now() + 1000 * hookSeconds(config);
    this.#timer.set(this.#hurry ? 0 : 1000 * graceSeconds(config));
  }

  /** Without a free descriptor /proc looks empty, and a JVM that was left behind would be missed. */
  #awaitsDescriptor(): boolean {
    const { logger, loop, reaper } = this.#context;
    if (this.#hurry || hasSpareDescriptors(1)) return false;
    if (this.#shortSince === undefined) {
      logger.log("WARN", "Cannot look for remaining processes: Too many open files.  Waiting.");
    }
    if (now() - (this.#shortSince ??= now()) >= SHORTAGE_MS) return false;
    loop.timer(() => reaper.reapSoon()).set(SHORTAGE_RETRY_MS);
    return true;
  }

  /** Returns how many there are, if that is known. */
  #signalThoseLeft(): number | undefined {
    const { reaper, logger } = this.#context;
    const sets = [reaper.inherited, reaper.spared, reaper.detached];
    const spared = new Set(sets.flatMap((set) => [...set]));
    if (this.#stage === "due") {
      const refused: number[] = [];
      const jvms = this.#jvmsLeft();
      // These end with their JVM, and TERM would make them kill it.
      const impatient = jvms.length > 0 ? descendantsOf(OWN_PID, spared).filter(killsItsChild) : [];
      for (const pid of impatient) {
        spared.add(pid);
        for (const below of descendantsOf(pid)) sendSignal(below, Signal.TERM);
        for (const one of [...descendantsOf(pid), pid]) sendSignal(one, Signal.CONT);
      }
      // A stopped process needs CONT to act on TERM.
      const count = signalDescendants(
        [Signal.TERM, Signal.CONT],
        spared,
        (pid) => refused.push(pid),
      );
      if (refused.length > 0) {
        const which = refused.slice(0, 10).join(", ");
        logger.log(
          "WARN",
          `The init is not permitted to signal process ${which}.  It needs CAP_KILL.`,
        );
      }
      return count === undefined ? count : count + impatient.length;
    }
    // Repeated, for what was forked meanwhile.
    if (this.#stage === "killed") return signalDescendants([Signal.KILL], spared);
    return spared.size > 0 ? signalDescendants([], spared) : undefined;
  }

  #escalate(): void {
    const { logger } = this.#context;
    if (this.#stage === "killed") {
      logger.log("WARN", "Some remaining processes could not be ended.  Going on without them.");
      this.#gaveUp = this.#hurry;
      return this.#finish();
    }
    if (!this.#hurry && now() < this.#hooksEnd && this.#jvmsLeft().length > 0) {
      return this.#timer.set(HOOK_LOOK_MS);
    }
    logger.log("STATUS", "Killing the remaining processes.");
    this.#stage = "killed";
    this.#timer.set(GIVE_UP_MS);
    this.#context.reaper.reapSoon();
  }

  #finish(): void {
    this.#stage = "idle";
    this.#timer.clear();
    this.#onDone();
  }
}
