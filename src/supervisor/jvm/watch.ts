// --watch: guards the command's JVM from outside.

import type { Status } from "../../control/status.ts";
import type { JvmAccess } from "../../jvm/access.ts";
import type { AttachedJvm } from "../../jvm/attach/attached_jvm.ts";
import { JvmTracker } from "../../jvm/attach/tracker.ts";
import type { JvmMetrics } from "../../jvm/metrics.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import { now } from "../../os/clock.ts";
import type { Timer } from "../../os/loop.ts";
import { descendantsOf, pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";
import type { Context } from "../context.ts";
import type { Part, Transition } from "../feature.ts";
import { WatchedThreads } from "./watched_threads.ts";

/** A command that is over by then is never looked at. */
const FIRST_LOOK_MS = 500;
/** For a part that must reach the JVM before the application gets going. */
const EAGER_LOOK_MS = 20;
/** A JVM this young may be one that a script runs before the application's. */
const PASSING_SECONDS = 1;
const MAX_LOOK_MS = 5000;
const REQUEST_SECONDS = 5;
const MAX_NAME_LENGTH = 200;
const FOREIGN_PROC = "/proc does not show the init's own processes. Mount a /proc for them";

export class JvmWatch implements JvmAccess, Part {
  readonly #context: Context;
  readonly #commandPid: () => number | undefined;
  readonly #timer: Timer;
  readonly #deadlockCheck: Timer;
  readonly #warned = new Set<string>();
  #tracker: JvmTracker | undefined;
  #threads: WatchedThreads | undefined;
  #launchedAt = 0;
  #lookedAt = -Infinity;

  constructor(context: Context, commandPid: () => number | undefined) {
    this.#context = context;
    this.#commandPid = commandPid;
    this.#timer = context.loop.timer(() => this.look());
    this.#deadlockCheck = context.loop.timer(() => this.#checkForDeadlock());
  }

  /** The application's JVM, as of the last look. */
  get jvm(): AttachedJvm | undefined {
    return this.#tracker?.chain.at(-1);
  }

  /** The pids of all the command's JVMs, after a fresh look. */
  jvmPids(): number[] {
    this.look();
    return this.#tracker?.all.map(({ pid }) => pid) ?? [];
  }

  look(): void {
    const { loop, reaper, state } = this.#context;
    this.#lookedAt = now();
    if (pidInProc() !== OWN_PID) return this.#warn(FOREIGN_PROC);
    const others = new Set([...reaper.inherited, ...reaper.spared]);
    this.#tracker ??= new JvmTracker(loop, (jvm) => this.#found(jvm));
    this.#tracker.look(descendantsOf(OWN_PID, others), this.#commandPid());
    if (ACTIVE.includes(state.phase)) this.#scheduleLook();
  }

  onStep({ event }: Transition): void {
    if (event.type === "spawned") {
      this.#launchedAt = now();
      this.#scheduleLook();
      this.#checkForDeadlock();
    } else if (event.type === "swept") this.close();
  }

  onEvent(event: string): void {
    if (event === "jvm_ping_timeout") this.onFailure();
  }

  /** Logs a thread dump, before the action that follows from a failure. */
  onFailure(): void {
    if (this.jvm) this.#watchedThreads.dumpForFailure(this.jvm);
  }

  ping(): void {
    if (!this.jvm) this.#refresh();
    const { jvm } = this;
    const pong = () => this.#context.dispatch({ type: "pong" });
    if (!jvm) return pong();
    const isHeldUp = () => this.#tracker!.chain.some(({ process }) => process.state === "T");
    // A JVM that has ended, or cannot be asked, has not hung.
    jvm.ping(() => {
      const { obstacle } = jvm.client;
      if (obstacle?.type === "closed") this.#warn(obstacle.why);
      if (obstacle?.type === "closed" || !isHeldUp()) pong();
    });
    if (this.#context.state.child.unanswered > 1 && jvm.isOtherwiseEngaged()) pong();
  }

  excuse(): string | undefined {
    return this.jvm?.excuse(this.#context.config.properties.get("wrapper.java.detect_debug_jvm"));
  }

  collect(): void {
    this.#withJvm("No collection", (jvm) => {
      const limits = { seconds: Infinity, maxBytes: 1024 };
      jvm.client.ask(["jcmd", "GC.run"], limits, (text, why) => {
        if (text === undefined) {
          this.#context.logger.log("WARN", `No collection of the JVM: ${why}.`);
        }
      });
    });
  }

  dump(): void {
    this.#withJvm("No thread dump", (jvm) => this.#watchedThreads.dump(jvm));
  }

  requestMetrics(callback: (metrics: JvmMetrics | undefined) => void): void {
    this.#refresh();
    if (this.jvm) this.jvm.figures(REQUEST_SECONDS, callback);
    else callback(undefined);
  }

  status(status: Status): void {
    this.#refresh();
    const { jvm } = this;
    const obstacle = jvm?.client.obstacle;
    const isBlind = this.#warned.has(FOREIGN_PROC);
    const reason = obstacle?.type === "closed" ? obstacle.why : isBlind ? FOREIGN_PROC : null;
    const words = jvm && this.#context.config.masker.arguments(jvm.name().split(" "));
    status.jvmPid = jvm?.process.pid ?? status.jvmPid;
    status.watch = {
      state: reason ? "unguarded" : jvm?.hasAnswered ? "guarded" : "searching",
      jvm: words?.join(" ").slice(0, MAX_NAME_LENGTH) ?? null,
      reason,
    };
  }

  close(): void {
    this.#timer.clear();
    this.#deadlockCheck.clear();
    this.#tracker?.close();
  }

  get #watchedThreads(): WatchedThreads {
    return this.#threads ??= new WatchedThreads(this.#context);
  }

  /** However many ask for the status, /proc is walked only so often. */
  #refresh(): void {
    if (now() - this.#lookedAt > FIRST_LOOK_MS && this.#commandPid()) this.look();
  }

  #withJvm(failure: string, use: (jvm: AttachedJvm) => void): void {
    this.look();
    if (this.jvm) use(this.jvm);
    else this.#context.logger.log("WARN", `${failure}: the command runs no JVM.`);
  }

  /** The longer the command has run, the less often. */
  #scheduleLook(): void {
    const mayPass = (this.jvm?.process.ageSeconds ?? 0) < PASSING_SECONDS;
    const isEager = mayPass && this.#context.parts.some((part) => part.onAttach);
    const least = isEager ? EAGER_LOOK_MS : FIRST_LOOK_MS;
    const share = (now() - this.#launchedAt) / (isEager ? 20 : 4);
    this.#timer.set(Math.min(Math.max(least, share), MAX_LOOK_MS));
  }

  #found(jvm: AttachedJvm): void {
    const { logger, parts, state } = this.#context;
    // A JVM that is first seen on its way out is only to be signalled.
    if (!ACTIVE.includes(state.phase)) return;
    logger.log("INFO", `Watching the JVM with pid ${jvm.process.pid}.`);
    for (const part of parts) part.onAttach?.(jvm);
    // At once, so that the socket is in hand before /tmp can be cleaned.
    this.ping();
  }

  #warn(why: string): void {
    if (this.#warned.has(why)) return;
    this.#warned.add(why);
    this.#context.logger.log("WARN", `The JVM runs unguarded: ${why}.`);
  }

  #checkForDeadlock(): void {
    const { config: { properties }, state } = this.#context;
    if (!properties.get("wrapper.check.deadlock")) return;
    this.#deadlockCheck.set(1000 * properties.get("wrapper.check.deadlock.interval"));
    if (this.jvm && state.phase === "running") this.#watchedThreads.checkForDeadlock(this.jvm);
  }
}
