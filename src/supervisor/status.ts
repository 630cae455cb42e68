// The init's state as others see it: status files, the control socket, HTTP and STATS.

import type { Status } from "../control/status.ts";
import type { Phase, State } from "../lifecycle/types.ts";
import { now } from "../os/clock.ts";
import { processUsage } from "../os/process/usage.ts";
import { OWN_PID } from "../os/self.ts";
import { VERSION } from "../version.ts";
import type { MainChild } from "./child/main_child.ts";
import type { Context } from "./context.ts";

const STUCK_SECONDS = 10;

const JVM_STATES: Partial<Record<Phase, string>> = {
  launched: "LAUNCHING",
  starting: "STARTING",
  running: "STARTED",
  draining: "STOPPING",
  stopping: "STOPPING",
  exiting: "STOPPED",
  condemned: "KILLING",
  killed: "KILLING",
};

function jvmStateOf({ phase }: State): string {
  return JVM_STATES[phase] ?? "DOWN";
}

function initStateOf({ phase, goal, child, everStarted }: State): string {
  if (goal === "exit") return "STOPPING";
  if (phase === "paused" || child.paused) return "PAUSED";
  if (goal === "pause") return "PAUSING";
  return everStarted ? "STARTED" : "STARTING";
}

function whyNotReady(state: State): string | null {
  if (state.goal === "exit") return state.phase === "draining" ? "draining" : "stopping";
  if (state.goal === "pause" || state.phase === "paused" || state.child.paused) return "paused";
  if (state.phase !== "running") {
    return state.id > 1 || state.goal === "restart" ? "restarting" : "starting";
  }
  if (state.child.link === "lost") return "the JVM has closed its connection";
  const isLate = state.child.unanswered > 1 && !state.timeoutsSuspended;
  return isLate || state.child.hung ? "the JVM does not answer pings" : null;
}

/** Once the relay is full, the application's writes block, whatever else looks healthy. */
function whyStuck({ relay, logger }: Pick<Context, "relay" | "logger">): string | null {
  const seconds = Math.floor(logger.stalledSeconds);
  if (!relay.isBlocked || seconds < STUCK_SECONDS) return null;
  return `the output is stuck: its destination has taken nothing for ${seconds} s`;
}

export function statusOf(context: Context, child: MainChild): Status {
  const { state, reaper, relay, logger, parts } = context;
  const status: Status = {
    version: VERSION,
    pid: OWN_PID,
    state: initStateOf(state),
    jvmState: jvmStateOf(state),
    jvmPid: child.pid ?? null,
    jvmId: state.id,
    // A hung JVM that the init is about to replace needs no help from outside.
    live: !(state.child.hung && state.phase === "running"),
    ready: false,
    reason: whyNotReady(state) ?? whyStuck(context),
    uptimeSeconds: Math.round(now()) / 1000,
    restarts: Math.max(0, state.id - 1),
    failedInvocations: state.failures,
    lastExitCode: child.lastCode ?? null,
    oomKills: child.oomKills,
    orphansReaped: reaper.orphansReaped,
    outputBytes: relay.bytesRelayed,
    lostLines: logger.lostLines,
    outputStalledSeconds: Math.round(1000 * logger.stalledSeconds) / 1000,
    probes: [],
    incidents: 0,
  };
  for (const part of parts) part.status?.(status);
  status.ready = status.reason === null;
  return status;
}

/** `noun` names the child. */
export function statistics(status: Status, noun = "JVM"): string {
  const describe = (pid: number | null) => {
    const { residentBytes = 0, threads = 0 } = processUsage(pid) ?? {};
    return `${residentBytes / 1024} kB resident, ${threads} threads`;
  };
  const { uptimeSeconds, restarts, outputBytes, pid, jvmPid } = status;
  return `Statistics: up ${Math.round(uptimeSeconds)} s, ${restarts} restarts, ` +
    `${outputBytes} bytes of output; init ${describe(pid)}; ${noun} ${describe(jvmPid)}.`;
}
