// The one interface between the supervisor and an opt-in feature. See "Adding a feature" in
// docs/architecture.md.

import type { Config } from "../config/config.ts";
import type { Problem, Problems } from "../config/problem.ts";
import type { Reply } from "../control/control_socket.ts";
import type { Status } from "../control/status.ts";
import type { AttachedJvm } from "../jvm/attach/attached_jvm.ts";
import type { Packet } from "../jvm/channel/protocol.ts";
import type { PlannedLaunch } from "../jvm/command/java_command.ts";
import type { Command } from "../jvm/command/java_command_line.ts";
import type { JvmMetrics } from "../jvm/metrics.ts";
import type { Level, Request } from "../lifecycle/actions.ts";
import type { Effect, Event, State } from "../lifecycle/types.ts";
import type { Loop } from "../os/loop.ts";
import type { ResolverTools } from "../os/net/resolver.ts";
import type { Ending } from "../os/process/processes.ts";
import type { SpawnOptions } from "../os/process/spawn.ts";
import type { Logger } from "../output/logger.ts";
import type { TriggerSet } from "../output/relay/relay.ts";
import type { Writer } from "../output/writer.ts";

export interface Feature {
  /** Adds to `config.problems` what no single value shows. It changes nothing else. */
  check?(config: Config): void;
  /** Options for the next JVM. They go before the user's own, so that those win. */
  jvmOptions?(config: Config, launch: PlannedLaunch, problems: Problems): readonly string[];
  /** Has the last word on the command, in every form. For what depends on all the other options. */
  amendCommand?(config: Config, command: Command): Command;
  /** It looks at the child's output, which must then go through the relay. */
  readsOutput?(config: Config): boolean;
  /** Called once: before the first launch, or after the reload that switches the feature on. */
  start?(host: Host): Part;
}

/** Gives the features that a configuration switches on. */
export type FeatureList = (config: Config) => readonly Feature[];

/** A feature at work. The supervisor calls the members that it has, for the rest of its life. */
export interface Part {
  /** Before the first launch, in the working folder. Returns why the init cannot start, if so. */
  open?(): string | undefined;
  /** Hears of each step of the life cycle, just before its effects are carried out. */
  onStep?(transition: Transition): void;
  /** Hears each named event, such as jvm_stop. A hold taken here delays what it announces. */
  onEvent?(event: string, variables?: Record<string, string>): void;
  /** Gets what is logged: whole lines, but for the last. The bytes are reused afterwards. */
  onOutput?(writer: Writer, bytes: Uint8Array): void;
  /** The lowest level that `onOutput` gets; INFO by default. It is read again after a reload. */
  readonly outputLevel?: Level | "NONE";
  /** What to look for in the next child's output. */
  triggers?(): TriggerSet[];
  /** Gets the bridge's packets that mean nothing to the life cycle. */
  onPacket?(packet: Packet): void;
  /** Under `--watch`, gets each JVM that the init begins to guard, as early as can be. */
  onAttach?(jvm: AttachedJvm): void;
  /** Hears what another part gave to {@link Host.fail}. */
  onFailure?(finding: Finding): void;
  /** The configuration has been replaced. */
  onReload?(): void;
  /**
   * Is asked when a startup, ping or stop timeout runs out. An answer, such as "it is writing a heap
   * dump", puts the timeout off by a second. Once there is none, the timeout starts afresh.
   */
  excuse?(): string | undefined;
  /** Is asked after the kernel has killed the child at the memory limit: what would help. */
  memoryAdvice?(): string | undefined;
  /** Fills in its fields. Giving a `reason` makes the application not ready. */
  status?(status: Status): void;
  /** The exit waits while this is false, for at most the descendants' timeout. */
  readonly isIdle?: boolean;
  /** The exit waits no longer, so nothing new may start. */
  abandon?(): void;
  close?(): void;
}

/** What the supervisor offers to a feature. */
export interface Host {
  /** A reload replaces it. */
  readonly config: Config;
  readonly flags: Flags;
  readonly state: State;
  readonly loop: Loop;
  readonly logger: Logger;
  readonly child: ChildView;
  readonly resolver: ResolverTools;
  status(): Status;
  /** Asks the life cycle for an action. */
  request(request: Request): Reply;
  /**
   * Delays the next launch, stop, kill or exit until the result is called, `seconds` have passed,
   * or the stop deadline has.
   */
  hold(seconds?: number): () => void;
  /** Why the child may be silent just now, if any part knows. */
  excuse(): string | undefined;
  /** Tells every part of a failure of the running child, before the action that follows from it. */
  fail(finding: Finding): void;
  /** Logs each problem once, however many launches meet it. */
  report(problems: readonly Problem[]): void;
  /** The sweep between two children spares the process. Throws a `SystemError`. */
  startSideProcess(options: SideProcessOptions, onEnd: (ending: Ending) => void): SideProcess;
}

/** The JVM, or the plain command. */
export interface ChildView {
  /** The JVM's own pid, also where the command forks. */
  readonly pid: number | undefined;
  /** What the present or the last child was started with. */
  readonly argv: readonly string[];
  /** Under `--watch`, the JVM that is guarded. */
  readonly attached: AttachedJvm | undefined;
  /** How many children the kernel has killed for memory. */
  readonly oomKills: number;
  /** Asks for a thread dump in the output. */
  dump(): void;
  /** Calls back once, soon: with undefined if there is no JVM that answers. */
  figures(listener: (figures: JvmMetrics | undefined) => void): void;
}

/** What the command line's flags, most of them tini's, ask for. */
export interface Flags {
  /** Signal the child's whole process group. */
  group: boolean;
  /** Exit codes that become 0. */
  successCodes: readonly number[];
  /** Warn of each orphan that is reaped. */
  warnOnReap: boolean;
  verbosity: number;
  rewrites: ReadonlyMap<number, number>;
  parentDeathSignal?: number;
}

/** One step of the life cycle. */
export interface Transition {
  event: Event;
  before: State;
  after: State;
  effects: readonly Effect[];
}

export interface Finding {
  /** Lower-case letters and underscores. It names the incident's folder. */
  kind: string;
  cause: string;
}

export interface ChildOptions extends Omit<SpawnOptions, "signals" | "user"> {
  /** It is the init's own helper, so `wrapper.init.user` does not apply. */
  asInit?: boolean;
}

/** By default it leads its own group, and a standard stream that is left out is /dev/null. */
export interface SideProcessOptions extends ChildOptions {
  /** Treats its output as the child's is treated, with this name in the log's P column. */
  logAs?: string;
}

export interface SideProcess {
  pid: number;
  /** Kills its whole group. Does nothing once it has ended. */
  kill(): void;
}
