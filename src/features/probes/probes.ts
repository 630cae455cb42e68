// wrapper.init.probe.<n>.*: tries each probe while a child runs, and acts when one keeps failing.

import type { ProbeStatus, Status } from "../../control/status.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import type { Timer } from "../../os/loop.ts";
import type { Feature, Host, Part, Transition } from "../../supervisor/feature.ts";
import { checkProbes, type ProbeSettings, probesOf } from "./settings.ts";
import { type Try, tryCommand, tryUrl } from "./tries.ts";

/** Until its first success a probe is tried this often, so that readiness does not lag. */
const STARTING_INTERVAL_MS = 250;

export const PROBES: Feature = {
  check: ({ properties, problems }) => checkProbes(properties, problems),
  start: (host) => new Probes(host),
};

class Probes implements Part {
  readonly #host: Host;
  #probes: Probe[] = [];
  #areRunning = false;

  constructor(host: Host) {
    this.#host = host;
    this.onReload();
  }

  onStep({ after }: Transition): void {
    const shouldRun = ACTIVE.includes(after.phase) && !after.child.paused;
    if (shouldRun === this.#areRunning) return;
    this.#areRunning = shouldRun;
    for (const probe of this.#probes) shouldRun ? probe.start() : probe.stop();
  }

  onReload(): void {
    const before = this.#probes.map(({ status }) => status);
    this.#probes = probesOf(this.#host.config.properties).map((settings) => {
      const total = before.find(({ number }) => number === settings.number)?.failuresTotal ?? 0;
      return new Probe(this.#host, settings, total);
    });
  }

  status(status: Status): void {
    status.probes = this.#probes.map((probe) => ({ ...probe.status }));
    const failing = status.probes.find(({ passing }) => !passing);
    if (!failing) return;
    const { number, failures, error } = failing;
    const verdict = failures > 0 ? "fails" : "has not passed yet";
    status.reason ??= `probe ${number} ${verdict}${error === null ? "" : `: ${error}`}`;
  }
}

class Probe {
  readonly status: ProbeStatus;
  readonly #host: Host;
  readonly #settings: ProbeSettings;
  readonly #next: Timer;
  readonly #timeout: Timer;
  readonly #startupTimeout: Timer;
  #try: Try | undefined;
  /** Failures do not count yet. */
  #isStarting = true;

  constructor(host: Host, settings: ProbeSettings, total: number) {
    const { loop } = host;
    const { number, timeout } = settings;
    this.#host = host;
    this.#settings = settings;
    this.status = { number, passing: false, failures: 0, failuresTotal: total, error: null };
    this.#next = loop.timer(() => this.#begin());
    this.#startupTimeout = loop.timer(() => this.#isStarting = false, { patient: true });
    this.#timeout = loop.timer(() => {
      const known = this.#try?.result;
      this.#end(known === undefined ? `There was no answer within ${timeout} s.` : known);
    }, { patient: true });
  }

  start(): void {
    const seconds = this.#host.config.properties.get("wrapper.startup.timeout");
    this.#isStarting = true;
    this.status.failures = 0;
    this.status.error = null;
    if (seconds > 0) this.#startupTimeout.set(1000 * seconds);
    this.#next.set(0);
  }

  stop(): void {
    this.#cancelTry();
    this.#next.clear();
    this.#startupTimeout.clear();
    this.status.passing = false;
  }

  #cancelTry(): void {
    this.#timeout.clear();
    this.#try?.cancel();
    this.#try = undefined;
  }

  #begin(): void {
    const { url, argv, timeout } = this.#settings;
    const onResult = (error: string | null) => this.#end(error);
    this.#timeout.set(1000 * timeout);
    this.#try = url ? tryUrl(this.#host, url, onResult) : tryCommand(this.#host, argv, onResult);
  }

  #end(error: string | null): void {
    const { interval, url } = this.#settings;
    this.#cancelTry();
    this.status.error = error;
    if (error === null) this.#succeed();
    // Starting a process costs more than a connection, and takes time from the start itself.
    const early = url ? STARTING_INTERVAL_MS : 4 * STARTING_INTERVAL_MS;
    this.#next.set(Math.min(1000 * interval, this.#isStarting ? early : Infinity));
    // Last, since an action may stop the probe.
    if (error !== null && !this.#isStarting) this.#fail(error);
  }

  #succeed(): void {
    const { number, threshold } = this.#settings;
    if (this.status.failures >= threshold) {
      this.#host.logger.log("STATUS", `Probe ${number} passes again.`);
    }
    this.#isStarting = false;
    this.#startupTimeout.clear();
    this.status.passing = true;
    this.status.failures = 0;
  }

  #fail(error: string): void {
    const { number, threshold, actions } = this.#settings;
    const { logger, state } = this.#host;
    logger.log("DEBUG", `Probe ${number}: ${error}`);
    if (state.timeoutsSuspended || this.#host.excuse()) return;
    this.status.failuresTotal++;
    if (++this.status.failures !== threshold) return;
    this.status.passing = false;
    const cause = `Probe ${number} failed.`;
    const words = `Probe ${number} failed${threshold > 1 ? ` ${threshold} times in a row` : ""}.`;
    logger.log("WARN", `${words}  ${error}`);
    // A debugger may have suspended the JVM, and that is no reason to end it.
    if (state.child.debugged) return;
    if (actions.some(({ type }) => type === "restart" || type === "shutdown")) {
      this.#host.fail({ kind: "probe", cause: `${words}  ${error}` });
    }
    for (const action of actions) {
      if (action.type === "none") continue;
      this.#host.request({ action, origin: "probe", cause });
    }
  }
}
