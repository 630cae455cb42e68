// Under --jvm, a start script may run other JVMs before the application's, and the agent gets into
// each. A JVM that is not the child itself is therefore taken on trial: its start counts only if it
// stays a moment, and its exit only if the script ends too.

import type { Caller } from "../../jvm/channel/channel.ts";
import type { Event } from "../../lifecycle/types.ts";
import type { Timer } from "../../os/loop.ts";
import { isAlive } from "../../os/process/process_table.ts";
import { signalProcess } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { isInBackground, isJvm, shellsAbove } from "../child/forked_jvm.ts";
import type { Context } from "../context.ts";

/** What a stopped JVM gives its script: the code of a JVM that TERM ends. */
export const CUT_SHORT = 143;
const STAY_MS = 500;
const GLANCE_MS = 100;
/** After a stop, the script has this long to end by itself once its JVM is gone. */
const TIDY_MS = 2000;

export class ScriptJvms {
  readonly #context: Pick<Context, "state" | "dispatch">;
  readonly #started: Timer;
  readonly #jvmGone: Timer;
  readonly #scriptRemains: Timer;
  readonly #script: number | undefined;
  #pid: number | undefined;
  #isInBackground = false;
  /** Neither holds for a JVM that /proc does not show. */
  #isInForeground = false;
  /** The JVM that obeyed the stop. A script that loops may launch more after it. */
  #stoppedPid: number | undefined;
  /** What the last JVM said as it left by itself. */
  #goodbye: Event[] = [];

  constructor(context: Pick<Context, "state" | "dispatch" | "loop">, script: number | undefined) {
    this.#script = script;
    this.#context = context;
    this.#started = context.loop.timer(() => context.dispatch({ type: "started" }));
    this.#scriptRemains = context.loop.timer(() => context.dispatch({ type: "script_remains" }));
    this.#jvmGone = context.loop.timer(() => {
      if (isAlive(this.#stoppedPid)) this.#jvmGone.set(GLANCE_MS);
      else this.#scriptRemains.set(TIDY_MS);
    });
  }

  get isOnTrial(): boolean {
    return this.#pid !== this.#script;
  }

  /** The script is at work, and there is no JVM to answer a ping. */
  get isBetweenJvms(): boolean {
    // A script that waited for its JVM has seen it crash or halt, and decides what follows.
    return this.#goodbye.length > 0 || this.hasCrashed;
  }

  /** The JVM that the script waited for is gone without a word. */
  get hasCrashed(): boolean {
    return this.#goodbye.length === 0 && this.#isInForeground && !isAlive(this.#pid);
  }

  /** Whether the script started the last JVM with `&`. */
  get isInBackground(): boolean {
    return this.#isInBackground;
  }

  connected({ pid }: Caller): void {
    this.#pid = pid;
    this.#isInBackground = this.isOnTrial && isInBackground(pid);
    this.#isInForeground = this.isOnTrial && !this.#isInBackground && isJvm(pid ?? 0);
    this.#goodbye = [];
    this.#started.clear();
  }

  /** The child itself outranks a JVM that it runs on the side, and any JVM outranks a dead one. */
  replaces({ pid }: Caller): boolean {
    return pid === this.#script || !isAlive(this.#pid);
  }

  /** Returns whether the event is kept from the life cycle for now. */
  withholds(event: Event): boolean {
    if (!this.isOnTrial) return false;
    if (event.type === "started") {
      this.#started.set(STAY_MS);
      return true;
    }
    const { goal } = this.#context.state;
    if (event.type === "stopped") event.cutShort = event.code === CUT_SHORT;
    if (event.type === "stopped" && goal !== "run" && this.#stoppedPid === undefined) {
      this.#stoppedPid = this.#pid;
      this.#jvmGone.set(GLANCE_MS);
    }
    const isGoodbye = event.type === "stop_requested" || event.type === "stopped";
    if (!isGoodbye || goal !== "run") return false;
    this.#started.clear();
    // The script's exit code is the one that counts.
    this.#goodbye = [{ ...event, type: "stopped", code: 0 }];
    return true;
  }

  /**
   * The application exits from a stop with a code of its own, which may be 0. Its script must not
   * go on from there, and gets the TERM that it would get with no init.
   */
  endScript(): void {
    const shells = shellsAbove(this.#pid ?? 0);
    for (const pid of shells) signalProcess(pid, Signal.TERM);
    if (shells.length > 0) this.#context.dispatch({ type: "script_signalled" });
  }

  /** The child has ended, so the last JVM was the application's. */
  finish(): void {
    for (const timer of [this.#started, this.#jvmGone, this.#scriptRemains]) timer.discard();
    for (const event of this.#goodbye.splice(0)) this.#context.dispatch(event);
  }
}
