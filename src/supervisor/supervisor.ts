// Feeds the state machine its events, and holds the parts that carry out its effects.

import { addsJvmOptions, type Config } from "../config/config.ts";
import { formatProblem, type Problem } from "../config/problem.ts";
import { withChildUser } from "../config/process/user.ts";
import { logDumps } from "../config/review/dumps.ts";
import { wantsDumps } from "../config/review/review.ts";
import type { Reply } from "../control/control_socket.ts";
import { SignalMeanings } from "../control/signal_meanings.ts";
import type { Status } from "../control/status.ts";
import type { Request } from "../lifecycle/actions.ts";
import { INITIAL_STATE, transition } from "../lifecycle/machine.ts";
import type { Effect, Event, Policy, State } from "../lifecycle/types.ts";
import { POLLIN } from "../os/fs/files.ts";
import { Loop } from "../os/loop.ts";
import type { ResolverTools } from "../os/net/resolver.ts";
import { type InheritedSignals, inheritedSignals } from "../os/process/inherited.ts";
import type { Ending } from "../os/process/processes.ts";
import { catchSignals, readSignals } from "../os/process/signals.ts";
import { spawn } from "../os/process/spawn.ts";
import { Logger } from "../output/logger.ts";
import { Relay } from "../output/relay/relay.ts";
import { MainChild } from "./child/main_child.ts";
import { Reaper } from "./child/reaper.ts";
import { Sweeper } from "./child/sweeper.ts";
import type { Context } from "./context.ts";
import { Effects } from "./effects.ts";
import type {
  ChildOptions,
  Feature,
  FeatureList,
  Finding,
  Flags,
  Part,
  SideProcess,
  SideProcessOptions,
} from "./feature.ts";
import { javaPart } from "./jvm/java_part.ts";
import { logProblems, reload } from "./launch_plan.ts";
import { policyOf } from "./policy.ts";
import { startResolver, startSideProcess } from "./side_process.ts";
import { statusOf } from "./status.ts";
import { Timeouts } from "./timeouts.ts";

export class Supervisor implements Context {
  config: Config;
  features: readonly Feature[] = [];
  state: State = INITIAL_STATE;
  /** Set once the life cycle is over. */
  exitCode: number | undefined;
  readonly flags: Flags;
  readonly #inheritedSignals: InheritedSignals = inheritedSignals();
  readonly loop: Loop = new Loop();
  readonly logger: Logger;
  readonly relay: Relay;
  readonly reaper: Reaper;
  readonly child: MainChild;
  readonly sweeper: Sweeper;
  readonly parts: Part[] = [];
  readonly resolver: ResolverTools = {
    loop: this.loop,
    start: (argv, stdout) => startResolver(this, argv, stdout),
  };
  readonly timeouts: Timeouts = new Timeouts(this);
  readonly #effects: Effects = new Effects(this);
  readonly #signals: number;
  readonly #meanings: SignalMeanings;
  readonly #queue: Event[] = [];
  readonly #featuresOf: FeatureList;
  readonly #started = new Set<Feature>();
  readonly #reported = new Set<string>();
  #policy!: Policy;
  #dispatching = false;

  constructor(config: Config, flags: Flags, featuresOf: FeatureList) {
    const pipes = catchSignals();
    this.config = config;
    this.flags = flags;
    this.#featuresOf = featuresOf;
    this.#signals = pipes.others;
    this.#meanings = new SignalMeanings(flags.rewrites);
    // Before the reaper: after Ctrl-C, the INT must be known before the JVM's death of it is.
    this.loop.watch(pipes.others, POLLIN, () => this.takeSignals());
    this.reaper = new Reaper(this.loop, pipes.children, {
      onOrphan: (pid) =>
        this.logger.log(
          flags.warnOnReap ? "WARN" : "DEBUG",
          `Reaped zombie process with pid=${pid}`,
        ),
      onReaped: (anyLeft) => this.sweeper.onReaped(anyLeft),
    });
    this.logger = new Logger(this.loop, config, {
      verbosity: flags.verbosity,
      resolver: this.resolver,
      onProgress: () => {
        this.relay.applyPressure();
        this.child.link?.applyPressure();
        this.#effects.finishSweep();
      },
      // The log file may roll before there is a child.
      onLogFileRenamed: (path) => this.child?.link?.sendLogFile(path),
    });
    this.relay = new Relay(this.loop, this.logger);
    this.child = new MainChild(this);
    this.sweeper = new Sweeper(this, () => this.child.watch?.jvmPids() ?? []);
    this.parts.push(this.child);
    if (this.child.watch) this.parts.push(this.child.watch);
    if (addsJvmOptions(config)) this.parts.push(javaPart(this));
    this.#startFeatures();
  }

