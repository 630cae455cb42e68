// The JVM, or the plain command: launching it, signalling it, and hearing of its end.

import { addsJvmOptions } from "../../config/config.ts";
import { formatProblem, Problems } from "../../config/problem.ts";
import { childCpus } from "../../config/process/process_settings.ts";
import type { JvmAccess } from "../../jvm/access.ts";
import type { AttachedJvm } from "../../jvm/attach/attached_jvm.ts";
import type { Command } from "../../jvm/command/effective_options.ts";
import { NO_LAUNCH } from "../../jvm/command/java_command.ts";
import { outputEncoding } from "../../jvm/command/output_encoding.ts";
import type { JvmMetrics } from "../../jvm/metrics.ts";
import { debuggerExcuse, isDebugged } from "../../jvm/runtime/debugger.ts";
import { HeapDumpExcuse } from "../../jvm/runtime/heap_dump.ts";
import type { Event } from "../../lifecycle/types.ts";
import { groupMemory, hasMetLimit } from "../../os/process/cgroup.ts";
import { type Ending, sendSignal } from "../../os/process/processes.ts";
import { Signal, signalName } from "../../os/process/signal_names.ts";
import { Terminal } from "../../os/process/terminal.ts";
import { changeFolder } from "../../os/system.ts";
import type { Stream } from "../../output/relay/relay.ts";
import type { Context } from "../context.ts";
import type { ChildView, Part, Transition } from "../feature.ts";
import { JvmFigures } from "../jvm/figures.ts";
import { Jvm } from "../jvm/jvm.ts";
import type { JvmLink } from "../jvm/link.ts";
import { JvmWatch } from "../jvm/watch.ts";
import { amended, javaCommandWith } from "../launch_plan.ts";
import { startCaptured } from "./capture.ts";
import { killsItsChild } from "./forked_jvm.ts";
import { launchFailure } from "./launch_failure.ts";
import { OomWitness } from "./oom_witness.ts";
import { RunningChild } from "./running_child.ts";

const JOB_STOPS: number[] = [Signal.TSTP, Signal.TTIN, Signal.TTOU];

