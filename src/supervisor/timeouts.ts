// The clocks behind the state machine's timers, and the holds that others take on it.

import type { TimerName } from "../lifecycle/types.ts";
import { now } from "../os/clock.ts";
import type { Timer } from "../os/loop.ts";
import type { Context } from "./context.ts";
import { childKind } from "./policy.ts";

/** A JVM is not to blame for time during which the container was frozen. */
const PATIENT: readonly TimerName[] = ["phase", "pong", "slow_ping"];
const EXCUSE_MS = 1000;

type Needs = Pick<Context, "config" | "loop" | "logger" | "state" | "dispatch" | "excuse">;

export class Timeouts {
  readonly #context: Needs;
  readonly #timers = new Map<TimerName, Timer>();
  /** Each timer's whole length, in seconds. */
  readonly #lengths = new Map<TimerName, number>();
  /** Why a timer that has run out is being put off. */
  readonly #excuses = new Map<TimerName, string>();
  #pingSentAt = 0;

  constructor(context: Needs) {
    this.#context = context;
  }

  /** How long ago the oldest unanswered ping was sent. */
  get pingSeconds(): number {
    return (now() - this.#pingSentAt) / 1000;
  }

  /** With `extend`, a timer that already fires later is left alone. */
  set(name: TimerName, seconds: number, extend = false): void {
    const timer = this.#timers.get(name) ??
      this.#context.loop.timer(() => this.#due(name), { patient: PATIENT.includes(name) });
    this.#timers.set(name, timer);
    if (name === "slow_ping") this.#pingSentAt = now();
    if (extend) return timer.setAtLeast(1000 * seconds);
    timer.set(1000 * seconds);
    this.#lengths.set(name, seconds);
    this.#excuses.delete(name);
  }

  clear(name: TimerName): void {
    this.#timers.get(name)?.clear();
  }

  /** See `Host.hold`. */
  hold(seconds: number): () => void {
    const context = this.#context;
    let isHeld = true;
    const release = () => {
      if (!isHeld) return;
      isHeld = false;
      limit.discard();
      context.dispatch({ type: "release" });
    };
    const limit = context.loop.timer(release);
    limit.set(1000 * seconds);
    context.dispatch({ type: "hold" });
    return release;
  }

  #due(name: TimerName): void {
    const context = this.#context;
    const before = this.#excuses.get(name);
    const excuse = this.#endsChild(name) ? context.excuse() : undefined;
    if (excuse !== undefined) {
      if (excuse !== before) {
        context.logger.log("STATUS", `The JVM is given more time, because ${excuse}.`);
      }
      this.#excuses.set(name, excuse);
      this.#timers.get(name)!.set(EXCUSE_MS);
    } else if (before !== undefined) {
      // The JVM has had none of its time yet.
      this.set(name, this.#lengths.get(name)!);
    } else context.dispatch({ type: "timeout", timer: name });
  }

  #endsChild(name: TimerName): boolean {
    const { state, config } = this.#context;
    if (state.timeoutsSuspended || state.child.debugged) return false;
    if (name !== "phase") return name === "pong";
    // A main class that need not connect counts as started when this one runs out.
    return state.phase === "launched" ? childKind(config) === "bridge" : state.phase !== "killed";
  }
}
