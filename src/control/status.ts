/** What `wrapper-init status --json` prints. Fields may be added, but none changes its meaning. */
export interface Status {
  version: string;
  pid: number;
  /** STARTING, STARTED, PAUSING, PAUSED or STOPPING. */
  state: string;
  /** DOWN, LAUNCHING, STARTING, STARTED, STOPPING, STOPPED or KILLING. */
  jvmState: string;
  jvmPid: number | null;
  /** The number of the present or last JVM. */
  jvmId: number;
  live: boolean;
  ready: boolean;
  /** Why it is not ready. */
  reason: string | null;
  uptimeSeconds: number;
  restarts: number;
  failedInvocations: number;
  lastExitCode: number | null;
  oomKills: number;
  orphansReaped: number;
  outputBytes: number;
  lostLines: number;
  /** How long output has waited for a destination that takes none of it; 0 if none waits. */
  outputStalledSeconds: number;
  probes: ProbeStatus[];
  /** The incident reports that this init has written. */
  incidents: number;
  /** Only where the GC spiral guard is on and may miss a spiral: why, and the remedy. */
  gcSpiralUnguarded?: string;
  /** Only under `--watch`. */
  watch?: WatchStatus;
}

interface WatchStatus {
  /** "searching" lasts until a JVM has answered. */
  state: "searching" | "guarded" | "unguarded";
  /** The JVM's main class or jar, and its arguments. */
  jvm: string | null;
  /** Why it is unguarded, and the remedy. */
  reason: string | null;
}

export interface ProbeStatus {
  /** The n of `wrapper.init.probe.<n>`. */
  number: number;
  /** It has succeeded in the present JVM, and has not reached its threshold since. */
  passing: boolean;
  /** The failed tries in a row that count towards the threshold. */
  failures: number;
  /** All the failed tries that counted, in every JVM. */
  failuresTotal: number;
  /** Why the last try failed; null if it did not. */
  error: string | null;
}
