// Getting a child to end: ask, wait, kill.

import { ACTIVE, RESPONSIVE, type Step } from "./step.ts";
import type { Goal } from "./types.ts";

/** Sets the goal, and begins a clean stop unless one is under way. */
export function stopChild(step: Step, goal: Goal, drainSeconds = 0): void {
  step.state.goal = goal;
  if (!step.isIn(...ACTIVE)) return;
  step.enter("draining");
  step.linger(drainSeconds);
  fireStop(step);
}

/** Each child gets one jvm_stop: before a stop that was asked for, or else once it is gone. */
export function fireStop(step: Step): void {
  if (!step.state.child.stopFired) step.fire("jvm_stop");
  step.state.child.stopFired = true;
}

/** The drain and the holds are over. */
export function tellChildToStop(step: Step): void {
  step.enter("stopping");
  if (step.isPinged) {
    step.state.child.unanswered = 0;
    step.limit("ping", step.policy.pingInterval);
  }
  if (step.state.child.link === "open") step.do({ type: "send", message: "stop" });
  else signalChildToStop(step);
}

export function signalChildToStop(step: Step): void {
  const { child } = step.state;
  child.signalled = true;
  child.signalledEarly = child.link === "none" && step.mustConnect;
  step.do({ type: "signal_stop", signal: step.state.stopSignals.at(-1) });
}

/** Gives up on a clean stop. */
export function condemn(step: Step): void {
  if (!step.isIn(...RESPONSIVE)) return;
  step.enter("condemned");
  const { dumpBeforeKill } = step.policy;
  if (dumpBeforeKill !== undefined && !step.state.hurried) {
    step.do({ type: "side_action", action: { type: "dump" } });
    step.linger(dumpBeforeKill);
  }
  step.fire("jvm_kill");
}

/** The dump and the holds are over. */
export function kill(step: Step): void {
  const { state, policy } = step;
  if (policy.killDelay > 0 && !state.child.killDelayed && !state.hurried) {
    state.child.killDelayed = true;
    return step.linger(policy.killDelay);
  }
  step.enter("killed");
  // Not through `step.log`, since the reason for the kill says more than this line does.
  const text = `${step.subject} did not exit on request, terminated`;
  step.do({ type: "log", level: "ERROR", text });
  step.do({ type: "kill" });
}

/** A signal was refused. The child may still end by itself, but only a limit makes that worth a wait. */
export function childUnreachable(step: Step): void {
  const { state, policy } = step;
  const hasLimit = step.phaseLimit() > 0 && !state.child.debugged ||
    state.shutdownRequested && policy.stopDeadline > 0;
  if (step.isIn("killed") || step.isIn("stopping") && !hasLimit) {
    abandon(step, `The ${step.noun} cannot be signalled.`);
  }
}

/** Exits over a child that cannot be ended, since no second one may start beside it. */
export function abandon(step: Step, why: string): void {
  const { state, policy } = step;
  step.log("FATAL", `${why}  Giving up.`);
  state.requestedCode = 0;
  state.childCode = policy.errorCode;
  sweep(step);
  hurry(step);
}

/** Ends what the child left running. */
export function sweep(step: Step): void {
  step.limit("success", 0);
  step.enter("sweeping");
  step.do({ type: "sweep" });
}

/** Ends everything now, whatever was being waited for. */
export function hurry(step: Step): void {
  step.state.goal = "exit";
  step.state.hurried = true;
  step.do({ type: "hurry" });
  if (step.isIn("killed")) step.limit("phase", step.phaseLimit());
  condemn(step);
}

/** Starts the one budget for the whole stop. */
export function startDeadline(step: Step): void {
  const { stopDeadline } = step.policy;
  step.limit("deadline_dump", stopDeadline - Math.min(1, stopDeadline / 4));
  step.limit("deadline", stopDeadline);
}
