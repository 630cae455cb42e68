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
}
