// The life cycle as a pure function: (state, event) -> (state, effects). No I/O and no clock.

import { childEnded, launchFailed, moveOn } from "./ending.ts";
import { handleRequest } from "./requests.ts";
import { ACTIVE, ALIVE, NEW_CHILD, RESPONSIVE, Step } from "./step.ts";
import {
  childUnreachable,
  kill,
  signalChildToStop,
  stopChild,
  tellChildToStop,
} from "./stopping.ts";
import { handleTimeout, markDebugged, markStarted, pingAnswered } from "./timeouts.ts";
import type { Effect, Event, Policy, State } from "./types.ts";

export const INITIAL_STATE: State = {
  phase: "new",
  goal: "run",
  id: 0,
  child: NEW_CHILD,
  failures: 0,
  shutdownRequested: false,
  requestedCode: 0,
  childCode: 0,
  stopSignals: [],
  reason: "",
  holds: 0,
  lingering: false,
  hurried: false,
  timeoutsSuspended: false,
  everStarted: false,
};

export function transition(
  state: State,
  event: Event,
  policy: Policy,
): { state: State; effects: Effect[] } {
  const step = new Step(state, policy);
  handle(step, event);
  while (advance(step));
  return step;
}

function handle(step: Step, event: Event): void {
  const { state, policy } = step;
  switch (event.type) {
    case "begin":
      step.enter("waiting");
      step.fire("wrapper_start");
      if (policy.pauseOnStartup && policy.pausable && state.goal === "run") state.goal = "pause";
      return step.linger(policy.startupDelay);
    case "request":
      return handleRequest(step, event);
    case "timeout":
      return handleTimeout(step, event.timer);
    case "hold":
      state.holds++;
      return;
    case "unreachable":
      return childUnreachable(step);
    case "release":
    case "prepared":
      state.holds--;
      return;
    case "spawned":
      if (event.debugged) markDebugged(step);
      step.fire("jvm_start");
      if (step.isIn("launched") && /plain|command/.test(policy.child)) markStarted(step);
      return;
    case "launch_failed":
      return launchFailed(step, event);
    case "ended":
      if (step.isIn(...ALIVE)) childEnded(step, event);
      return;
    case "swept":
      if (step.isIn("sweeping")) moveOn(step);
      return;
    default:
      if (step.isIn(...RESPONSIVE)) handleMessage(step, event);
  }
}

/** What the JVM says over its connection. */
function handleMessage(step: Step, event: Event): void {
  const { child } = step.state;
  switch (event.type) {
    case "connected":
      child.link = "open";
      if (step.isIn(...ACTIVE)) step.enter("starting");
      return step.do({
        type: "send",
        message: step.isIn("starting", "draining") ? "start" : "stop",
      });
    case "disconnected":
      child.link = "lost";
      // The request to stop may have been lost with the connection.
      if (step.isIn("stopping") && !child.announcedStop && !child.signalled) {
        signalChildToStop(step);
      }
      return;
    case "script_remains":
      if (step.isIn("stopping", "exiting") && !child.signalled) signalChildToStop(step);
      return;
    case "script_signalled":
      child.signalled = true;
      return;
    case "started":
      if (step.isIn("starting")) markStarted(step);
      return;
    case "unbridged":
      child.unbridged = true;
      if (step.isIn("launched", "starting")) markStarted(step);
      return;
    case "deadlock":
      if (!step.isIn("running")) return;
      step.fire("jvm_deadlock");
      for (const action of step.policy.onDeadlock) {
        handleRequest(step, {
          action,
          origin: "watchdog",
          cause: "A deadlock was detected in the JVM.",
        });
      }
      return;
    case "pong":
      return pingAnswered(step, event.seconds ?? step.policy.pingAlert);
    case "start_pending":
    case "stop_pending": {
      const applies = event.type === "start_pending"
        ? step.isIn("starting")
        : step.isIn("stopping", "exiting");
      if (!applies || step.phaseLimit() === 0) return;
      return step.do({ type: "set_timer", timer: "phase", seconds: event.seconds, extend: true });
    }
    case "stop_requested":
    case "stopped":
      if (event.type === "stop_requested") child.announcedCode = event.code & 0xff;
      child.announcedStop = true;
      if (event.cutShort) child.cutShort = true;
      stopChild(step, step.state.goal);
      if (event.type === "stopped" && !step.isIn("exiting")) step.enter("exiting");
      else if (step.isIn("draining")) step.linger(0);
  }
}

/** Takes the next step that waits for nothing but delays and holds. Returns whether it took one. */
function advance(step: Step): boolean {
  const { state } = step;
  if (state.goal !== "run" && step.isIn("waiting", "prelaunch", "paused")) {
    moveOn(step);
    return true;
  }
  if (!state.hurried && (state.lingering || state.holds > 0)) return false;
  switch (state.phase) {
    case "waiting":
      step.enter("prelaunch");
      // A hold, so that the launch goes by the policy that a reload brings.
      if (state.id > 0) {
        state.holds++;
        step.do({ type: "prepare" });
      }
      step.fire("jvm_prelaunch");
      return true;
    case "prelaunch":
      launch(step);
      return false;
    case "draining":
      tellChildToStop(step);
      return false;
    case "condemned":
      kill(step);
      return false;
    case "finishing":
      state.phase = "done";
      step.do({ type: "exit", code: state.requestedCode || state.childCode });
      return false;
    default:
      return false;
  }
}

function launch(step: Step): void {
  const { state, policy } = step;
  state.id++;
  state.child = { ...NEW_CHILD };
  step.do({ type: "launch" });
  step.enter("launched");
  step.limit("success", policy.successTime);
}
