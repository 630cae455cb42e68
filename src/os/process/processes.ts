// Waiting for, finding and signalling processes.

import { listFolder, readLink } from "../fs/file_system.ts";
import { readSmallFile } from "../fs/files.ts";
import { Errno, libc, orErrno, syscall, SystemError } from "../libc.ts";
import { OWN_PID } from "../self.ts";
import { allProcesses, descendantsIn, processStat } from "./process_table.ts";

const WNOHANG_WUNTRACED = 3;
const PR_SET_PDEATHSIG = 1;
const PR_SET_CHILD_SUBREAPER = 36;
const PR_GET_CHILD_SUBREAPER = 37;

export interface Ending {
  /** The exit code, or 128 plus the signal. */
  code: number;
  signal?: number;
}

type ChildChange = { pid: number; ended: Ending } | { pid: number; stoppedBy: number };

const status = new Int32Array(1);

/** The next child that ended or stopped; else whether any child is left. */
export function waitAny(): ChildChange | "running" | "none" {
  const pid = libc.waitpid(-1, status, WNOHANG_WUNTRACED);
  if (pid <= 0) return pid === 0 ? "running" : "none";
  const signal = status[0] & 0x7f;
  const detail = status[0] >> 8 & 0xff;
  if (signal === 0x7f) return { pid, stoppedBy: detail };
  return { pid, ended: signal ? { code: 128 + signal, signal } : { code: detail } };
}

/** Orphans then come to this process, as they would to PID 1. */
export function becomeSubreaper(): void {
  libc.prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0);
}

/** The mark lasts across exec, so whatever started us may have set it. */
export function isSubreaper(): boolean {
  const mark = new Int32Array(1);
  syscall("prctl", PR_GET_CHILD_SUBREAPER, mark);
  return mark[0] !== 0;
}

export function signalOnParentDeath(signal: number): void {
  libc.prctl(PR_SET_PDEATHSIG, signal, 0, 0, 0);
}

let retry: ((send: () => number) => number) | undefined;

/** From now on, a signal that is not permitted is sent again through `attempt`. */
export function retrySignalsWith(attempt: (send: () => number) => number): void {
  retry = attempt;
}

function kill(target: number, signal: number): number {
  const send = () => orErrno(libc.kill(target, signal));
  const result = send();
  try {
    return result === -Errno.EPERM && retry ? retry(send) : result;
  } catch (error) {
    if (error instanceof SystemError) return result;
    throw error;
  }
}

/** Returns 0 or minus the error. Signal 0 only asks whether one could be sent. */
export function sendSignal(pid: number, signal: number): number {
  return pid > 0 ? kill(pid, signal) : -Errno.ESRCH;
}

export function signalProcess(pid: number, signal: number): boolean {
  return sendSignal(pid, signal) === 0;
}

/** Group 1 is refused: to kill(2), -1 means every process. */
export function signalGroup(group: number, signal: number): boolean {
  return group > 1 && kill(-group, signal) === 0;
}

/** Our pid as /proc spells it, which differs if /proc belongs to an outer PID namespace. */
export function pidInProc(): number | undefined {
  return Number(readLink("/proc/self")) || undefined;
}

/** Those in or under `spared` are left out. None if /proc is not our namespace's. */
export function descendantsOf(root: number, spared: ReadonlySet<number> = new Set()): number[] {
  if (pidInProc() !== OWN_PID) return [];
  return descendantsIn(allProcesses().filter(({ pid }) => !spared.has(pid)), root);
}

/** The child of ours that is `pid` or an ancestor of it. Undefined if `pid` is no descendant. */
export function ownChildAbove(pid: number): number | undefined {
  if (pidInProc() !== OWN_PID) return undefined;
  for (let parent; (parent = processStat(pid)?.parent); pid = parent) {
    if (parent === OWN_PID) return pid;
  }
}

export function ownChildren(): number[] {
  if (pidInProc() !== OWN_PID) return [];
  return allProcesses().filter(({ parent }) => parent === OWN_PID).map(({ pid }) => pid);
}

/**
 * Signals every descendant but those in or under `spared`, and returns how many there are, if that
 * can be known. It walks /proc because kill(-1) would also hit what `docker exec` started, such as
 * a shell or a health check. `onRefused` hears of each that we may not signal.
 */
export function signalDescendants(
  signals: readonly number[],
  spared: ReadonlySet<number>,
  onRefused?: (pid: number) => void,
): number | undefined {
  if (pidInProc() !== OWN_PID) {
    if (OWN_PID !== 1 || spared.size > 0) return 0;
    signals.forEach((signal) => libc.kill(-1, signal));
    return undefined;
  }
  const family = descendantsOf(OWN_PID, spared);
  for (const pid of family) {
    if (signals.some((signal) => sendSignal(pid, signal) === -Errno.EPERM)) onRefused?.(pid);
  }
  return family.length;
}

/** Whether a process has a handler for a signal. True if /proc cannot tell. */
export function handlesSignal(pid: number, signal: number): boolean {
  if (pidInProc() !== OWN_PID) return true;
  const mask = readSmallFile(`/proc/${pid}/status`)?.match(/^SigCgt:\s*(\w+)$/m)?.[1];
  return mask === undefined || (BigInt(`0x${mask}`) >> BigInt(signal - 1) & 1n) === 1n;
}

/** None if /proc is not our namespace's. */
export function threadNames(pid: number): string[] {
  if (pidInProc() !== OWN_PID) return [];
  const folder = `/proc/${pid}/task`;
  return listFolder(folder).map((task) => readSmallFile(`${folder}/${task}/comm`)?.trim() ?? "");
}

/** Ends the process at once, without the engine's own shutdown. */
export function exit(code: number): never {
  libc._exit(code);
  throw new Error("_exit returned");
}

/** Dies of a real fault, which not even PID 1 survives. */
export function crash(): void {
  libc.memset(8, 0, 8);
}

/** The process group of a process, or -1. */
export function groupOf(pid: number): number {
  return libc.getpgid(pid);
}

/** Makes this process the leader of a new process group. */
export function leadNewGroup(): void {
  syscall("setpgid", 0, 0);
}

/** Unlike `OWN_PID`, it is also right after a fork. */
export function currentPid(): number {
  return libc.getpid();
}
