// One run of the main child: which process to watch, which to signal, and what its end means.

import { describeErrno, Errno } from "../../os/libc.ts";
import {
  type Ending,
  groupOf,
  handlesSignal,
  ownChildAbove,
  ownChildren,
  sendSignal,
  signalGroup,
  signalProcess,
} from "../../os/process/processes.ts";
import { Signal, signalName } from "../../os/process/signal_names.ts";
import type { Context } from "../context.ts";
import { childKind } from "../policy.ts";
import { forkedJvm, isJvm, killsItsChild } from "./forked_jvm.ts";
import type { Parent } from "./reaper.ts";

type Needs = Pick<Context, "config" | "state" | "logger" | "reaper">;

export class RunningChild {
  readonly #context: Needs;
  readonly #parent: Parent;
  /** The process group that signals go to, under -g. */
  readonly #group: number | undefined;
  /** The signals whose refusal has been logged. */
  readonly #refused = new Set<number>();
  /** Our own child, whose end is the end of this run. */
  #watched: number;
  /** The JVM, where it is a descendant of that one. */
  #forked: number | undefined;

  constructor(context: Needs, pid: number, toGroup: boolean, parent: Parent) {
    this.#context = context;
    this.#parent = parent;
    this.#group = toGroup ? pid : undefined;
    this.#watched = pid;
    this.#watch(pid);
  }

  /** The JVM's pid as far as it is known, and otherwise that of what was launched. */
  get pid(): number {
    return this.#forked ?? this.#watched;
  }

  /** The JVM has connected, and has perhaps said what its pid is. */
  identify(reported: number | undefined): void {
    // A start script may run other JVMs before the real one.
    this.#forked = undefined;
    if (reported === this.#watched || reported === undefined && isJvm(this.#watched)) return;
    this.#forked = forkedJvm(this.#watched, reported) ?? this.#orphans().find(isJvm);
    const above = this.#forked && ownChildAbove(this.#forked);
    // It has left its launcher, whose end would say nothing about it.
    if (above && above !== this.#watched) this.#watch(above);
  }

  /** The same as {@link pid}, after a fresh look. */
  locate(): number {
    const isKnown = this.#forked !== undefined && ownChildAbove(this.#forked) !== undefined;
    if (!isKnown && this.#context.config.form.buildsJavaCommand) {
      this.#forked = forkedJvm(this.#watched, undefined);
    }
    return this.pid;
  }

  /** Returns false if the kernel refused. */
  signal(signal: number): boolean {
    const jvm = this.locate();
    const launcher = this.#watched;
    const group = this.#group;
    if (group && groupOf(jvm) === group && signalGroup(group, signal)) {
      // A signal to a group succeeds if any one member may be signalled.
      return this.#succeeded(signal, sendSignal(jvm, 0));
    }
    if (jvm === launcher) return this.#send(jvm, signal);
    const ends = signal === Signal.TERM || signal === Signal.KILL;
    // A script that traps a signal has its own plans for it.
    if (!ends) return this.#send(handlesSignal(launcher, signal) ? launcher : jvm, signal);
    // The launcher too, or a script would go on to its next command.
    if (signal === Signal.KILL || !killsItsChild(launcher)) sendSignal(launcher, signal);
    return this.#send(jvm, signal);
  }

  /** Ends a run whose JVM is gone while other processes stay. `code` serves if the JVM's is lost. */
  endWithoutJvm(code: number): void {
    // A JVM that is still a zombie comes to us, with its own code, once its parent is dead.
    if (this.locate() !== this.#watched && signalProcess(this.#watched, Signal.KILL)) return;
    this.#context.reaper.forget(this.#watched);
    this.#parent.onEnd({ code });
  }

  /** Asks the JVM for a thread dump. */
  dump(): void {
    const { logger, config } = this.#context;
    const pid = this.locate();
    // QUIT kills a process that has no handler for it, such as a JVM in its first moments.
    if (!handlesSignal(pid, Signal.QUIT)) {
      return logger.log("WARN", "No thread dump: the process does not handle QUIT.");
    }
    logger.log("STATUS", !config.form.expectsJvm ? "Sending QUIT." : "Dumping JVM state.");
    this.#send(pid, Signal.QUIT);
  }

  #send(pid: number, signal: number): boolean {
    return this.#succeeded(signal, sendSignal(pid, signal));
  }

  #succeeded(signal: number, result: number): boolean {
    // A process that is gone needs no signal, and its end is about to be heard.
    if (result === 0 || result === -Errno.ESRCH) return true;
    if (!this.#refused.has(signal)) {
      this.#context.logger.log(
        "ERROR",
        `Cannot send ${signalName(signal)} to process ${this.pid}: ${describeErrno(result)}.  ` +
          "If it has changed user, give the container CAP_KILL, or use wrapper.init.user.",
      );
    }
    this.#refused.add(signal);
    return false;
  }

  #watch(pid: number): void {
    const { reaper, logger } = this.#context;
    if (pid !== this.#watched) {
      reaper.forget(this.#watched);
      logger.log("INFO", `The Java command has left the JVM behind.  Watching process ${pid}.`);
    }
    this.#watched = pid;
    reaper.expect(pid, { ...this.#parent, onEnd: (ending) => this.#ended(ending) });
  }

  #ended(ending: Ending): void {
    const heir = this.#heir(ending);
    if (heir === undefined) this.#parent.onEnd(ending);
    else this.#watch(heir);
  }

  /** The process to watch next, if what has ended was only the JVM's launcher. */
  #heir({ code }: Ending): number | undefined {
    const { config, state } = this.#context;
    if (this.#forked !== undefined) {
      return this.#forked === this.#watched ? undefined : ownChildAbove(this.#forked);
    }
    // Whatever a script leaves behind after a stop is for the sweep to end.
    if (state.child.signalled) return undefined;
    // A JVM that must connect does not succeed without having done so.
    const wasScript = code === 0 && state.child.link === "none" && childKind(config) === "bridge";
    const orphans = wasScript ? this.#orphans() : [];
    // What it left in the background may not have got as far as running java yet.
    return orphans.find(isJvm) ?? orphans.at(-1);
  }

  #orphans(): number[] {
    return ownChildren().filter((pid) => !this.#context.reaper.knows(pid));
  }
}
