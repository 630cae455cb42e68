// Who is at the other end of the control socket. Its name is visible to every container that shares
// the network, and anybody can take a name like it, so each side asks the kernel about the other.

import { stat } from "../os/fs/file_system.ts";
import { close, readSmallFile } from "../os/fs/files.ts";
import { isSameFile } from "../os/fs/safe_file.ts";
import { peerHandle, peerOf, senderOf } from "../os/net/sockets.ts";
import { pidInProc, signalProcess } from "../os/process/processes.ts";
import { withFileIds } from "../os/process/users.ts";
import { OWN_PID } from "../os/self.ts";
import { pidNamespaceOf } from "../os/system.ts";

const DEFAULT_OVERFLOW_USER = 65534;

export interface Peer {
  pid: number;
  /** Undefined for a user who has no number in our user namespace. */
  uid: number | undefined;
}

/**
 * Asked for a socket's peer, gVisor describes the asker. It does name the sender of each message,
 * so there the init sends a greeting, and each side identifies the other once something has come.
 */
export function needsGreeting(socket: number): boolean {
  return peerOf(socket).pid === OWN_PID;
}

/** Undefined unless the peer is proved to be in our own PID namespace. */
export function identify(socket: number): Peer | undefined {
  const { pid, uid } = needsGreeting(socket) ? senderOf(socket) : peerOf(socket);
  // The kernel gives 0 for a process that is neither in our namespace nor in one below it.
  if (pid <= 0 || !isAtOurDepth(socket, pid)) return undefined;
  return { pid, uid: isRealUser(uid, pid) ? uid : undefined };
}

/**
 * The kernel shows a process's executable to its own user, and to root only with CAP_SYS_PTRACE,
 * which containers lack. So root looks under that user's file ids. Unlike the real and effective
 * ids, those give the user no right to signal or trace this process.
 */
export function runsThisProgram(pid: number): boolean {
  const ours = stat("/proc/self/exe");
  const isOurs = () => isSameFile(ours, stat(`/proc/${pid}/exe`));
  if (isOurs()) return true;
  const owner = stat(`/proc/${pid}`);
  return owner !== undefined && withFileIds(owner, isOurs);
}

/** Tells a process beside us from one in a container below us, which has a pid here too. */
function isAtOurDepth(socket: number, pid: number): boolean {
  const ours = depthIn("/proc/self/status");
  const theirs = depthByHandle(socket, pid);
  if (ours !== undefined && theirs !== undefined) return ours === theirs;
  // Before Linux 5.5 a process can only be looked up by number, in a /proc that numbers it as we do.
  if (pidInProc() !== OWN_PID) return false;
  if (ours !== undefined) return ours === depthIn(`/proc/${pid}/status`);
  // Before Linux 4.1 there is no NSpid, and only a process's own user may see its namespace.
  const namespace = pidNamespaceOf(pid);
  return namespace ? namespace === pidNamespaceOf("self") : procDevice(pid) === procDevice("self");
}

/** Which /proc a process has. A container mounts its own, and any user may see that. */
function procDevice(pid: number | "self"): string | undefined {
  const mounts = (readSmallFile(`/proc/${pid}/mountinfo`) ?? "").split("\n");
  return mounts.map((line) => line.split(" ")).findLast((fields) => fields[4] === "/proc")?.[2];
}

/** A pidfd works where /proc hides other users' processes, or belongs to an outer namespace. */
function depthByHandle(socket: number, pid: number): number | undefined {
  const fd = peerHandle(socket, pid);
  if (fd < 0) return undefined;
  const depth = depthIn(`/proc/self/fdinfo/${fd}`);
  close(fd);
  return depth;
}

/** In how many namespaces the process has a pid. It is 0 for one that has ended. */
function depthIn(path: string): number | undefined {
  const pids = readSmallFile(path)?.match(/^NSpid:(.*)/m)?.[1].trim().split(/\s+/);
  return pids?.filter((pid) => Number(pid) > 0).length;
}

/**
 * Every user who is not mapped into our user namespace is shown under one number, usually that of
 * `nobody`. Being allowed to signal the process tells the real one from those.
 */
function isRealUser(uid: number, pid: number): boolean {
  const overflow = Number(readSmallFile("/proc/sys/kernel/overflowuid") ?? DEFAULT_OVERFLOW_USER);
  return uid !== overflow || signalProcess(pid, 0);
}
