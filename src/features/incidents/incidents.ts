// wrapper.init.incident.dir. An incident begins with a failure, takes in the failures that follow
// from it, and becomes a report when the JVM ends or is seen to carry on.

import type { Status } from "../../control/status.ts";
import type { AttachedJvm } from "../../jvm/attach/attached_jvm.ts";
import { HeapDumpExcuse, isDumpingHeap } from "../../jvm/runtime/heap_dump.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import { now } from "../../os/clock.ts";
import type { Timer } from "../../os/loop.ts";
import { groupMemory } from "../../os/process/cgroup.ts";
import { signalName } from "../../os/process/signal_names.ts";
import type { Writer } from "../../output/writer.ts";
import type { Feature, Finding, Host, Part, Transition } from "../../supervisor/feature.ts";
import { DumpReprieve } from "./dump_reprieve.ts";
import { crashAt, failureAt } from "./failures.ts";
import { incidentOptions } from "./jvm_options.ts";
import { MemoryWatch } from "./memory_watch.ts";
import { OutputWatch } from "./output_watch.ts";
import { type Evidence, Reporter } from "./reporter.ts";

/** How long a stop or a kill waits for a thread dump. A frozen JVM never gives one. */
const THREAD_DUMP_SECONDS = 3;
/** A thread dump this recent already shows the failure. */
const FRESH_MS = 2000;
/** An OutOfMemoryError often ends the JVM a moment later, and that is the same incident. */
const SETTLE_MS = 2000;
const OOM_KILL = "The kernel's OOM killer ended the process: the container ran out of memory.";

export const INCIDENTS: Feature = {
  readsOutput: () => true,
  // A watched JVM is told once it runs, so that its command stays as typed.
  jvmOptions: (config) => config.form.watchesJvm ? [] : incidentOptions(config),
  start: (host) => new Incidents(host),
};

class Incidents implements Part {
  readonly #host: Host;
  readonly #reporter: Reporter;
  readonly #output: OutputWatch;
  readonly #memory: MemoryWatch;
  readonly #settle: Timer;
  readonly #heapDumpExcuse = new HeapDumpExcuse();
  /** The kinds that the present JVM has shown. A deadlock is found again at every check. */
  readonly #seen = new Set<string>();
  #step: Transition | undefined;
  #open: Pick<Evidence, "failures" | "memory" | "threads"> | undefined;
  #lastDump: { text: string; time: number } | undefined;
  #awaitedUntil = 0;
  #release: (() => void) | undefined;
  #jvm = { pid: 0, launchedAt: 0, oomKillsBefore: 0 };