  /** An event that arises while another is being handled waits for its turn. */
  dispatch(event: Event): Effect[] {
    this.#queue.push(
      event.type === "pong" ? { ...event, seconds: this.timeouts.pingSeconds } : event,
    );
    if (this.#dispatching) return [];
    this.#dispatching = true;
    const errors: unknown[] = [];
    // The state has moved on, so each effect must happen whatever the one before it does.
    const attempt = (action: () => void) => {
      try {
        action();
      } catch (error) {
        errors.push(error);
      }
    };
    let first: Effect[] | undefined;
    try {
      for (let next; (next = this.#queue.shift());) {
        const before = this.state;
        const { state, effects } = transition(before, next, this.#policy);
        this.state = state;
        first ??= effects;
        const step = { event: next, before, after: state, effects };
        for (const part of this.parts) if (part.onStep) attempt(() => part.onStep!(step));
        for (const effect of effects) attempt(() => this.#carryOut(effect));
      }
    } finally {
      this.#dispatching = false;
    }
    this.#effects.finishSweep();
    if (errors.length > 0) throw errors[0];
    return first!;
  }

  hold(seconds = Infinity): () => void {
    return this.timeouts.hold(seconds);
  }

  status(): Status {
    return statusOf(this, this.child);
  }

  excuse(): string | undefined {
    return this.parts.map((part) => part.excuse?.()).find(Boolean);
  }

  fail(finding: Finding): void {
    for (const part of this.parts) part.onFailure?.(finding);
  }

  report(problems: readonly Problem[]): void {
    const fresh = problems.filter((problem) => !this.#reported.has(formatProblem(problem)));
    for (const problem of fresh) this.#reported.add(formatProblem(problem));
    if (fresh.length > 0) logProblems(this.logger, fresh);
  }

  startSideProcess(options: SideProcessOptions, onEnd: (ending: Ending) => void): SideProcess {
    return startSideProcess(this, options, onEnd);
  }

  spawn({ asInit, ...given }: ChildOptions): number {
    const options = { ...given, signals: this.#inheritedSignals };
    const changesUser = !asInit && this.config.properties.find("wrapper.init.user");
    return spawn(changesUser ? withChildUser(this.config, options) : options);
  }

  request(request: Request): Reply {
    const said = this.dispatch({ type: "request", ...request }).find((e) => e.type === "log");
    return { ok: said?.level !== "WARN", message: said?.text ?? "" };
  }

  takeSignals(): void {
    for (const { signal, fromTerminal } of readSignals(this.#signals)) {
      const meaning = this.#meanings.meaningOf(signal, this.config);
      if (typeof meaning === "string") this.logger.log("STATUS", meaning);
      else if (!(fromTerminal && isPassedOn(meaning) && this.child.hasHeard(signal))) {
        this.request(meaning);
        if (fromTerminal) this.child.attributeToTerminal(signal);
      }
    }
  }

  #carryOut(effect: Effect): void {
    if (effect.type === "prepare") this.#prepare();
    else if (effect.type === "launch") this.#launch();
    else if (effect.type === "exit") this.exitCode = effect.code;
    else this.#effects.carryOut(effect);
  }

  /** Starts those that the configuration newly switches on, and connects all the parts anew. */
  #startFeatures(): void {
    const { config, parts } = this;
    this.features = this.#featuresOf(config);
    for (const feature of this.features) {
      if (feature.start && !this.#started.has(feature)) parts.push(feature.start(this));
      this.#started.add(feature);
    }
    const taps = parts.filter((part) => part.onOutput && part.outputLevel !== "NONE")
      .map((part) => ({ level: part.outputLevel ?? "INFO", hear: part.onOutput!.bind(part) }));
    this.logger.setTaps(taps);
    this.#policy = policyOf(config, parts.some((part) => part.onEvent));
  }

  #launch(): void {
    // If anything below throws, this is what the state machine hears.
    this.#queue.unshift({
      type: "launch_failed",
      message: "The launch failed.",
      code: 1,
      passing: false,
    });
    if (this.state.id > 1) this.logger.noteRelaunch();
    this.relay.lineDelayMs = this.config.properties.get("wrapper.log.lf_delay.threshold");
    this.#queue[0] = this.child.launch();
  }

  /** A restart is next, so the configuration may be read again. */
  #prepare(): void {
    this.#queue.push({ type: "prepared" });
    const wanted = this.config.properties.get("wrapper.restart.reload_configuration");
    if (!wanted || !this.config.form.fromFile) return;
    const config = reload(this.config, this.logger, this.#featuresOf);
    if (config === this.config) return;
    this.config = config;
    this.logger.configure(config);
    this.report(config.problems.list());
    if (wantsDumps(config)) logDumps(config, this.logger);
    for (const part of this.parts) part.onReload?.();
    this.#startFeatures();
  }
}

function isPassedOn({ action }: Request): boolean {
  return action.type === "forward" || action.type === "dump";
}
