// What a report says about its incident, in JSON and in words.

import type { GroupMemory } from "../../os/process/cgroup.ts";

export interface Failure {
  /** docs/incidents.md lists the kinds. */
  kind: string;
  /** ISO 8601, in UTC. */
  time: string;
  cause: string;
}

/** summary.json. Fields may be added, but none changes its meaning. */
export interface Summary extends Failure {
  /** The failures that followed from the first, such as a failed stop after a deadlock. */
  followedBy: Failure[];
  version: string;
  name: string;
  host: string;
  jvmId: number | null;
  jvmPid: number | null;
  jvmUptimeSeconds: number | null;
  /** Null if the JVM was still running when the report was written. */
  exitCode: number | null;
  signal: string | null;
  memory: GroupMemory | null;
  /** The other files of the report. */
  files: string[];
  /** What the report lacks, and why. */
  notes: string[];
}

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MB`;
}

function memoryInWords({ usedBytes, limitBytes, peakBytes, oomKills }: GroupMemory): string {
  const limit = limitBytes === null ? "no limit" : `a limit of ${megabytes(limitBytes)}`;
  const peak = peakBytes === null ? "" : ` Its peak, with caches, was ${megabytes(peakBytes)}.`;
  return `The container used ${megabytes(usedBytes)} of memory, with ${limit}.${peak} ` +
    `OOM kills in it so far: ${oomKills}.`;
}

function jvmInWords({ jvmId, jvmPid, jvmUptimeSeconds, exitCode, signal }: Summary): string {
  const ending = signal ? `It died of ${signal}.` : `It exited with code ${exitCode}.`;
  return `The process of launch ${jvmId}, pid ${jvmPid}, had run for ${jvmUptimeSeconds} s. ` +
    (exitCode === null ? "It was left running." : ending);
}

export function inWords(summary: Summary): string {
  const { name, host, time, kind, cause, followedBy, jvmId, memory, files, notes } = summary;
  return [
    `Incident of ${name} on ${host} at ${time}: ${kind.replace("_", " ")}`,
    "",
    cause,
    ...followedBy.map((later) => `Then, at ${later.time}: ${later.cause}`),
    ...jvmId === null ? [] : [jvmInWords(summary)],
    ...memory ? [memoryInWords(memory)] : [],
    "",
    `Files: ${files.join(", ") || "none"}`,
    ...notes,
    "",
  ].join("\n");
}
