// The page that `wrapper-init diagnose` prints.

import { inMegabytes } from "../../config/values/units.ts";
import type { ProcessUsage } from "../../os/process/usage.ts";
import { printable } from "../../os/text.ts";
import type { JvmMetrics } from "../metrics.ts";
import { isShortOfMemory, pausedSeconds, showsSpirals } from "./gc_debt.ts";
import { deadlockLines, type ThreadDump } from "./thread_dump.ts";

const BUSIEST_THREADS = 5;
const MAX_DEADLOCKED = 10;
const TOP_FRAMES = 5;
/** Of one argument or name. A classpath alone could fill the page. */
const MAX_TEXT_LENGTH = 200;

/** What the JVM gave at one moment. */
export interface Snapshot {
  /** The clock, and the JVM's age, in seconds. */
  at: number;
  age: number;
  figures?: JvmMetrics;
  dump?: ThreadDump;
  usage?: ProcessUsage;
}

interface Diagnosis {
  pid: number;
  /** With its secrets masked. */
  command: readonly string[];
  java: string;
  /** The container's, in bytes. */
  memoryLimit?: number;
  /** Two snapshots, about a second apart, show what it is doing now. */
  first: Snapshot;
  last: Snapshot;
  /** Where there is no dump: the threads that the kernel sees running. */
  running: readonly string[];
  otherPids: readonly number[];
  /** Takes the secrets out of a thread's name. */
  mask(text: string): string;
}

const percent = (share: number, most = 1) =>
  `${Math.round(100 * Math.min(most, Math.max(0, share || 0)))}%`;
const row = (label: string, text: string) => `${label}:`.padEnd(11) + text;
const shortened = (text: string) =>
  text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}...` : text;
const isApplicationFrame = (frame: string) => !/^(javax?|jdk|sun)\./.test(frame);

/** The JDK's own frames can fill the top of a stack, so the first of the application's follows. */
function frameLines(frames: string[]): string[] {
  const lines = frames.map((frame) => `      at ${frame}`);
  const own = frames.findIndex(isApplicationFrame);
  const gap = own > TOP_FRAMES ? ["      ..."] : [];
  return [...lines.slice(0, TOP_FRAMES), ...own >= TOP_FRAMES ? [...gap, lines[own]] : []];
}

function duration(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 2) return `${Math.round(seconds)} s`;
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function heapText({ figures }: Snapshot): string {
  if (!figures) return "unknown";
  const { heapUsed, heapCommitted, heapMax } = figures;
  const share = heapMax > 0 ? ` (${percent(heapUsed / heapMax)})` : "";
  return `${inMegabytes(heapUsed)} used of ${inMegabytes(heapMax)}${share}, ` +
    `${inMegabytes(heapCommitted)} committed`;
}

function pauseRows({ first, last }: Diagnosis): string[] {
  const { figures } = last;
  if (!figures?.collectors.length) {
    return [row("GC pauses", "unknown, since the JVM has no counter file")];
  }
  const paused = pausedSeconds(figures);
  const share = (paused - pausedSeconds(first.figures ?? figures)) / (last.at - first.at);
  const counts = figures.collectors.map(({ name, count }) => `${name}: ${count}`).join(", ");
  const rows = [row(
    "GC pauses",
    `${percent(share)} of the time now, ${percent(paused / last.age)} since the start (${counts})`,
  )];
  if (!showsSpirals(figures)) rows.push("  ZGC also stalls threads, which counts as no pause.");
  else if (share > 0.5 && isShortOfMemory(first.figures!, figures)) {
    rows.push("  The JVM is short of memory. Raise the heap, or look for a leak.");
  }
  return rows;
}

function deadlockRows(dump: ThreadDump, mask: Diagnosis["mask"]): string[] {
  const { length } = dump.deadlocked;
  const named = (name: string) => shortened(mask(name));
  const shown = dump.deadlocked.slice(0, MAX_DEADLOCKED)
    .map((thread) => ({ ...thread, name: named(thread.name), holder: named(thread.holder) }));
  return [
    row("Deadlocks", length > 0 ? `${length} threads` : "none"),
    ...deadlockLines({ ...dump, deadlocked: shown }, false)
      .flatMap((line, i) => [`  ${line}`, ...frameLines(shown[i].frames)]),
  ];
}

function threadRows({ first, last, running, mask }: Diagnosis): string[] {
  const { dump } = last;
  if (!dump) {
    const names = running.map(mask).join(", ") || "none";
    return [
      row("Threads", `${last.usage?.threads ?? "?"}; the kernel sees these running: ${names}`),
    ];
  }
  const states = [...Map.groupBy(dump.threads, ({ state }) => state)]
    .sort(([, a], [, b]) => b.length - a.length).map(([state, all]) => `${all.length} ${state}`);
  const before = new Map(first.dump?.threads.map(({ id, cpuSeconds }) => [id, cpuSeconds]));
  const ranked = dump.threads.filter(({ frames }) => frames.length > 0).map((thread) => {
    const lately = thread.cpuSeconds - (before.get(thread.id) ?? 0);
    return { ...thread, share: lately / (last.at - first.at) };
  }).sort((a, b) => b.share - a.share);
  const busy = ranked.filter(({ share }) => share >= 0.005);
  // The JDK's housekeeping threads, which never did much, would only fill the page.
  const shown = busy.length > 0 ? busy : ranked
    .filter(({ cpuSeconds, frames }) => cpuSeconds >= 0.1 || frames.some(isApplicationFrame))
    .sort((a, b) => b.cpuSeconds - a.cpuSeconds);
  return [
    row("Threads", `${dump.threads.length}: ${states.join(", ")}`),
    ...deadlockRows(dump, mask),
    "",
    busy.length > 0
      ? "Busiest threads:"
      : "Busiest threads since the start (none is getting CPU time now):",
    ...shown.slice(0, BUSIEST_THREADS).flatMap(({ name, state, share, cpuSeconds, frames }) => [
      `  "${shortened(mask(name))}" ${state}, ${percent(share)} of a CPU now, ` +
      `${cpuSeconds.toFixed(1)} s in all`,
      ...frameLines(frames),
    ]),
  ];
}

export function diagnosisPage(diagnosis: Diagnosis): string {
  const { pid, command, java, memoryLimit, first, last, otherPids } = diagnosis;
  const cpuOf = ({ usage }: Snapshot) => usage ? usage.userSeconds + usage.systemSeconds : NaN;
  const cpuShare = (cpuOf(last) - cpuOf(first)) / (last.at - first.at);
  const limit = memoryLimit === undefined ? "no limit" : `a limit of ${inMegabytes(memoryLimit)}`;
  const others = otherPids.length > 0 ? `. Other JVMs, for --pid: ${otherPids.join(", ")}` : "";
  return [
    row("JVM", `pid ${pid}, up ${duration(last.age)}${others}`),
    row("Command", command.map(shortened).join(" ")),
    row("Java", java),
    row("Heap", heapText(last)),
    row("Memory", `${inMegabytes(last.usage?.residentBytes)} resident; the container has ${limit}`),
    row("CPU", `${percent(cpuShare, Infinity)} of one CPU now`),
    ...pauseRows(diagnosis),
    ...threadRows(diagnosis),
  ].map((line) => `${printable(line)}\n`).join("");
}
