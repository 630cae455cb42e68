// What each timer means when it runs out.

import { childEnded, restartAutomatically } from "./ending.ts";
import { handleRequest, resumeTimeouts } from "./requests.ts";
import { RESPONSIVE, type Step } from "./step.ts";
import { condemn, hurry } from "./stopping.ts";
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
      if (!step.isIn("running")) return;
      if (state.child.unanswered++ === 0) step.limit("pong", policy.pingTimeout);
      step.do({ type: "send", message: "ping" });
      return step.limit("ping", policy.pingInterval);
    case "pong":
      if (step.isIn("running") && !state.timeoutsSuspended) pingTimedOut(step);
      return;
    case "suspension":
      step.log("STATUS", "Timeouts resumed.");
      return resumeTimeouts(step);
    case "deadline_dump":
      if (!step.isIn(...RESPONSIVE)) return;
      step.log("WARN", "The stop deadline is near.");
      return step.do({ type: "errand", errand: { type: "dump" } });
    case "deadline":
      step.log("ERROR", `Shutdown failed: The stop deadline of ${policy.stopDeadline} s passed.`);
      return hurry(step);
  }
}

/** The application is up, as far as can be known. */
export function markStarted(step: Step): void {
  step.enter("running");
  step.state.everStarted = true;
  if (step.state.child.link !== "none") step.limit("ping", step.policy.pingInterval);
  step.fire("jvm_started");
}

function phaseTimedOut(step: Step): void {
  const { state, policy } = step;
  if (step.isIn("launched") && policy.child !== "bridge") return markStarted(step);
  if (step.isIn("killed")) {
    step.log("FATAL", "The JVM outlived KILL.  Giving up.");
    // No second JVM may start beside it.
    hurry(step);
    return childEnded(step, { type: "ended", code: 137, signal: 9 });
  }
  if (state.timeoutsSuspended) return;
  if (step.isIn("launched", "starting")) {
    step.log("ERROR", `Startup failed: ${NO_SIGNAL}`);
    restartAutomatically(step);
  } else if (step.isIn("stopping")) {
    step.log("ERROR", `Shutdown failed: ${NO_SIGNAL}`);
  } else if (step.isIn("exiting")) {
    step.log("ERROR", "Shutdown failed: Timed out waiting for the JVM to terminate.");
  } else return;
  condemn(step);
}

function pingTimedOut(step: Step): void {
  const { state, policy } = step;
  const cause = `JVM appears hung: ${NO_SIGNAL}`;
  state.child.hung = true;
  step.fire("jvm_ping_timeout");
  for (const action of policy.onPingTimeout) {
    // A JVM that does not answer a ping would not answer a request to stop.
    if (action.type === "restart") {
      step.log("ERROR", `${cause}  Restarting JVM.`);
      restartAutomatically(step);
    } else handleRequest(step, { action, origin: "watchdog", cause });
    if (state.goal !== "run") return condemn(step);
  }
  step.limit("pong", policy.pingTimeout);
}
