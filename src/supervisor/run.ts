// The init from start to finish: set up, run the loop, and leave in good order.

import type { Config } from "../config/config.ts";
import { now } from "../os/clock.ts";
import type { Timer } from "../os/loop.ts";
import { describeFault } from "../os/memory_shortage.ts";
import { OWN_PID } from "../os/self.ts";
import { TerminationLog } from "../output/destinations/termination_log.ts";
import { graceSeconds } from "./child/sweeper.ts";
import { Controls } from "./controls.ts";
import type { FeatureList, Flags } from "./feature.ts";
import { DEFAULT_STOP_SECONDS, stopByHand } from "./last_resort.ts";
import { setUp } from "./set_up.ts";
import { Supervisor } from "./supervisor.ts";

/** EX_SOFTWARE of sysexits.h. */
const INTERNAL_ERROR = 70;
/** Past this many, the loop is not trusted to finish a stop. */
const MAX_INTERNAL_ERRORS = 10;
/** Beyond the stop's own timeouts, after an internal error. */
const SPARE_SECONDS = 5;
const CLIENT_GRACE_MS = 200;
const HURRIED_FLUSH_MS = 100;
const DEFAULT_FLUSH_SECONDS = 15;

/** Supervises until the end, and returns the exit code. `config` must have no errors. */
export function run(config: Config, flags: Flags, featuresOf: FeatureList): number {
  return new Run(new Supervisor(config, flags, featuresOf)).toTheEnd();
}

class Run {
  readonly #supervisor: Supervisor;
  readonly #controls: Controls;
  /** It is made before the launch, so that it can tell what the application has written. */
  readonly #terminationLog: TerminationLog;
  #errors = 0;
  #firstError: string | undefined;
  /** Ends the wait for an orderly stop that an internal error may have broken. */
  #giveUpTimer: Timer | undefined;

  constructor(supervisor: Supervisor) {
    this.#supervisor = supervisor;
    this.#controls = new Controls(supervisor);
    this.#terminationLog = new TerminationLog(supervisor.config);
  }

  toTheEnd(): number {
    const supervisor = this.#supervisor;
    try {
      const refusal = setUp(supervisor);
      if (refusal) {
        supervisor.logger.log("FATAL", refusal);
        return this.#leave(supervisor.config.properties.get("wrapper.exit_code.error"), refusal);
      }
      if (supervisor.config.properties.get("wrapper.test.no_jvm")) return this.#leave(0, "");
      this.#guard(() => this.#begin());
      this.#turnUntil(() => supervisor.exitCode !== undefined);
      this.#guard(() => this.#controls.closeCommandFile());
      this.#finishParts();
      const code = this.#errors > 0 ? INTERNAL_ERROR : supervisor.exitCode!;
      return this.#leave(code, this.#firstError ?? supervisor.state.reason);
    } catch (error) {
      const seconds = supervisor.config.properties.get("wrapper.shutdown.timeout");
      const pipes = [...supervisor.relay.streams].map((stream) => stream.fd);
      stopByHand({ pid: supervisor.child.pid, pipes, seconds, error });
      return INTERNAL_ERROR;
    }
  }

  #begin(): void {
    const supervisor = this.#supervisor;
    // A stop that is already waiting saves the launch. A command gets its signals, as under tini.
    if (!supervisor.config.form.passesSignalsOn) supervisor.takeSignals();
    this.#guard(() => this.#controls.openCommandFile(true));
    supervisor.dispatch({ type: "begin" });
    this.#controls.openTheRest();
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#onError(error);
    }
  }

  #onError(error: unknown): void {
    if (++this.#errors > MAX_INTERNAL_ERRORS) throw error;
    const { logger, loop, config: { properties } } = this.#supervisor;
    this.#giveUpTimer ??= loop.timer(() => {
      this.#errors = MAX_INTERNAL_ERRORS;
      throw error;
    });
    const seconds = (properties.get("wrapper.shutdown.timeout") || DEFAULT_STOP_SECONDS) +
      properties.get("wrapper.jvm_exit.timeout") + SPARE_SECONDS;
    this.#giveUpTimer.setWithin(1000 * seconds);
    const text = describeFault(error);
    this.#firstError ??= text;
    logger.log("FATAL", text);
    for (const line of String((error as Error)?.stack).split("\n")) logger.log("DEBUG", line);
    const action = { type: "shutdown", code: INTERNAL_ERROR } as const;
    this.#guard(() =>
      this.#supervisor.request({
        action,
        origin: "init",
        cause: `${text.split(":")[0]}.`,
      })
    );
  }

  /** Turns the loop until `isDone`, or until the time that `deadline` gives. */
  #turnUntil(isDone: () => boolean, deadline: () => number = () => Infinity): void {
    const { loop } = this.#supervisor;
    const alarm = loop.timer(() => {});
    for (let left; !isDone() && (left = deadline() - now()) > 0;) {
      if (left < Infinity) alarm.set(left);
      loop.turn((error) => this.#onError(error));
    }
    alarm.clear();
  }

  /** Event commands and mails would die with PID 1, so they get the descendants' grace period. */
  #finishParts(): void {
    const supervisor = this.#supervisor;
    const { parts, reaper, sweeper, config } = supervisor;
    const end = now() + 1000 * graceSeconds(config);
    const isIdle = () => parts.every((part) => part.isIdle ?? true);
    this.#turnUntil(() => isIdle() || supervisor.state.hurried, () => end);
    if (!isIdle()) sweeper.hurry();
    for (const part of parts) part.abandon?.();
    reaper.spared.clear();
    let swept = false;
    sweeper.start(() => swept = true);
    this.#turnUntil(() => swept);
  }

  #leave(rawCode: number, reason: string): number {
    const supervisor = this.#supervisor;
    const { logger, relay, flags } = supervisor;
    const code = flags.successCodes.includes(rawCode) ? 0 : rawCode;
    this.#giveUpTimer?.clear();
    for (const stream of relay.streams) stream.close();
    const trouble = code !== 0 && this.#terminationLog.write(reason, code);
    if (trouble) logger.log("WARN", trouble);
    logger.log("STATUS", "<-- Wrapper Stopped");
    this.#flush();
    const end = now() + CLIENT_GRACE_MS;
    this.#turnUntil(() => OWN_PID !== 1 || !this.#controls.socket?.hasClients, () => end);
    for (const part of [...supervisor.parts, this.#controls, logger]) part.close?.();
    return code;
  }

  /** A slow reader is waited for as long as it reads. A stuck one is given up on. */
  #flush(): void {
    const supervisor = this.#supervisor;
    const { logger, config } = supervisor;
    const seconds = config.properties.get("wrapper.jvm_exit.timeout") || DEFAULT_FLUSH_SECONDS;
    logger.resume();
    let left = logger.pressure;
    let progressAt = now();
    let hurriedAt = Infinity;
    this.#turnUntil(() => logger.pressure === 0, () => {
      if (logger.pressure < left) progressAt = now();
      left = logger.pressure;
      if (supervisor.state.hurried) hurriedAt = Math.min(hurriedAt, now());
      return Math.min(progressAt + 1000 * seconds, hurriedAt + HURRIED_FLUSH_MS);
    });
  }
}
