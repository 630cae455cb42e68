// wrapper.init.incident.dir. An incident begins with a failure, takes in the failures that follow
// from it, and becomes a report when the JVM ends or is seen to carry on.

import type { Status } from "../../control/status.ts";
import type { AttachedJvm } from "../../jvm/attach/attached_jvm.ts";
import { HeapDumpExcuse, isDumpingHeap } from "../../jvm/runtime/heap_dump.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import { now } from "../../os/clock.ts";
import type { Timer } from "../../os/loop.ts";
import { groupIdentity, groupMemory, hasMetLimit } from "../../os/process/cgroup.ts";
import type { Ending } from "../../os/process/processes.ts";
import { signalName } from "../../os/process/signal_names.ts";
import type { Writer } from "../../output/writer.ts";
import type { Feature, Finding, Host, Part, Transition } from "../../supervisor/feature.ts";
import { limitAdvice } from "./advice.ts";
import { Application } from "./application.ts";
import { DumpReprieve } from "./dump_reprieve.ts";
import { crashAt, failureAt } from "./failures.ts";
import { Inquiry } from "./inquiry.ts";
import { incidentOptions } from "./jvm_options.ts";
import { MemoryWatch } from "./memory_watch.ts";
import { OutputWatch } from "./output_watch.ts";
import type { Author } from "./pending.ts";
import { bootId, RecordSchedule } from "./record.ts";
import { Reporter } from "./reporter.ts";
import {
  type Failure,
  isHeapError,
  isHeapFull,
  type MemoryFacts,
  newSummary,
  type RunFacts,
} from "./summary.ts";

/** A thread dump this recent already shows the failure. */
const FRESH_MS = 2000;
/** An OutOfMemoryError often ends the JVM a moment later, and that is the same incident. */
const SETTLE_MS = 2000;
const OOM_KILL = "The kernel's OOM killer ended the process";
/** With the length of a word, this bounds the command in a report and in the record. */
const MAX_WORDS = 200;
const MAX_WORD_LENGTH = 1000;

export const INCIDENTS: Feature = {
  readsOutput: () => true,
  // A watched JVM is told once it runs, so that its command stays as typed.
  jvmOptions: (config) => config.form.watchesJvm ? [] : incidentOptions(config),
  start: (host) => new Incidents(host),
};

/** One launch, from its start until the next. */
interface Run {
  application: Application;
  memory: MemoryWatch;
  record: RecordSchedule;
  /** Masked. */
  command: string[];
  pid: number;
  hasConnected: boolean;
  oomKillsBefore: number;
  stopTimeMs: number | null;
}

interface Incident {
  failures: Failure[];
  memory: MemoryFacts;
  inquiry: Inquiry;
}

class Incidents implements Part {
  readonly #host: Host;
  readonly #reporter: Reporter;
  readonly #output: OutputWatch;
  readonly #settle: Timer;
  readonly #heapDumpExcuse = new HeapDumpExcuse();
  /** The kinds that the present JVM has shown. A deadlock is found again at every check. */
  readonly #seen = new Set<string>();
  #step: Transition | undefined;
  /** Undefined between two launches. */
  #run: Run | undefined;
  #open: Incident | undefined;
  #lastDump: { text: string; time: number } | undefined;

