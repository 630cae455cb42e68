// What follows a child's end: a restart, a pause or the exit.

import { NEW_CHILD, type Step } from "./step.ts";
import { fireStop, sweep } from "./stopping.ts";
import type { Event } from "./types.ts";

const INT = 2;
const TERM = 15;

export function childEnded(step: Step, ended: Extract<Event, { type: "ended" }>): void {
  const { state, policy } = step;
  const { child } = state;
  const killed = step.isIn("killed") && ended.signal !== undefined;
  const obeyed = hasObeyed(step, ended.code);
  const level = policy.child === "command" ? "STATUS" : "ERROR";
  // As under Tanuki, the first code other than 0 stands.
  state.childCode = obeyed ? 0 : (ended.signal ? 0 : child.announcedCode) || ended.code;

  if (killed) {
    state.requestedCode = 0;
    if (policy.child !== "command") state.childCode = policy.errorCode;
    step.fire("jvm_killed");
  } else if (ended.how && !obeyed) {
    step.log("STATUS", ended.how);
  }
  const mustAnnounce = (child.link !== "none" || step.mustConnect) &&
    !(policy.zeroIsSuccess && ended.code === 0);
  const crashed = !killed && !obeyed && !child.announcedStop &&
    (mustAnnounce || ended.signal !== undefined);
  if (crashed && (state.goal === "run" || ended.code !== 0)) {
    const loading = child.link === "none" && ended.signal === undefined;
    const how = loading ? "while loading the application" : "unexpectedly";
    step.log(level, `${step.subject} exited ${how}.`);
    step.fire("jvm_unexpected_exit");
  }
  if (!killed) state.reason = ended.how ?? `The process exited with code ${state.childCode}.`;
  fireStop(step);
  step.fire("jvm_stopped");

  if (state.goal === "run") consultExitRules(step, crashed && policy.child !== "command");
  if (state.goal === "restart") countFailure(step);
  sweep(step);
}

/** Whether the exit code says no more than that the child was stopped. */
function hasObeyed({ state, policy }: Step, code: number): boolean {
  const { child, stopSignals } = state;
  // A command that was only passed somebody's signal keeps its code, as under tini.
  if (policy.child === "command" && stopSignals.length > 0) return false;
  if (child.signalledEarly) return true;
  if (code === 128 + TERM) return child.signalled || child.cutShort;
  // Ctrl-C reaches a JVM that shares the terminal at the same moment as it reaches us.
  if (code === 128 + INT) return stopSignals.includes(INT);
  // A script may answer the failure that the stop gave it with any code, as in `java App || exit 1`.
  return child.cutShort && state.goal !== "run" && code < 128;
}

function consultExitRules(step: Step, crashed: boolean): void {
  const { state, policy } = step;
  const explicit = policy.onExit.get(state.childCode);
  if (crashed && !explicit) return restartAutomatically(step);
  const rule = explicit ?? policy.onExit.get("default");
  const matched = (what: string) =>
    step.log("STATUS", `on_exit trigger matched.  ${what}  (Exit code: ${state.childCode})`);
  state.goal = "exit";
  if (rule === "RESTART") {
    matched(`Restarting the ${step.noun}.`);
    requestRestart(step);
  } else if (rule === "PAUSE" && policy.pausable) {
    matched("Pausing the Wrapper.");
    state.goal = "pause";
  } else if (rule === "PAUSE") {
    step.log("WARN", "on_exit asks for a pause, but wrapper.pausable is not TRUE.  Shutting down.");
  }
}

/** Sets the goal for a restart that somebody asked for. */
export function requestRestart(step: Step): void {
  const allowed = step.policy.restarts !== "none";
  if (!allowed) step.log("STATUS", `${restarts(step)} disabled.  Shutting down.`);
  step.state.goal = allowed ? "restart" : "exit";
}

/** Sets the goal after a crash or a hang. */
export function restartAutomatically(step: Step): void {
  const allowed = step.policy.restarts === "all";
  step.state.goal = allowed ? "restart" : "exit";
  if (allowed) return;
  step.log("STATUS", `Automatic ${restarts(step)} disabled.  Shutting down.`);
  step.state.childCode ||= step.policy.errorCode;
}

function restarts(step: Step): string {
  return step.policy.child === "command" ? "Restarts" : "JVM Restarts";
}

function countFailure(step: Step): void {
  const { state, policy } = step;
  if (state.child.proven || policy.successTime === 0) {
    state.failures = 0;
    return;
  }
  state.failures++;
  if (state.failures < policy.maxFailures) {
    step.log("INFO", `Incrementing failed invocation count (currently ${state.failures}).`);
    return step.fire("jvm_failed_invocation");
  }
  const lastReason = state.reason;
  step.log(
    "FATAL",
    `There were ${state.failures} failed launches in a row, each lasting less than ` +
      `${policy.successTime} seconds.  Giving up.`,
  );
  state.reason += `  ${lastReason}`;
  const advice = "  There may be a configuration problem: please check the logs.";
  step.do({ type: "log", level: "FATAL", text: advice });
  step.fire("jvm_max_failed_invocations");
  state.goal = "exit";
  state.childCode ||= policy.errorCode;
}

export function launchFailed(step: Step, failure: Extract<Event, { type: "launch_failed" }>): void {
  const { state, policy } = step;
  step.log("FATAL", failure.message);
  step.limit("success", 0);
  state.childCode = failure.code;
  // A shortage may pass. A missing program will not, and must not become a restart loop.
  const worthRetrying = failure.passing && state.goal === "run" && policy.child !== "command";
  if (worthRetrying) restartAutomatically(step);
  else state.goal = "exit";
  if (state.goal === "restart") countFailure(step);
  moveOn(step);
  // With no delay at all, one failure would follow another and no signal get a turn.
  if (step.isIn("waiting") && !state.lingering) step.linger(0.1);
}

/** The second name is Tanuki's. */
export function firePaused(step: Step): void {
  step.fire("wrapper_paused");
  step.fire("wrapper_pause");
}

/** Nothing of the last child is left. */
export function moveOn(step: Step): void {
  const { state, policy } = step;
  state.child = NEW_CHILD;
  if (state.goal === "exit") {
    step.enter("finishing");
    return step.fire("wrapper_stop");
  }
  const { goal } = state;
  state.goal = "run";
  state.childCode = 0;
  if (goal === "pause") {
    step.enter("paused");
    return firePaused(step);
  }
  const grown = policy.restartDelay * policy.backoffFactor ** Math.max(0, state.failures - 1);
  step.enter("waiting");
  step.linger(Math.max(policy.restartDelay, Math.min(grown || 0, policy.backoffLimit)));
  step.fire("jvm_restart");
}
