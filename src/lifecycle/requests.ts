// Every action, from whatever source, is decided and logged here.

import type { Action, Origin, Request, SideAction } from "./actions.ts";
import { firePaused, requestRestart } from "./ending.ts";
import { ACTIVE, ALIVE, type Step } from "./step.ts";
import { hurry, startDeadline, stopChild } from "./stopping.ts";

/** These ask again and again, as when a burst of lines matches, so a refusal is not logged. */
const REPEATING: readonly Origin[] = ["filter", "timer", "probe", "event"];
/** These ask because they have found something wrong. */
const FINDERS: readonly Origin[] = ["filter", "probe", "watchdog"];

export function handleRequest(step: Step, request: Request): void {
  const { state, policy } = step;
  const { action, origin, cause } = request;
  // Tanuki puts one space after a command's name and two after any other cause.
  const gap = origin === "command" ? " " : "  ";
  const say = (outcome: string) => step.log("STATUS", `${cause}${gap}${outcome}`.trim());
  const ignore = (why: string) => step.log("WARN", `${cause}${gap}Ignored: ${why}.`.trim());
  const repeats = REPEATING.includes(origin);
  const decline = repeats ? () => {} : ignore;
  const notRunning = `the ${step.noun} is not running`;

  const stops = ["shutdown", "restart", "pause"].includes(action.type);
  if (stops && FINDERS.includes(origin) && step.isIn(...ACTIVE)) state.child.sick = true;

  switch (action.type) {
    case "shutdown": {
      if (repeats && state.goal === "exit") return;
      const code = action.failed ? policy.errorCode : action.code ?? 0;
      if (origin === "command") say(`Shutting down with exit code ${code}.`);
      else if (state.goal !== "exit") say("Shutting down.");
      return shutDown(step, { ...action, code }, cause);
    }
    case "force_shutdown":
      say("Forcing immediate shutdown.");
      state.reason = "A second INT forced the stop.";
      return hurry(step);
    case "restart":
      if (!mayRedirect(step)) return decline(notRunning);
      say(
        origin === "jvm" ? "" : `Restarting ${policy.child === "command" ? "the command" : "JVM"}.`,
      );
      requestRestart(step);
      return stopChild(step, state.goal);
    case "pause":
    case "resume":
      if (!policy.pausable) return ignore("wrapper.pausable is not TRUE");
      return (action.type === "pause" ? pause : resume)(step, request, say, decline);
    case "suspend_timeouts":
      say(`Suspending timeouts for ${action.seconds} seconds.`);
      state.timeoutsSuspended = true;
      return step.do({ ...action, type: "set_timer", timer: "suspension", extend: true });
    case "resume_timeouts":
      say("Resuming timeouts.");
      return resumeTimeouts(step);
    case "user":
      say(`Firing user event ${action.number}.`);
      return step.fire(`user_${action.number}`);
    case "dump":
    case "gc":
    case "close_backend":
      if (!step.isIn(...ALIVE)) return decline(notRunning);
      if (repeats && state.goal !== "run") return;
      if (action.type === "gc" && policy.watched) break;
      if (action.type !== "dump" && state.child.link !== "open") {
        return ignore("the application is not connected to the init");
      }
  }
  const outcome = describe(action, origin === "command");
  if (outcome && cause) say(outcome);
  step.do({ type: "side_action", action: action });
}

function describe(action: SideAction, isCommand: boolean): string | undefined {
  switch (action.type) {
    case "dump":
      return isCommand ? "Requesting a Thread Dump." : "Requesting thread dump.";
    case "gc":
      return "Requesting a GC.";
    case "stats":
      return "Requesting statistics.";
    case "debug":
      return "Debugging.";
    case "close_logfile":
      return "Closing the log file.";
    case "close_backend":
      return "Closing backend socket to JVM...";
    case "log_level":
      return `Set ${action.sink.replace("logfile", "log file")} log level to '${action.level}'.`;
    case "crash":
      return "Intentionally causing an access violation in the Wrapper...";
    case "pause_logger":
    case "pause_thread":
      return action.seconds === Infinity ? "Pausing." : `Pausing for ${action.seconds} seconds.`;
  }
}

