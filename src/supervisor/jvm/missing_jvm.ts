// Under --jvm, looks at what the command is doing while no JVM is connected. Slow work only gets a
// warning. The run is ended where no JVM will come, as when a script idles over a dead one.

import { ACTIVE } from "../../lifecycle/step.ts";
import { now } from "../../os/clock.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import type { Timer } from "../../os/loop.ts";
import { isAlive } from "../../os/process/process_table.ts";
import { descendantsOf, pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";
import { commandOf, isJvm } from "../child/forked_jvm.ts";
import type { Context } from "../context.ts";
import { idlesForEver, sleeps } from "./idle_script.ts";
import type { ScriptJvms } from "./script_jvms.ts";

const GLANCE_MS = 1000;
const WARN_AFTER_MS = 30_000;
/** A working script can look idle for a moment, between two of its commands. */
const IDLE_GLANCES = 3;
/** One or two pauses may come before a script runs java again. This many in a row are a loop. */
const LOOP_SLEEPS = 3;

type Needs = Pick<
  Context,
  "child" | "config" | "dispatch" | "logger" | "loop" | "reaper" | "state"
>;

export class MissingJvm {
  readonly #context: Needs;
  /** Undefined if the command is java itself. */
  readonly #scriptJvms: ScriptJvms | undefined;
  readonly #command: number;
  readonly #timer: Timer;
  #missingSince = now();
  #hasWarned = false;
  #hadJvm = false;
  #idleGlances = 0;
  /** The `sleep`s that have been seen since the script last ran anything else. */
  readonly #sleeps = new Set<number>();
  /** The last JVM that connected, or that lacks the bridge. While it lives, none is missing. */
  #jvm: number | undefined;

  constructor(context: Needs, scriptJvms: ScriptJvms | undefined) {
    this.#context = context;
    this.#scriptJvms = scriptJvms;
    this.#command = context.child.pid!;
    this.#timer = context.loop.timer(() => this.#glance());
    this.#timer.set(GLANCE_MS);
  }

  /** The end of a script's JVM need not close the channel, whose pipes the script has too. */
  connected(pid: number | undefined): void {
    this.#hadJvm = true;
    this.#jvm = pid;
    this.#missingSince = now();
    this.#idleGlances = 0;
    this.#sleeps.clear();
    if (this.#scriptJvms?.isOnTrial) this.#timer.set(GLANCE_MS);
    else this.#timer.clear();
  }

  finish(): void {
    this.#timer.discard();
  }

  #glance(): void {
    const { config: { properties }, reaper, state } = this.#context;
    if (!ACTIVE.includes(state.phase)) return;
    this.#timer.set(GLANCE_MS);
    if (isAlive(this.#jvm)) {
      this.#missingSince = now();
      return;
    }
    const waited = now() - this.#missingSince;
    const limit = 1000 * properties.get("wrapper.startup.timeout");
    // A startup timeout that the user has set speaks for itself.
    const isOverdue = waited >= WARN_AFTER_MS && (limit === 0 || state.phase === "running");
    if (!this.#scriptJvms || pidInProc() !== OWN_PID) {
      if (isOverdue && !this.#hadJvm) this.#warn(SLOW);
      return;
    }
    const others = new Set([...reaper.inherited, ...reaper.spared, ...reaper.detached]);
    const processes = descendantsOf(OWN_PID, others);
    const jvms = processes.filter(isJvm);
    const jvm = jvms.find(isAlive);
    if (jvm !== undefined) {
      this.#idleGlances = 0;
      if (isOverdue) this.#explain(jvm);
      return;
    }
    this.#hadJvm ||= jvms.length > 0;
    const wasLeftAlone = this.#scriptJvms.isInBackground;
    // What a background JVM has left running does not keep its script busy.
    const script = wasLeftAlone && isAlive(this.#command)
      ? [this.#command, ...descendantsOf(this.#command)]
      : processes;
    const isIdle = this.#hadJvm && idlesForEver(script.map(commandOf));
    this.#idleGlances = isIdle ? this.#idleGlances + 1 : 0;
    // The JVM may have halted with 0, so only a limit that the user has chosen ends such a script.
    const pingSeconds = properties.find("wrapper.ping.timeout") &&
      properties.get("wrapper.ping.timeout");
    const pingLimit = 1000 * (pingSeconds || Infinity);
    const isStranded = this.#scriptJvms.hasCrashed && this.#onlySleeps(script) &&
      waited >= pingLimit;
    const isOverLimit = wasLeftAlone && limit > 0 && waited >= limit;
    if (this.#idleGlances >= IDLE_GLANCES || isStranded || isOverLimit) {
      this.#timer.set(IDLE_GLANCES * GLANCE_MS);
      this.#context.logger.log("WARN", "The JVM has ended, but the script that ran it stays.");
      this.#context.child.endWithoutJvm(properties.get("wrapper.exit_code.error"));
    } else if (isOverdue && !this.#hadJvm && !isAlive(this.#command)) {
      // The command has exited with 0, and what it left behind has not turned into a JVM.
      this.#context.child.endWithoutJvm(0);
    } else if (isOverdue) this.#warn(this.#hadJvm ? NO_NEXT_JVM : NO_JVM);
  }

  /** Whether the script has been seen to do nothing but sleep, over and over. */
  #onlySleeps(script: readonly number[]): boolean {
    const verdicts = script.map((pid) => sleeps(commandOf(pid)));
    if (verdicts.includes(false)) this.#sleeps.clear();
    else if (verdicts.includes(true) && this.#sleeps.size < LOOP_SLEEPS) {
      this.#sleeps.add(script[verdicts.indexOf(true)]);
    }
    return this.#sleeps.size === LOOP_SLEEPS;
  }

  #explain(jvm: number): void {
    if (!lacksBridge(jvm)) return this.#warn(SLOW);
    this.#warn(UNBRIDGED);
    this.#jvm = jvm;
    this.#hadJvm = true;
    this.#context.dispatch({ type: "unbridged" });
  }

  #warn(cause: string): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    this.#context.logger.log("WARN", `The JVM has not connected to the init.  ${cause}`);
  }
}

/** The launch's key travels with the agent. The variables of another user's JVM cannot be read. */
function lacksBridge(jvm: number): boolean {
  const sources = ["environ", "cmdline"].map((file) => readSmallFile(`/proc/${jvm}/${file}`));
  return !sources.some((text) => text?.includes("-Dwrapper.key="));
}

const RUNS_ON = "It runs on; wrapper.startup.timeout sets a limit.";
const SLOW = `It is slow to start, or waits in an agent or a debugger.  ${RUNS_ON}`;
const NO_JVM = `The command has not run java yet.  ${RUNS_ON}`;
const NO_NEXT_JVM = "The last one has ended, and the script has not run java again.  " +
  "If that was the application, start it with: exec java";
const UNBRIDGED =
  "The command has cleared or replaced JAVA_TOOL_OPTIONS, as su - and env -i do.  " +
  "The JVM runs on without pings.  Pass that variable on to java.";