export class MainChild implements ChildView, Part {
  /** From the first launch of a JVM on. */
  jvm: Jvm | undefined;
  /** Under `--watch`. */
  readonly watch: JvmWatch | undefined;
  lastCode: number | undefined;
  oomKills = 0;
  /** The JVM is in our process group, so the terminal's signals reach it without us. */
  readonly #sharesTerminal: boolean;
  readonly #context: Context;
  readonly #terminal = Terminal.find();
  /** Undefined once it has been reaped, so that a reused pid is never signalled. */
  #running: RunningChild | undefined;
  #command: Command | undefined;
  #streams: Stream[] = [];
  #oomWitness: OomWitness | undefined;
  #stoppedByUs = false;
  #figures: JvmFigures | undefined;
  #heapDumpExcuse: HeapDumpExcuse | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#sharesTerminal = this.#terminal !== undefined && context.config.form.buildsJavaCommand;
    if (this.#sharesTerminal) this.#terminal!.share();
    if (context.config.form.watchesJvm) {
      this.watch = new JvmWatch(context, () => this.#running?.pid);
    }
  }

  /** The JVM's own pid, also where the Java command forks. */
  get pid(): number | undefined {
    return this.#running && (this.watch?.jvm?.process.pid ?? this.#running.pid);
  }

  /** What the present or the last child was started with. */
  get argv(): readonly string[] {
    return this.#command?.argv ?? [];
  }

  get attached(): AttachedJvm | undefined {
    return this.watch?.jvm;
  }

  get link(): JvmLink | undefined {
    return this.jvm?.link;
  }

  get access(): JvmAccess | undefined {
    return this.watch ?? this.link;
  }

  figures(listener: (figures: JvmMetrics | undefined) => void): void {
    if (!this.access) return listener(undefined);
    (this.#figures ??= new JvmFigures(this.#context.loop)).ask(this.access, listener);
  }

  onStep(transition: Transition): void {
    if (transition.event.type === "connected") this.#running?.identify(this.link?.jvmPid);
    this.jvm?.onStep(transition);
  }

  /** Returns how it went. */
  launch(): Event {
    const { config, logger } = this.#context;
    const isJvm = config.form.buildsJavaCommand;
    const typed = { argv: config.invocation.args, environment: config.environment };
    try {
      const command = addsJvmOptions(config)
        ? this.#javaCommand()
        : amended(this.#context.features, config, typed);
      if ("type" in command) return command;
      logger.log("STATUS", isJvm ? "Launching a JVM..." : "Launching the command...");
      this.#start(command);
      this.#command = command;
      return { type: "spawned", debugged: isJvm && isDebugged(config, command) };
    } catch (error) {
      return launchFailure(error, config);
    }
  }

  /** Returns false if the kernel refused. */
  signal(signal: number): boolean {
    if (!this.#running) return true;
    this.#stoppedByUs ||= JOB_STOPS.includes(signal);
    return this.#running.signal(signal);
  }

  /** For a stop or a kill that is the init's own idea, and that a script may not pass on. */
  signalWithJvms(signal: number): boolean {
    const jvms = this.watch?.jvmPids().filter((pid) => pid !== this.#running?.pid) ?? [];
    if (!this.#running || jvms.length === 0) return this.signal(signal);
    // The script comes first, or it would go on to its next command.
    const isSpared = signal !== Signal.KILL && killsItsChild(this.#running.pid);
    const isSent = isSpared || this.signal(signal);
    for (const pid of jvms) sendSignal(pid, signal);
    return isSent;
  }

  /**
   * The signal that was just passed on came from the terminal, which was not yet the child's.
   * A Ctrl-Z must then stop the whole job, as it does a moment later.
   */
  attributeToTerminal(signal: number): void {
    if (signal === Signal.TSTP) this.#stoppedByUs = false;
  }

  /** See {@link RunningChild.endWithoutJvm}. */
  endWithoutJvm(code: number): void {
    this.#running?.endWithoutJvm(code);
  }

  dump(): void {
    (this.watch ?? this.#running)?.dump();
  }

  excuse(): string | undefined {
    return (this.#heapDumpExcuse ??= new HeapDumpExcuse()).for(this.pid) ?? this.#debuggerExcuse();
  }

  #debuggerExcuse(): string | undefined {
    const { config, state } = this.#context;
    const detects = config.properties.get("wrapper.java.detect_debug_jvm");
    if (!this.#running || !config.form.buildsJavaCommand || !detects) return undefined;
    const isUnheard = state.child.link === "none" && state.goal === "run";
    return debuggerExcuse(this.#running.locate(), this.#command!, isUnheard);
  }

  /** Whether the child has had, from the terminal itself, a signal that the kernel sent to us. */
  hasHeard(signal: number): boolean {
    if (!this.#sharesTerminal || !this.#running) return false;
    return this.#terminal!.alsoSent(signal, this.#running.locate());
  }

  /** For when its descendants, which may write to them too, are gone. */
  closeStreams(): void {
    for (const stream of this.#streams.splice(0)) stream.close();
  }

  close(): void {
    this.jvm?.close();
  }

  get #subject(): string {
    return this.#context.config.form.subject;
  }

  #javaCommand(): Command | Event {
    const problems = new Problems();
    problems.conceal = this.#context.config.problems.conceal;
    const { config, features, state } = this.#context;
    const command = this.watch
      ? javaCommandWith(features, config, { ...NO_LAUNCH, id: state.id }, problems)
      : (this.jvm ??= new Jvm(this.#context)).prepare(problems);
    const errors = problems.list("error");
    const last = errors.pop();
    this.#context.report([...problems.list("warning"), ...errors]);
    if (!last) return amended(features, config, command);
    const code = config.properties.get("wrapper.exit_code.error");
    return { type: "launch_failed", message: formatProblem(last), code, passing: false };
  }

  #start(command: Command): void {
    const { config, flags, logger, state } = this.#context;
    const { properties } = config;
    const level = properties.get("wrapper.java.command.loglevel");
    if (level !== "NONE" && logger.wants(level)) {
      config.masker.arguments(command.argv).forEach((text, i) =>
        logger.log(level, `  Command[${i}] : ${text}`)
      );
    }
    const triggers = this.#context.parts.flatMap((part) => part.triggers?.() ?? []);
    // Each time, since a reload may name another, or a deployment replace it.
    if (config.form.fromFile) changeFolder(config.workingDir);
    const { pid, streams } = startCaptured(this.#context, `jvm ${state.id}`, {
      ...command,
      isMain: true,
      encoding: addsJvmOptions(config) ? outputEncoding(config, command) : undefined,
      leads: this.#sharesTerminal ? undefined : "group",
      umask: properties.get("wrapper.java.umask"),
      cpus: properties.all.size > 0 ? childCpus(config) : undefined,
    }, triggers);
    this.#streams = streams;
    this.#running = new RunningChild(this.#context, pid, flags.group && !this.#sharesTerminal, {
      onEnd: (ending) => this.#ended(ending),
      onStop: (signal) => this.#stopped(pid, signal),
    });
    if (!this.#sharesTerminal) this.#terminal?.lendTo(pid);
    this.#oomWitness = new OomWitness(this.#context.loop, () => this.pid);
    const pidLevel = properties.get("wrapper.java.pid.loglevel");
    if (pidLevel !== "NONE") logger.log(pidLevel, `${this.#subject} started (PID=${pid})`);
  }

  #stopped(pid: number, signal: number): void {
    const byTerminal = JOB_STOPS.includes(signal) && !this.#stoppedByUs;
    this.#stoppedByUs = false;
    if (byTerminal && !this.#sharesTerminal) this.#terminal?.followStop(pid, signal);
  }

  #ended({ code, signal }: Ending): void {
    const mayBeOomKill = this.#oomWitness?.finish();
    this.#oomWitness = this.#running = undefined;
    this.lastCode = code;
    this.#terminal?.takeBack();
    // Its last lines and packets decide what its end means, so they come first.
    for (const stream of this.#streams) stream.drain();
    this.jvm?.finish();
    let how = signal
      ? `${this.#subject} received a signal SIG${signalName(signal)} (${signal}).`
      : undefined;
    if (mayBeOomKill && code === 128 + Signal.KILL && this.#context.state.phase !== "killed") {
      this.oomKills++;
      this.#logOomKill();
      how = `${how ?? ""}  It was an OOM kill.`.trim();
    }
    this.#context.dispatch({ type: "ended", code, signal, how });
  }

  #logOomKill(): void {
    const { logger, parts } = this.#context;
    const why = hasMetLimit(groupMemory())
      ? `the container ran out of memory.  ${
        parts.map((part) => part.memoryAdvice?.()).find(Boolean) ??
          "Raise its memory limit, or set wrapper.init.incident.dir to learn what takes the memory."
      }`
      : "the machine or the pod ran out of memory, and not this container.  Give that more.";
    logger.log("ERROR", `${this.#subject} was killed by the kernel's OOM killer: ${why}`);
  }
}
