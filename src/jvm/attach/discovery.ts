// Which of a command's processes is the application's JVM.

import { processStat } from "../../os/process/process_table.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { JvmProcess } from "./jvm_process.ts";
import type { ThreadDump } from "./thread_dump.ts";

/** A script's passing JVM, such as a health check, does not displace the one that is watched. */
const SETTLED_SECONDS = 3;

/** The JVMs among `pids`, oldest first. Those in `known` are not examined again. */
export function jvmsAmong(
  pids: readonly number[],
  known: readonly JvmProcess[] = [],
): JvmProcess[] {
  return pids.flatMap((pid) => {
    const old = known.find((jvm) => jvm.pid === pid && jvm.state);
    const process = old ?? new JvmProcess(pid);
    return old || process.kind() ? [process] : [];
  }).sort((a, b) => a.startTime - b.startTime || a.pid - b.pid);
}

/** Those of `jvms` whose nearest JVM ancestor is `above`, or that have none. */
export function jvmsUnder(jvms: readonly JvmProcess[], above?: JvmProcess): JvmProcess[] {
  return jvms.filter((jvm) => {
    let pid = jvm.pid;
    do pid = processStat(pid)?.parent ?? 0; while (
      pid > 1 && !jvms.some((other) => other.pid === pid)
    );
    return jvms.find((other) => other.pid === pid) === above;
  });
}

/**
 * The outermost JVM to watch: the command itself, else one that its script runs in the foreground,
 * else the oldest. A shell starts its background jobs with INT ignored.
 */
export function mainJvm(
  jvms: readonly JvmProcess[],
  commandPid: number | undefined,
  present?: JvmProcess,
): JvmProcess | undefined {
  const outermost = jvmsUnder(jvms);
  const kept = outermost.find((jvm) => jvm === present);
  const candidates = outermost.filter((jvm) =>
    !kept || jvm === kept || jvm.ageSeconds > SETTLED_SECONDS
  );
  return outermost.find((jvm) => jvm.pid === commandPid) ??
    candidates.find((jvm) => !jvm.hasSignal("SigIgn", Signal.INT)) ?? kept ?? outermost[0];
}

/** Whether a JVM's main thread only waits for a process or copies its output, as a launcher's does. */
export function isLauncher({ threads }: ThreadDump): boolean {
  const frames = threads.find(({ name }) => name === "main")?.frames ?? [];
  return frames.some((frame) => /\.waitFor\(|^java\.io\.FileInputStream\.read/.test(frame));
}
