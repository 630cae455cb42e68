// What each timer means when it runs out.

import { restartAutomatically } from "./ending.ts";
import { handleRequest, resumeTimeouts } from "./requests.ts";
import { RESPONSIVE, type Step } from "./step.ts";
import { abandon, condemn, hurry } from "./stopping.ts";
import type { TimerName } from "./types.ts";

const NO_SIGNAL = "Timed out waiting for signal from JVM.";

export function handleTimeout(step: Step, timer: TimerName): void {
  const { state, policy } = step;
  switch (timer) {
    case "phase":
      return phaseTimedOut(step);
    case "delay":
      state.lingering = false;
      return;
    case "success":
      state.child.proven = true;
      return;
    case "ping":
      if (!step.isPinged) return;
      if (state.child.unanswered++ === 0) {
        step.limit("pong", policy.pingTimeout);
        step.limit("slow_ping", policy.pingAlert);
      }
      step.do({ type: "send", message: "ping" });
      return step.limit("ping", policy.pingInterval);
    case "pong":
      if (step.isPinged && !state.timeoutsSuspended) pingTimedOut(step);
      return;
    case "slow_ping":
      state.child.slow = true;
      return step.fire("jvm_ping_slow");
    case "suspension":
      step.log("STATUS", "Timeouts resumed.");
      return resumeTimeouts(step);
    case "deadline_dump":
      if (!step.isIn(...RESPONSIVE)) return;
      step.log("WARN", "The stop deadline is near.");
      return step.do({ type: "side_action", action: { type: "dump" } });
    case "deadline":
      step.log("ERROR", `Shutdown failed: The stop deadline of ${policy.stopDeadline} s passed.`);
      return hurry(step);
  }
}

/** The application is up, as far as can be known. */
export function markStarted(step: Step): void {
  step.enter("running");
  step.state.everStarted = true;
  const { watched, pingInterval } = step.policy;
  if (watched || step.state.child.link !== "none") step.limit("ping", pingInterval);
  step.fire("jvm_started");
}

export function pingAnswered(step: Step, seconds: number): void {
  const { state: { child }, policy } = step;
  if (child.slow) {
    const took = seconds < 1 ? Number(seconds.toFixed(1)) : Math.floor(seconds);
    step.log(policy.pingAlertLevel, `Pinging the JVM took ${took} seconds to respond.`);
    step.fire("jvm_ping_response_slow");
  }
  child.unanswered = 0;
  child.slow = false;
  child.hung = false;
  step.limit("pong", 0);
  step.limit("slow_ping", 0);
}

export function markDebugged(step: Step): void {
  step.state.child.debugged = true;
  step.log(
    "WARN",
    "The command has -Xdebug or jdb, so its timeouts only warn and a frozen JVM is not " +
      "restarted.  To keep them, set wrapper.java.detect_debug_jvm=FALSE.",
  );
}

/** Whether a timeout is to be ignored, because a debugger may have suspended the JVM. */
function ignoredForDebugger(step: Step, what: string): boolean {
  const { child } = step.state;
  if (child.debugged && !child.timeoutIgnored) {
    child.timeoutIgnored = true;
    step.log(
      "WARN",
      `${what}: Timed out waiting for a signal from the JVM.  A debugger may have suspended it, ` +
        "so this timeout and its later ones are ignored.",
    );
  }
  return child.debugged;
}

function phaseTimedOut(step: Step): void {
  const { state, policy } = step;
  if (step.isIn("launched") && policy.child !== "bridge") return markStarted(step);
  // Only a process that is stuck in the kernel does so.
  if (step.isIn("killed")) return abandon(step, `The ${step.noun} outlived KILL.`);
  const isStarting = step.isIn("launched", "starting");
  if (state.timeoutsSuspended || !isStarting && !step.isIn("stopping", "exiting")) return;
  if (ignoredForDebugger(step, isStarting ? "Startup" : "Shutdown")) return;
  if (isStarting) {
    step.log("ERROR", `Startup failed: ${NO_SIGNAL}`);
    restartAutomatically(step);
  } else if (step.isIn("stopping") && policy.child !== "command") {
    step.log("ERROR", `Shutdown failed: ${NO_SIGNAL}`);
  } else {
    step.log("ERROR", `Shutdown failed: Timed out waiting for the ${step.noun} to terminate.`);
  }
  condemn(step);
}

function pingTimedOut(step: Step): void {
  const { state, policy } = step;
  if (ignoredForDebugger(step, "Ping")) return;
  const cause = `JVM appears hung: ${NO_SIGNAL}`;
  state.child.hung = true;
  state.reason = cause;
  step.fire("jvm_ping_timeout");
  if (step.isIn("stopping")) {
    step.log(policy.pingTimeoutLevel, cause);
    return condemn(step);
  }
  for (const action of policy.onPingTimeout) {
    // A JVM that does not answer a ping would not answer a request to stop.
    if (action.type === "restart") {
      step.log(
        policy.pingTimeoutLevel,
        `${cause}  Restarting ${policy.watched ? "the command" : "JVM"}.`,
      );
      restartAutomatically(step);
    } else handleRequest(step, { action, origin: "watchdog", cause });
    if (state.goal !== "run") return condemn(step);
  }
  step.limit("pong", policy.pingTimeout);
}
