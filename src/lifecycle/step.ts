// One transition in the making: a copy of the state, and the effects gathered so far.

import type { Level } from "./actions.ts";
import type { Child, Effect, Phase, Policy, State, TimerName } from "./types.ts";

export const NEW_CHILD: Child = {
  link: "none",
  announcedStop: false,
  announcedCode: 0,
  signalled: false,
  signalledEarly: false,
  cutShort: false,
  unbridged: false,
  proven: false,
  unanswered: 0,
  slow: false,
  hung: false,
  sick: false,
  debugged: false,
  timeoutIgnored: false,
  stopFired: false,
  killDelayed: false,
  paused: false,
};

/** The child runs, and nobody has decided that it should stop. */
export const ACTIVE: readonly Phase[] = ["launched", "starting", "running"];
/** The child runs, and may yet end in good order. */
export const RESPONSIVE: readonly Phase[] = [...ACTIVE, "draining", "stopping", "exiting"];
export const ALIVE: readonly Phase[] = [...RESPONSIVE, "condemned", "killed"];

/** A main class that has not connected in this time is taken for a plain one. */
const CONNECT_GRACE = 2;
/** Once time is up, a child that is slow to die is not waited for any longer than this. */
const HURRIED_KILL_LIMIT = 2;
/** A watched command has no limit on its stop by default, but a sick JVM may never finish one. */
const SICK_STOP_LIMIT = 30;

export class Step {
  readonly state: State;
  readonly policy: Policy;
  readonly effects: Effect[] = [];

  constructor(state: State, policy: Policy) {
    this.state = { ...state, child: { ...state.child } };
    this.policy = policy;
  }

  /** What messages call the child. */
  get noun(): string {
    return this.policy.child === "command" ? "command" : "JVM";
  }

  /** The same, at the start of a sentence. */
  get subject(): string {
    return this.policy.child === "command" ? "The command" : "JVM";
  }

  /** Whether the child has a bridge, with which to connect and to announce its exit. */
  get mustConnect(): boolean {
    return this.policy.child === "bridge" && !this.state.child.unbridged;
  }

  /**
   * A watched command's stop has no limit, so its JVM is pinged through a stop that the init began.
   * Whoever sends a signal sets the limit, as under tini.
   */
  get isPinged(): boolean {
    const isOwnStop = this.isIn("stopping") && this.state.stopSignals.length === 0;
    return this.isIn("running") || this.policy.watched && isOwnStop;
  }

  isIn(...phases: readonly Phase[]): boolean {
    return phases.includes(this.state.phase);
  }

  do(effect: Effect): void {
    this.effects.push(effect);
  }

  log(level: Level | "NONE", text: string): void {
    if (level === "NONE") return;
    if (level === "ERROR" || level === "FATAL") this.state.reason = text;
    this.do({ type: "log", level, text });
  }

  fire(event: string): void {
    const awaitsRelease = this.policy.observed;
    if (awaitsRelease) this.state.holds++;
    this.do({ type: "fire", event, awaitsRelease });
  }

  /** 0 seconds is no limit. */
  limit(timer: TimerName, seconds: number): void {
    this.do(seconds > 0 ? { type: "set_timer", timer, seconds } : { type: "clear_timer", timer });
  }

  /** Holds the present phase for a while. */
  linger(seconds: number): void {
    this.state.lingering = seconds > 0;
    this.limit("delay", seconds);
  }

  enter(phase: Phase): void {
    this.state.phase = phase;
    this.linger(0);
    this.limit("phase", this.phaseLimit());
    if (phase === "running") return;
    this.limit("ping", 0);
    this.limit("pong", 0);
    this.limit("slow_ping", 0);
  }

  /** The present phase's timeout. */
  phaseLimit(): number {
    const { policy } = this;
    switch (this.state.phase) {
      case "launched":
        return policy.child === "bridge" ? policy.startupTimeout : CONNECT_GRACE;
      case "starting":
        return policy.startupTimeout;
      case "stopping":
        return policy.shutdownTimeout ||
          (policy.watched && this.state.child.sick ? SICK_STOP_LIMIT : 0);
      case "exiting":
        return policy.exitTimeout;
      case "killed":
        return this.state.hurried
          ? Math.min(policy.terminateTimeout || Infinity, HURRIED_KILL_LIMIT)
          : policy.terminateTimeout;
      default:
        return 0;
    }
  }
}
