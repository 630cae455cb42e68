// Getting a child to end: ask, wait, kill.

import { ACTIVE, RESPONSIVE, type Step } from "./step.ts";
import type { Goal } from "./types.ts";

/** Sets the goal, and begins a clean stop unless one is under way. */
export function stopChild(step: Step, goal: Goal, drainSeconds = 0): void {
  step.state.goal = goal;
  if (!step.isIn(...ACTIVE)) return;
  step.enter("draining");
  step.linger(drainSeconds);
  step.fire("jvm_stop");
}

/** The drain and the holds are over. */
export function tellChildToStop(step: Step): void {
  const { child, stopSignal } = step.state;
  step.enter("stopping");
  if (child.link === "open") return step.do({ type: "send", message: "stop" });
  child.signalled = true;
  step.do({ type: "signal_stop", signal: stopSignal });
}

/** Gives up on a clean stop. */
export function condemn(step: Step): void {
  if (!step.isIn(...RESPONSIVE)) return;
  step.enter("condemned");
  const { dumpBeforeKill } = step.policy;
  if (dumpBeforeKill !== undefined && !step.state.hurried) {
    step.do({ type: "errand", errand: { type: "dump" } });
    step.linger(dumpBeforeKill);
  }
  step.fire("jvm_kill");
}

export function kill(step: Step): void {
  step.enter("killed");
  step.do({ type: "kill" });
  step.do({ type: "log", level: "ERROR", text: "JVM did not exit on request, terminated" });
}

/** Ends everything now, whatever was being waited for. */
export function hurry(step: Step): void {
  step.state.goal = "exit";
  step.state.hurried = true;
  step.do({ type: "hurry" });
  condemn(step);
}

/** Starts the one budget for the whole stop. */
export function startDeadline(step: Step): void {
  const { stopDeadline } = step.policy;
  step.limit("deadline_dump", stopDeadline - Math.min(1, stopDeadline / 4));
  step.limit("deadline", stopDeadline);
}