/** Whether a restart or a pause may still decide what follows the present child. */
function mayRedirect(step: Step): boolean {
  return step.state.goal === "run" && step.isIn(...ACTIVE, "draining", "stopping", "exiting");
}

function shutDown(step: Step, action: Extract<Action, { type: "shutdown" }>, cause: string): void {
  const { state, policy } = step;
  const first = state.goal !== "exit";
  if (action.code && !state.requestedCode) {
    state.requestedCode = action.code;
    state.reason = `${cause}  Shut down with exit code ${action.code}.`;
  }
  const { signal } = action;
  if (signal) {
    state.stopSignals = [...state.stopSignals.filter((other) => other !== signal), signal];
  }
  if (!state.shutdownRequested) startDeadline(step);
  state.shutdownRequested = true;
  if (first) {
    // Between two children there is nothing to report; a command that never ran was interrupted.
    const interrupted = policy.child === "command" && state.id === 0 && action.signal;
    if (!step.isIn(...ALIVE)) state.childCode = interrupted ? 128 + interrupted : 0;
  }
  if (step.isIn("draining")) {
    if (!action.drain) step.linger(0);
  } else if (policy.child === "command" && action.signal && step.isIn("stopping")) {
    // A command gets each signal, as it would with no init.
    step.do({ type: "signal_stop", signal: action.signal });
  } else if (policy.watched && step.isIn("stopping") && state.stopSignals.length > 0) {
    // The script may have put off the signal that it was passed, and its JVM then got none.
    step.do({ type: "signal_stop", signal: undefined });
  }
  const drain = action.drain && step.isIn(...ACTIVE) ? policy.stopDelay : 0;
  if (drain) step.log("STATUS", `Draining for ${drain} seconds.`);
  stopChild(step, "exit", drain);
}

type LogOutcome = (text: string) => void;

function pause(step: Step, { origin }: Request, say: LogOutcome, decline: LogOutcome): void {
  const { state, policy } = step;
  if (state.goal === "exit") return decline("the init is shutting down");
  if (state.goal === "pause" || state.child.paused || step.isIn("paused")) {
    return decline("already paused");
  }
  say("Pausing...");
  step.fire("wrapper_pausing");
  if (policy.pauseStopsChild || !mayRedirect(step)) return stopChild(step, "pause");
  state.child.paused = true;
  step.do({ type: "send_pause", paused: true, origin });
  firePaused(step);
}

function resume(step: Step, { origin }: Request, say: LogOutcome, decline: LogOutcome): void {
  const { state } = step;
  if (state.goal === "exit") return decline("the init is shutting down");
  if (state.goal !== "pause" && !state.child.paused && !step.isIn("paused")) {
    return decline("not paused");
  }
  say("Resuming...");
  step.fire("wrapper_resuming");
  state.failures = 0;
  if (state.child.paused) step.do({ type: "send_pause", paused: false, origin });
  state.child.paused = false;
  if (step.isIn("paused")) step.enter("waiting");
  else if (state.goal === "pause") {
    // The child is still on its way down, through no fault of its own.
    state.goal = "restart";
    state.child.proven = true;
  }
  step.fire("wrapper_resumed");
  step.fire("wrapper_resume");
}

/** Each timeout starts afresh. */
export function resumeTimeouts(step: Step): void {
  const { state, policy } = step;
  if (!state.timeoutsSuspended) return;
  state.timeoutsSuspended = false;
  step.limit("suspension", 0);
  step.limit("phase", step.phaseLimit());
  if (step.isIn("running") && state.child.unanswered > 0) step.limit("pong", policy.pingTimeout);
}
