// summary.txt: a report's summary in words, for whoever is on call.

import { inMegabytes } from "../../config/values/units.ts";
import type { ThreadDump } from "../../jvm/attach/thread_dump.ts";
import { type MemorySample, type Share, share, type Summary } from "./summary.ts";

const CHART_ROWS = 8;
const CHART_COLUMNS = 60;
const MAX_LINE_LENGTH = 200;
const MAX_COMMAND_LENGTH = 1500;
const LAST_LINES = 8;
const MAX_THREADS = 6;
const NOT_THE_APPLICATION = /^(java\.|jdk\.|sun\.|org\.tanukisoftware\.)/;

/** `output` and `threads` are masked. */
export function inWords(summary: Summary, output = "", threads?: ThreadDump): string {
  const { name, host, time, kind, cause, followedBy, likelyCause, crash, files } = summary;
  const isUnexplained = kind === "interrupted" || kind === "crash" && !crash;
  const isStuck = ["hang", "failed_stop", "probe"].includes(kind);
  return [
    [`Incident of ${name} on ${host} at ${time}: ${kind.replaceAll("_", " ")}`],
    [
      cause,
      ...followedBy.map((later) => `Then, at ${later.time}: ${later.cause}`),
      summary.jvmId !== null && runInWords(summary),
      likelyCause && `Likely, but not known: ${likelyCause}`,
    ],
    section("What to do", summary.advice),
    section("Crash", [crash?.error, crash?.frame, crash?.javaFrame && `from ${crash.javaFrame}`]),
    section(
      "Deadlocked threads",
      summary.deadlockedThreads.map(({ name, lock, holder, frame }) =>
        `"${name}" waits for ${lock}, held by "${holder}"${frame ? `, at ${frame}` : ""}`
      ),
    ),
    section("Threads in the application's code", isStuck && threads ? ownThreads(threads) : []),
    section("Last output", isUnexplained ? lastLines(output) : []),
    memoryInWords(summary),
    chart(summary.memoryHistory, summary.memory?.limitBytes ?? 0),
    section("Largest classes in the heap", table(summary.largestClasses)),
    section("Native memory, as the JVM tracks it", table(summary.nativeMemory)),
    [
      summary.command.length > 0 &&
      `Command: ${cut(summary.command.map(asWord).join(" "), MAX_COMMAND_LENGTH)}`,
      summary.java && `Java: ${summary.java}`,
    ],
    [`Files: ${files.join(", ") || "none"}`, ...summary.notes],
  ].map((lines) => lines.filter(Boolean).join("\n")).filter(Boolean).join("\n\n") + "\n";
}

function section(title: string, lines: (string | false | null | undefined)[]): string[] {
  const indented = lines.filter(Boolean).map((line) => `  ${line}`);
  return indented.length > 0 ? [`${title}:`, ...indented] : [];
}

function cut(text: string, length = MAX_LINE_LENGTH): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}...` : text;
}

function asWord(word: string): string {
  return /^\S+$/.test(word) ? cut(word) : JSON.stringify(cut(word));
}

function runInWords(summary: Summary): string {
  const { jvmId, jvmPid, jvmUptimeSeconds, exitCode, signal } = summary;
  const run = `The process of launch ${jvmId}, pid ${jvmPid}, had run for ${jvmUptimeSeconds} s.`;
  if (summary.kind === "interrupted") return run;
  if (exitCode === null) return `${run} It was left running.`;
  // A JVM that has written its crash log aborts, whatever the signal was that it crashed of.
  const isOwnEnd = !signal || summary.crash && signal === "SIGABRT";
  return `${run} ${isOwnEnd ? `It exited with code ${exitCode}.` : `It died of ${signal}.`}`;
}

function ownThreads({ threads }: ThreadDump): string[] {
  return threads.flatMap(({ name, state, frames }) => {
    const frame = frames.find((some) => !NOT_THE_APPLICATION.test(some));
    return frame ? cut(`"${name}" ${state} at ${frame}`) : [];
  }).slice(0, MAX_THREADS);
}

/** The child's own, without the frames that would crowd out an exception's message. */
function lastLines(output: string): string[] {
  return output.slice(-65536).split("\n").flatMap((line) => {
    const [, source, , ...rest] = line.split(" | ");
    const text = rest.join(" | ");
    return source?.startsWith("jvm") && /^(?!\t(at |\.\.\.))./.test(text) ? cut(text) : [];
  }).slice(-LAST_LINES);
}

function size(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes >> 10} kB` : inMegabytes(bytes);
}