  constructor(host: Host) {
    const { loop } = host;
    this.#host = host;
    this.#reporter = new Reporter(host);
    this.#memory = new MemoryWatch(host, this.#reporter);
    this.#settle = loop.timer(() => this.#reportIfSettled());
    const reprieve = new DumpReprieve(host, () => this.#isDumpingHeap());
    this.#output = new OutputWatch(loop, {
      onHeapDump: () => reprieve.grant(),
      onOutOfMemory: (line) => this.onFailure({ kind: "oom", cause: `The JVM printed ${line}` }),
      onThreadDump: (text) => this.#takeThreadDump(text),
    });
  }

  onStep(step: Transition): void {
    this.#step = step;
    if (step.effects.some(({ type }) => type === "launch")) this.#reporter.prepare();
    if (step.event.type === "pong") this.#seen.delete("hang");
    this.#jvm.pid = this.#host.child.pid ?? this.#jvm.pid;
  }

  onAttach(jvm: AttachedJvm): void {
    const path = this.#reporter.heapDumpPathFor(jvm.process.pid);
    if (path !== undefined) jvm.dumpHeapOnOutOfMemory(path);
  }

  onOutput(writer: Writer, bytes: Uint8Array): void {
    this.#reporter.recentLines.add(writer, bytes);
    this.#output.hear(writer, bytes);
  }

  excuse(): string | undefined {
    return this.#heapDumpExcuse.for(this.#host.child.pid, this.#heapDumpInProgress);
  }

  status(status: Status): void {
    status.incidents = this.#reporter.count;
  }

  /** The heap dump that the JVM has said it is writing, unless it has said that it is done. */
  get #heapDumpInProgress(): string | undefined {
    return this.#output.isInHeapDump ? this.#output.heapDump : undefined;
  }

  onEvent(name: string): void {
    if (name === "jvm_start") return this.#begin();
    if (name === "jvm_stopped") return this.#end();
    if (name === "wrapper_stop") return this.#abandon();
    // A reload adds this part in the middle of a step, which it has then not heard of.
    const finding = this.#step && failureAt(name, this.#step);
    if (finding && !this.#seen.has(finding.kind)) this.onFailure(finding);
  }

  /** Notes a failure of a child that still runs, and holds its stop until its threads are dumped. */
  onFailure(finding: Finding): void {
    const { config, child, state } = this.#host;
    const { threads, failures } = this.#note(finding);
    if (child.pid === undefined) return;
    this.#reporter.leaveNote(failures.map(({ cause }) => cause).join("  "));
    this.#settle.set(SETTLE_MS);
    // QUIT means something else to other programs.
    const canDump = config.form.expectsJvm && !state.hurried;
    if (threads !== undefined || !canDump || now() < this.#awaitedUntil) return;
    this.#awaitedUntil = now() + 1000 * THREAD_DUMP_SECONDS;
    this.#release = this.#host.hold(THREAD_DUMP_SECONDS);
    const isAskedFor = this.#step!.effects.some((effect) =>
      effect.type === "side_action" && effect.action.type === "dump"
    );
    if (!isAskedFor && !this.#output.isInThreadDump) child.dump();
  }

  close(): void {
    this.#reporter.close();
  }

  #begin(): void {
    this.#jvm.launchedAt = now();
    this.#jvm.oomKillsBefore = this.#host.child.oomKills;
    this.#seen.clear();
    this.#lastDump = undefined;
    this.#output.reset();
    this.#memory.start();
  }

  #note({ kind, cause }: Finding): Pick<Evidence, "failures" | "threads"> {
    const dump = this.#lastDump;
    const threads = dump && now() - dump.time < FRESH_MS ? dump.text : undefined;
    const open = this.#open ??= { failures: [], memory: groupMemory() ?? null, threads };
    if (!open.failures.some((known) => known.kind === kind && known.cause === cause)) {
      open.failures.push({ kind, time: new Date().toISOString(), cause });
    }
    this.#seen.add(kind);
    return open;
  }

  #takeThreadDump(text: string): void {
    this.#lastDump = { text, time: now() };
    if (this.#open) this.#open.threads ??= text;
    this.#stopAwaitingDump();
  }

  #stopAwaitingDump(): void {
    this.#awaitedUntil = 0;
    this.#release?.();
    this.#release = undefined;
  }

  #isDumpingHeap(): boolean {
    const { pid } = this.#host.child;
    const path = this.#heapDumpInProgress;
    return pid !== undefined && path !== undefined && isDumpingHeap(pid, path);
  }

  #reportIfSettled(): void {
    const { state, child } = this.#host;
    // A JVM that is on its way out is reported at its end.
    if (!ACTIVE.includes(state.phase) || child.pid === undefined) return;
    const isBusy = now() < this.#awaitedUntil || this.#output.isInThreadDump ||
      this.#isDumpingHeap();
    if (isBusy) this.#settle.set(SETTLE_MS);
    else this.#report(undefined);
  }

  #end(): void {
    const host = this.#host;
    const { event } = this.#step!;
    const wasOomKill = host.child.oomKills > this.#jvm.oomKillsBefore;
    const finding = wasOomKill ? { kind: "oom", cause: OOM_KILL } : crashAt(this.#step!, host);
    this.#memory.stop();
    this.#output.endThreadDump();
    this.#stopAwaitingDump();
    if (finding) this.#note(finding);
    // The JVM's output may go to a file of its own, where its words are not seen.
    if (!this.#open && this.#reporter.hasHeapDump) {
      this.#note({ kind: "oom", cause: "The JVM dumped its heap." });
    }
    this.#report(event.type === "ended" ? event : undefined);
  }

  /** The init gives up on a child that it cannot end, and there is then no jvm_stopped. */
  #abandon(): void {
    this.#memory.stop();
    this.#report(undefined);
  }

  #report(ending: { code: number; signal?: number } | undefined): void {
    const open = this.#open;
    this.#open = undefined;
    this.#settle.clear();
    if (!open) return;
    const jvm = {
      jvmId: this.#host.state.id,
      jvmPid: this.#jvm.pid,
      jvmUptimeSeconds: Math.round(now() - this.#jvm.launchedAt) / 1000,
      exitCode: ending?.code ?? null,
      signal: ending?.signal ? `SIG${signalName(ending.signal)}` : null,
    };
    const { heapDump, isInHeapDump } = this.#output;
    this.#reporter.report({ ...open, jvm, heapDump, isInHeapDump });
  }
}
