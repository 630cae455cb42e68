// The page that `wrapper-init diagnose` prints.

import { printable } from "../../os/text.ts";
import type { JvmMetrics } from "../metrics.ts";
import { pausedSeconds } from "./gc_debt.ts";
import { deadlockLines, type ThreadDump } from "./thread_dump.ts";

const BUSIEST_THREADS = 5;
const TOP_FRAMES = 5;

/** What the JVM gave at one moment. */
interface Snapshot {
  /** The JVM's age. */
  seconds: number;
  figures?: JvmMetrics;
  dump?: ThreadDump;
}

interface Diagnosis {
  pid: number;
  /** With its secrets masked. */
  command: string;
  /** Its version and maker. */
  java: string;
  /** The container's, in bytes. */
  memoryLimit?: number;
  /** Two snapshots, about a second apart, show what it is doing now. */
  first: Snapshot;
  last: Snapshot;
  /** Why there is no thread dump. */
  failure?: string;
}

const megabytes = (bytes: number) => bytes < 0 ? "?" : `${Math.round(bytes / 2 ** 20)} MB`;
const percent = (share: number) => `${Math.round(100 * Math.min(1, Math.max(0, share || 0)))}%`;
const row = (label: string, text: string) => `${label}:`.padEnd(11) + text;

function memoryRows({ first, last }: Diagnosis): string[] {
  const { figures } = last;
  if (!figures) return [row("Heap", "unknown")];
  const paused = pausedSeconds(figures);
  const lately = paused - pausedSeconds(first.figures ?? figures);
  return [
    row(
      "Heap",
      `${megabytes(figures.heapUsed)} used, ${megabytes(figures.heapCommitted)} committed, ` +
        `${megabytes(figures.heapMax)} at most`,
    ),
    row(
      "GC pauses",
      figures.collectors.length === 0
        ? "unknown, since the JVM has no counter file"
        : `${percent(lately / (last.seconds - first.seconds))} of the time now, ` +
          `${percent(paused / last.seconds)} since the start ` +
          `(${figures.collectors.map(({ name, count }) => `${name}: ${count}`).join(", ")})`,
    ),
  ];
}

function threadRows({ first, last, failure }: Diagnosis): string[] {
  const { dump } = last;
  if (!dump) return [row("Threads", `unknown: ${failure}`)];
  const states = [...Map.groupBy(dump.threads, ({ state }) => state)]
    .sort(([, a], [, b]) => b.length - a.length).map(([state, all]) => `${all.length} ${state}`);
  const before = new Map(first.dump?.threads.map(({ id, cpuSeconds }) => [id, cpuSeconds]));
  const busiest = dump.threads.filter(({ frames }) => frames.length > 0)
    .map((thread) => ({ ...thread, lately: thread.cpuSeconds - (before.get(thread.id) ?? 0) }))
    .sort((a, b) => b.lately - a.lately || b.cpuSeconds - a.cpuSeconds).slice(0, BUSIEST_THREADS);
  return [
    row("Threads", `${dump.threads.length}: ${states.join(", ")}`),
    row("Deadlocks", dump.deadlocked.length > 0 ? `${dump.deadlocked.length} threads` : "none"),
    ...deadlockLines(dump, false).map((line) => `  ${line}`),
    "",
    "Busiest threads:",
    ...busiest.flatMap(({ name, state, lately, cpuSeconds, frames }) => [
      `  "${name}" ${state}, ${percent(lately / (last.seconds - first.seconds))} of a CPU now, ` +
      `${cpuSeconds.toFixed(1)} s in all`,
      ...frames.slice(0, TOP_FRAMES).map((frame) => `      at ${frame}`),
    ]),
  ];
}

export function diagnosisPage(diagnosis: Diagnosis): string {
  const { pid, command, java, memoryLimit, last } = diagnosis;
  return [
    row("JVM", `pid ${pid}, up ${Math.round(last.seconds)} s`),
    row("Command", command),
    row("Java", java),
    ...memoryRows(diagnosis),
    row("Limit", memoryLimit === undefined ? "none" : `${megabytes(memoryLimit)} of memory`),
    ...threadRows(diagnosis),
  ].map((line) => `${printable(line)}\n`).join("");
}