function table(shares: Share[]): string[] {
  return shares.map(({ name, bytes }) => `${size(bytes).padStart(8)}  ${cut(name)}`);
}

function memoryInWords({ time, memory, jvmBytes, heap, memoryHistory }: Summary): string[] {
  const last = memoryHistory.at(-1);
  if (!last) return [];
  const age = (Date.parse(time) - last.timeMs) / 1000;
  const lines: string[] = [];
  if (memory) {
    const { usedBytes, limitBytes: limit, peakBytes: peak, oomKills } = memory;
    lines.push(
      `The container used ${inMegabytes(usedBytes)}, with ` +
        (limit ? `a limit of ${inMegabytes(limit)} (${share(usedBytes, limit)}).` : "no limit.") +
        (limit && peak ? ` Its peak, with caches, was ${inMegabytes(peak)}.` : "") +
        ` OOM kills in it so far: ${oomKills}.`,
    );
  }
  if (jvmBytes) {
    const inHeap = Math.min(last.heapBytes, jvmBytes);
    const holds = heap &&
      `the heap, by estimate; it held ${inMegabytes(heap.usedBytes)} of at most ` +
        inMegabytes(heap.maxBytes);
    lines.push(...table([
      ...holds ? [{ name: holds, bytes: inHeap }] : [],
      { name: heap ? "the rest of the JVM" : "the JVM, heap included", bytes: jvmBytes - inHeap },
      ...memory?.limitBytes
        ? [{
          name: "other processes, and files in memory",
          bytes: Math.max(0, memory.usedBytes - jvmBytes),
        }]
        : [],
    ]));
  }
  return section(age >= 0.1 ? `Memory, ${age.toFixed(1)} s before that` : "Memory", lines);
}

/** Each column shows the highest use of its stretch of time. The top is the limit, if that is near. */
function chart(samples: MemorySample[], limit: number): string[] {
  if (samples.length < 3) return [];
  const start = samples[0].timeMs;
  const span = samples.at(-1)!.timeMs - start;
  const most = Math.max(...samples.map(({ usedBytes }) => usedBytes));
  const top = most < limit / 2 ? 1.25 * most : Math.max(most, limit);
  if (span <= 0 || top <= 0) return [];
  const columnOf = ({ timeMs }: MemorySample) =>
    Math.round((CHART_COLUMNS - 1) * (timeMs - start) / span);
  const columns = Array.from(
    { length: CHART_COLUMNS },
    (_, column) =>
      samples.filter((sample) => columnOf(sample) === column)
        .sort((a, b) => b.usedBytes - a.usedBytes)[0] ??
        samples.findLast((sample) => columnOf(sample) < column),
  );
  const rows = Array.from({ length: CHART_ROWS }, (_, row) => {
    const height = top * (CHART_ROWS - row) / CHART_ROWS;
    const middle = height - top / CHART_ROWS / 2;
    const marks = columns.map(({ usedBytes, heapBytes }) =>
      usedBytes < middle ? " " : heapBytes < middle ? "o" : "#"
    );
    return `${(row % 4 === 0 ? size(height) : "").padStart(10)} |${marks.join("")}`.trimEnd();
  });
  const hasHeap = samples.some(({ heapBytes }) => heapBytes > 0);
  const legend = `the last ${(span / 1000).toFixed(1)} s${hasHeap ? "; # heap, o the rest" : ""}`;
  return [...rows, `${"0".padStart(10)} +${`- ${legend} `.padEnd(CHART_COLUMNS, "-")}`];
}