  constructor(host: Host) {
    const { loop } = host;
    this.#host = host;
    this.#reporter = new Reporter(host);
    this.#settle = loop.timer(() => this.#reportIfSettled());
    const reprieve = new DumpReprieve(host, () => this.#isDumpingHeap());
    this.#output = new OutputWatch(loop, {
      onHeapDump: () => reprieve.grant(),
      onOutOfMemory: (line) => this.onFailure({ kind: "oom", cause: `The JVM printed ${line}` }),
      onThreadDump: (text) => {
        this.#lastDump = { text, time: now() };
        this.#open?.inquiry.takeThreads(text);
      },
    });
  }

  onStep(step: Transition): void {
    const [{ event, after }, run] = [this.#step = step, this.#run];
    if (step.effects.some(({ type }) => type === "launch")) this.#reporter.prepare();
    if (event.type === "pong") this.#seen.delete("hang");
    if (!run) return;
    run.pid = this.#host.child.pid ?? run.pid;
    run.hasConnected ||= event.type === "connected";
    if (event.type === "connected") run.application.look(true);
    if (after.shutdownRequested && run.stopTimeMs === null) {
      run.stopTimeMs = Date.now();
      run.record.changed(true);
    }
  }

  onAttach(jvm: AttachedJvm): void {
    const path = this.#reporter.heapDumpPathFor(jvm.process.pid);
    if (path !== undefined) jvm.dumpHeapOnOutOfMemory(path);
    this.#run?.application.adopt(jvm);
  }

  onOutput(writer: Writer, bytes: Uint8Array): void {
    this.#reporter.recentLines.add(writer, bytes);
    this.#run?.record.changed();
    this.#output.hear(writer, bytes);
  }

  excuse(): string | undefined {
    return this.#heapDumpExcuse.for(this.#host.child.pid, this.#heapDumpInProgress);
  }

  memoryAdvice(): string | undefined {
    return this.#run && limitAdvice(this.#run.memory.afterDeath());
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
    // If the init gives up on a child that it cannot end, there is no jvm_stopped.
    if (name === "wrapper_stop") return this.#finish(undefined);
    // A reload adds this part in the middle of a step, which it has then not heard of.
    const finding = this.#step && failureAt(name, this.#step);
    if (finding && !this.#seen.has(finding.kind)) this.onFailure(finding);
  }

  /** Notes a failure of a child that still runs, and holds its stop while it is questioned. */
  onFailure(finding: Finding): void {
    const run = this.#run;
    if (!run) return;
    const isAlive = this.#host.child.pid !== undefined;
    if (isAlive) run.memory.look(true);
    const { failures, inquiry } = this.#note(run, finding);
    if (!isAlive) return;
    const isAboutHeap = finding.kind === "gc_spiral" || isHeapError(finding.cause) ||
      finding.kind === "hang" && isHeapFull(run.application.heap);
    // The question goes first, since a JVM that has run out of heap is often about to exit.
    inquiry.askForMemory(isAboutHeap);
    inquiry.askForThreads(
      this.#output.isInThreadDump ||
        this.#step!.effects.some((effect) =>
          effect.type === "side_action" && effect.action.type === "dump"
        ),
    );
    this.#reporter.leaveNote(failures.map(({ cause }) => cause).join("  "));
    this.#settle.set(SETTLE_MS);
  }

  close(): void {
    this.#reporter.close();
  }

  #begin(): void {
    const host = this.#host;
    const { config, child } = host;
    this.#seen.clear();
    this.#lastDump = undefined;
    this.#output.reset();
    const words = config.form.fromFile ? child.argv : config.invocation.args;
    const application = new Application(host);
    const record = new RecordSchedule(host.loop, () => this.#saveRecord());
    const memory = new MemoryWatch(host, application, (isUrgent) => record.changed(isUrgent));
    this.#run = {
      application,
      memory,
      record,
      // Some secrets are known only as text, and some only by the word before them.
      command: config.masker.arguments(words.slice(0, MAX_WORDS))
        .map((word) => config.masker.text(word).slice(0, MAX_WORD_LENGTH)),
      pid: child.pid ?? 0,
      hasConnected: false,
      oomKillsBefore: child.oomKills,
      stopTimeMs: null,
    };
    memory.look(true);
    record.changed(true);
  }

  #factsOf({ application, command, pid }: Run): RunFacts {
    return {
      ...this.#reporter.origin,
      jvmId: this.#host.state.id,
      jvmPid: pid,
      jvmUptimeSeconds: Math.round(now() - application.launchedAt) / 1000,
      command,
      java: application.java,
    };
  }

  /** Under --watch, a launcher's child may be the application, and may have ended first. */
  #authorOf({ application, pid, hasConnected }: Run): Author {
    const isKnown = hasConnected || application.jvm?.process.pid === pid;
    return { pid, isSure: isKnown && !this.#host.config.form.watchesJvm, timeMs: Date.now() };
  }

  #saveRecord(): void {
    const run = this.#run!;
    // This also clears away the dumps of other JVMs, which would otherwise pile up.
    this.#reporter.heapDump(this.#authorOf(run));
    this.#reporter.saveRecord({
      ...this.#factsOf(run),
      ...run.memory.facts,
      timeMs: Date.now(),
      boot: bootId(),
      group: groupIdentity(),
      warning: run.memory.warning ?? null,
      stopTimeMs: run.stopTimeMs,
    });
  }

  #note(run: Run, { kind, cause }: Finding): Incident {
    const dump = this.#lastDump;
    const threads = dump && now() - dump.time < FRESH_MS ? dump.text : undefined;
    const open = this.#open ??= {
      failures: [],
      memory: this.#host.child.pid === undefined ? run.memory.afterDeath() : run.memory.facts,
      inquiry: new Inquiry(this.#host, run.application, threads),
    };
    if (!open.failures.some((known) => known.kind === kind && known.cause === cause)) {
      open.failures.push({ kind, time: new Date().toISOString(), cause });
    }
    this.#seen.add(kind);
    return open;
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
    const { inquiry } = this.#open!;
    const isDumping = this.#isDumpingHeap();
    if (isDumping) inquiry.allowMoreTime();
    if (isDumping || inquiry.isWaiting || this.#output.isInThreadDump) this.#settle.set(SETTLE_MS);
    else this.#report(this.#run!, undefined);
  }

  #end(): void {
    const [host, run, step] = [this.#host, this.#run, this.#step!];
    if (!run) return;
    this.#output.endThreadDump();
    if (host.child.oomKills > run.oomKillsBefore) {
      const whose = hasMetLimit(groupMemory()) ? "container" : "machine or the pod";
      const cause = `${OOM_KILL}: the ${whose} ran out of memory.`;
      this.#note(run, { kind: "oom", cause }).memory = run.memory.afterDeath();
    } else {
      const finding = crashAt(step, host);
      // The JVM's output may go to a file of its own, where its words are not seen.
      const isKnown = this.#open?.failures.some(({ kind }) => kind === "oom");
      if (!isKnown && this.#reporter.heapDump(this.#authorOf(run))) {
        this.#note(run, { kind: "oom", cause: "The JVM dumped its heap." });
      }
      if (finding) this.#note(run, finding);
    }
    this.#finish(step.event.type === "ended" ? step.event : undefined);
  }

  #finish(ending: Ending | undefined): void {
    const run = this.#run;
    if (!run) return;
    this.#run = undefined;
    run.memory.stop();
    run.record.stop();
    this.#report(run, ending);
    run.application.close();
    this.#reporter.forget();
  }

  #report(run: Run, ending: Ending | undefined): void {
    const open = this.#open;
    this.#open = undefined;
    this.#settle.clear();
    if (!open) return;
    const { failures, memory, inquiry } = open;
    const facts = this.#factsOf(run);
    const summary = newSummary(failures, {
      ...facts,
      ...memory,
      exitCode: ending?.code ?? null,
      signal: ending?.signal ? `SIG${signalName(ending.signal)}` : null,
      oomKilled: this.#host.child.oomKills > run.oomKillsBefore,
      largestClasses: inquiry.largestClasses,
      nativeMemory: inquiry.nativeMemory.length > 0 ? inquiry.nativeMemory : memory.nativeMemory,
      notes: this.#host.config.form.expectsJvm || facts.java ? inquiry.notes : [],
    });
    const { heapDump, isInHeapDump } = this.#output;
    const author = this.#authorOf(run);
    try {
      this.#reporter.report({ summary, author, threads: inquiry.threads, heapDump, isInHeapDump });
    } finally {
      inquiry.close();
    }
  }
}
