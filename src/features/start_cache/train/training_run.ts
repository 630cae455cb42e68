// Watches the one run that `train` makes, and stops it once the application is ready.

import { now } from "../../../os/clock.ts";
import type { Timer } from "../../../os/loop.ts";
import { isAlive, processStat } from "../../../os/process/process_table.ts";
import { pidInProc } from "../../../os/process/processes.ts";
import { OWN_PID } from "../../../os/self.ts";
import type { Host, Part, Transition } from "../../../supervisor/feature.ts";
import { type ObservedJvm, observeJvm } from "../observed_jvm.ts";
import { recordingJvms } from "./recording.ts";

const GLANCE_MS = 25;
/** With nothing to say when it is ready, an application counts as such once it has come to rest. */
const REST_MS = 1000;
const REST_TICKS = 3;
const MAX_RESTLESS_MS = 30_000;

export class TrainingRun {
  wasReady = false;
  wasKilled = false;
  /** Whether the command ended with 0. The life cycle calls a `Runtime.halt(0)` a failure. */
  endedWell = false;
  /** Why the run does not count, if it does not. */
  failure: string | undefined;
  readonly #draft: string;
  readonly #observed = new Map<number, ObservedJvm>();
  /** What the init took for the application's JVM when it was ready. */
  #readyPid: number | undefined;
  #hasReportedEnd = false;
  #readySince: number | undefined;
  #rest = { since: 0, ticks: -Infinity };

  constructor(draft: string) {
    this.#draft = draft;
  }

  watch(host: Host): Part {
    const timer: Timer = host.loop.timer(() => {
      if (!this.#look(host, deadline)) timer.set(GLANCE_MS);
    });
    const seconds = host.config.properties.get("wrapper.init.train.timeout");
    const deadline = now() + 1000 * (seconds || Infinity);
    timer.set(GLANCE_MS);
    return { onStep: (transition) => this.#note(transition) };
  }

  /** The application's JVM, among those that recorded. `observed` is undefined if it was not seen. */
  get jvm(): { pid: number; observed?: ObservedJvm } | undefined {
    const pids = recordingJvms(this.#draft);
    // The JVM that assembles an AOT cache counts as a query, as `java -version` does.
    const pid = pids.find((some) => some === this.#readyPid) ??
      pids.find((some) => this.#observed.get(some)?.line.isQuery === false) ??
      pids.find((some) => !this.#observed.has(some));
    return pid === undefined ? undefined : { pid, observed: this.#observed.get(pid) };
  }

  #note({ event, effects }: Transition): void {
    if (event.type === "connected") this.#observe();
    if (event.type === "ended") this.endedWell = event.code === 0 && !this.#hasReportedEnd;
    this.#hasReportedEnd ||= event.type === "stopped" || event.type === "stop_requested";
    this.wasKilled ||= effects.some((effect) => effect.type === "kill");
    if (event.type === "request" && event.origin !== "init" && event.origin !== "jvm") {
      if (/shutdown|restart/.test(event.action.type)) this.failure ??= "the run was cut short";
    }
  }

  /** Returns whether the watch is over. */
  #look(host: Host, deadline: number): boolean {
    const { child, state } = host;
    if (state.goal === "exit") return true;
    const pids = this.#observe();
    const { ready, reason } = host.status();
    this.wasReady = ready && (saysWhenReady(host) || this.#hasComeToRest(pids));
    // Under --watch, the init may still have a JVM in view that has ended, such as `java -version`.
    if (this.wasReady && isAlive(child.pid)) this.#readyPid = child.pid;
    if (!this.wasReady && now() < deadline) return false;
    if (!this.wasReady) {
      this.failure ??= `the application was not ready within wrapper.init.train.timeout (${
        reason ?? "it is still busy"
      })`;
    }
    const cause = this.wasReady ? "The application is ready." : "Training has timed out.";
    host.request({ action: { type: "shutdown" }, origin: "init", cause });
    return true;
  }

  #hasComeToRest(pids: readonly number[]): boolean {
    this.#readySince ??= now();
    const stats = pids.flatMap((pid) => processStat(pid) ?? []);
    const ticks = stats.reduce((sum, stat) => sum + stat.userTicks + stat.systemTicks, 0);
    // A script may be at rest before it starts its JVM.
    if (stats.length === 0 || Math.abs(ticks - this.#rest.ticks) > REST_TICKS) {
      this.#rest = { since: now(), ticks };
    }
    return now() - this.#rest.since >= REST_MS || now() - this.#readySince >= MAX_RESTLESS_MS;
  }

  /** Looks at each new JVM, and returns the pids of all. */
  #observe(): number[] {
    const pids = pidInProc() === OWN_PID ? recordingJvms(this.#draft) : [];
    for (const pid of pids) {
      const jvm = !this.#observed.has(pid) && observeJvm(pid);
      if (jvm) this.#observed.set(pid, jvm);
    }
    return pids;
  }
}

function saysWhenReady({ config: { properties } }: Host): boolean {
  return properties.get("wrapper.init.ready.trigger") !== undefined ||
    [...properties.all.keys()].some((name) => name.startsWith("wrapper.init.probe."));
}
