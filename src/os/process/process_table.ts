// The processes that /proc lists. Every pid here is as /proc spells it: see `pidInProc`.

import { listFolder } from "../fs/file_system.ts";
import { readFile, readSmallFile } from "../fs/files.ts";
import { Errno, isAbsence, SystemError } from "../libc.ts";

/** In a mask of signals. */
const KILL_BIT = 1 << 8;

/** What /proc/PID/stat says. */
interface ProcessStat {
  pid: number;
  /** One letter: "Z" for a zombie, "T" for a stopped process, and so on. */
  state: string;
  parent: number;
  group: number;
  /** CPU time, in hundredths of a second. */
  userTicks: number;
  systemTicks: number;
  threads: number;
  /** With the pid, it tells this process from a later one. */
  startTime: string;
  virtualBytes: number;
  residentPages: number;
}

/** Undefined if there is no such process. */
export function processStat(pid: number | undefined): ProcessStat | undefined {
  const line = readSmallFile(`/proc/${pid}/stat`);
  if (!line || pid === undefined) return undefined;
  // The name, in parentheses, is field 2 and may hold anything. The numbers are those of proc(5).
  const fields = line.slice(line.lastIndexOf(")")).split(" ", 23);
  const field = (number: number) => fields[number - 2];
  return {
    pid,
    state: field(3),
    parent: Number(field(4)),
    group: Number(field(5)),
    userTicks: Number(field(14)),
    systemTicks: Number(field(15)),
    threads: Number(field(20)),
    startTime: field(22),
    virtualBytes: Number(field(23)),
    residentPages: Number(field(24)),
  };
}

/** A zombie, which has no command line, counts as dead. One that cannot be looked at does not. */
export function isAlive(pid: number | undefined): boolean {
  try {
    return readFile(`/proc/${pid}/cmdline`, 0).length > 0;
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return pid !== undefined && !isAbsence(error.errno) && error.errno !== Errno.ESRCH;
  }
}

/** Whether it has had a KILL and still holds memory. The signal stays pending to the end. */
export function isBeingKilled(pid: number): boolean {
  const status = readSmallFile(`/proc/${pid}/status`) ?? "";
  const pending = parseInt(status.match(/^ShdPnd:\t\w{12}(\w{4})/m)?.[1] ?? "0", 16);
  const isOver = status.includes("\nState:\tZ") && status.includes("\nThreads:\t1\n");
  return (pending & KILL_BIT) !== 0 && !isOver;
}

export function allProcesses(): ProcessStat[] {
  return listFolder("/proc").filter(Number).flatMap((name) => processStat(Number(name)) ?? []);
}

/** Those that are not zombies. */
export function livingProcesses(): ProcessStat[] {
  return allProcesses().filter(({ state }) => state !== "Z");
}

/** The pids under `root`, parents first. What hangs from a process not in `table` is left out. */
export function descendantsIn(table: readonly ProcessStat[], root: number): number[] {
  const children = Map.groupBy(table, ({ parent }) => parent);
  const family = new Set(children.get(root));
  for (const { pid } of family) children.get(pid)?.forEach((child) => family.add(child));
  return [...family].map(({ pid }) => pid);
}
