// Reaching HotSpot's attach socket. The JVM opens it when it gets a QUIT and finds a trigger file.
// A QUIT at any other time kills it or prints a thread dump, so most of this is about when not to.

import { now } from "../../os/clock.ts";
import { linkStat, statOf } from "../../os/fs/file_system.ts";
import { close, Open, open, pathOf } from "../../os/fs/files.ts";
import { removeSafely } from "../../os/fs/safe_file.ts";
import { describeErrno, Errno, SystemError } from "../../os/libc.ts";
import { connect, peerOf, STREAM, unixAddress } from "../../os/net/sockets.ts";
import { sendSignal } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { OWN_PID } from "../../os/self.ts";
import { JDWP_LISTENER } from "../runtime/debugger.ts";
import type { CounterFile, Counters } from "./counters.ts";
import type { JvmProcess } from "./jvm_process.ts";

/** How long a sign must last, where no counter confirms it. */
const SETTLE_MS = 250;
/** How long the socket may take to appear, and so how old another tool's trigger may be. */
const OPENING_MS = 10_000;
/** After this, counters that say that the JVM is booting count for no more than its threads do. */
const BOOT_SECONDS = 60;

/** Why there is no connection. */
export type Obstacle =
  /** It is starting, or another tool is opening the socket. */
  | { type: "early" }
  /** It has yet to act on the QUIT, or to take earlier connections. */
  | { type: "slow" }
  /** `why` gives the cause and the remedy. */
  | { type: "closed"; why: string };

const EARLY: Obstacle = { type: "early" };
const SLOW: Obstacle = { type: "slow" };
const closed = (why: string): Obstacle => ({ type: "closed", why });
const LISTENER = "Attach Listener";
const DISPATCHER = "Signal Dispatch";
const OWN_TMP = "Give the container a writable /tmp of its own, such as a tmpfs";

/** Changes when the JVM acts on a QUIT in any way: by starting a thread, or by printing a dump. */
function activityOf(counters: Counters | undefined): string | undefined {
  return counters && `${counters.get("java.threads.started")} ${counters.get("sun.rt.safepoints")}`;
}

/** Whether another tool may still be waiting on this trigger file. */
function isFresh(trigger: string): boolean {
  return Math.abs(Date.now() - (linkStat(trigger)?.mtimeMs ?? 0)) < OPENING_MS;
}

export class AttachSocket {
  readonly #process: JvmProcess;
  readonly #counters: CounterFile;
  /** The socket's file. Through this it can be reached after its name is removed or taken over. */
  #handle = -1;
  #wasOpen = false;
  /** Since when nothing has spoken against a QUIT. */
  #readySince: number | undefined;
  /** A QUIT that has opened nothing yet. No second one follows it. */
  #quit: { trigger: string; at: number; activity?: string; isFirst: boolean } | undefined;
  /** When a listener was first seen without its socket, which it may be about to open. */
  #listenerSeen: number | undefined;
  #isDisabled: boolean | undefined;

  constructor(process: JvmProcess, counters: CounterFile) {
    this.#process = process;
    this.#counters = counters;
  }

  /** A connected descriptor, or what stands in the way just now. It never waits. */
  connect(): number | Obstacle {
    const process = this.#process;
    const held = this.#handle < 0 ? undefined : this.#connectTo(pathOf(this.#handle));
    if (held !== undefined) return held;
    const { tmp } = process;
    const pid = process.status("NSpid").at(-1) ?? process.pid;
    const path = `${tmp}/.java_pid${pid}`;
    const handle = process.asOwner(() => open(path, Open.PATH | Open.NO_FOLLOW));
    const isSocket = statOf(handle)?.kind === "socket";
    const result = isSocket ? this.#connectTo(pathOf(handle)) ?? this.#connectTo(path) : undefined;
    if (typeof result === "number") {
      this.close();
      this.#handle = handle;
      this.#wasOpen = true;
      return result;
    }
    if (handle >= 0) close(handle);
    return result ?? (this.#quit ? this.#awaitOpening() : this.#open(tmp, pid, handle >= 0));
  }

  /** Undefined unless this very JVM listens there. */
  #connectTo(path: string): number | Obstacle | undefined {
    try {
      const fd = this.#process.asOwner(() => connect(unixAddress(path), STREAM));
      // gVisor names the caller as every peer.
      if ([this.#process.pid, OWN_PID].includes(peerOf(fd).pid)) return fd;
      close(fd);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      // A full backlog, or our own shortage, says nothing against the socket.
      if (error.errno === Errno.EAGAIN) return SLOW;
      if (error.errno === Errno.EMFILE || error.errno === Errno.ENFILE) return EARLY;
    }
  }

  #open(tmp: string, pid: string | number, isNameTaken: boolean): Obstacle {
    const process = this.#process;
    const counters = this.#counters.read();
    const obstacle = this.#obstacleToQuit(counters, isNameTaken);
    if (obstacle) {
      this.#readySince = undefined;
      return obstacle;
    }
    // A JVM that is exiting has closed its socket too.
    const isCertain = counters?.get("sun.rt.createVmEndTime") && !this.#wasOpen;
    if (!isCertain && now() - (this.#readySince ??= now()) < SETTLE_MS) return EARLY;

    const isFirst = !process.threads().has(LISTENER);
    const trigger = `${tmp}/.attach_pid${pid}`;
    return process.asOwner(() => {
      // jcmd prefers the JVM's working folder for its trigger.
      if (isFresh(`/proc/${process.pid}/cwd/.attach_pid${pid}`)) return EARLY;
      if (linkStat(trigger) && !isFresh(trigger)) removeSafely(trigger);
      const fd = open(trigger, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, 0o600);
      if (fd === -Errno.EEXIST && (isFresh(trigger) || !linkStat(trigger))) return EARLY;
      if (fd < 0) return closed(`/tmp cannot be written (${describeErrno(fd)}). ${OWN_TMP}`);
      const isHonoured = [0, process.uid].includes(statOf(fd)!.uid);
      close(fd);
      // Another tool may have opened the socket, and removed its trigger, since the last look.
      if (!isNameTaken && linkStat(`${tmp}/.java_pid${pid}`)) {
        removeSafely(trigger);
        return EARLY;
      }
      if (!isHonoured || sendSignal(process.pid, Signal.QUIT) < 0) {
        removeSafely(trigger);
        return closed("it is another user's. Run the init as that user, or with CAP_SETUID");
      }
      this.#quit = { trigger, at: now(), activity: activityOf(counters), isFirst };
      return SLOW;
    });
  }

  #obstacleToQuit(counters: Counters | undefined, isNameTaken: boolean): Obstacle | undefined {
    const process = this.#process;
    const threads = process.threads();
    if (!threads.has("VM Thread") && process.kind() === "other") {
      return closed("it is not HotSpot. Use --jvm, which works with any JVM");
    }
    const isBooting = counters?.get("sun.rt.createVmEndTime") === 0;
    if (isBooting && (process.ageSeconds < BOOT_SECONDS || threads.has(JDWP_LISTENER))) {
      return EARLY;
    }
    const capabilities = counters?.get("sun.rt.jvmCapabilities");
    if (
      capabilities ? `${capabilities}`[0] === "0" : this.#isDisabled ??= disablesAttach(process)
    ) {
      return closed("it has -XX:+DisableAttachMechanism. Remove that option, or use --jvm");
    }
    const isListening = this.#wasOpen || threads.has(LISTENER);
    // gVisor shows no handlers. The JVM starts this thread only to handle signals.
    const catchesQuit = process.status("SigCgt").length > 0
      ? process.hasSignal("SigCgt", Signal.QUIT)
      : threads.has(DISPATCHER);
    if (!catchesQuit) {
      // With -Xrs, the JVM opens its socket as it starts, or never.
      const hasBooted = threads.has("Reference Handl") || !threads.has("VM Thread");
      return this.#wasOpen || hasBooted && process.ageSeconds > OPENING_MS / 1000
        ? closed(`it has -Xrs, and its attach socket is missing. ${OWN_TMP}, or remove -Xrs`)
        : EARLY;
    }
    // Newer JVMs catch QUIT early in their boot, and drop it.
    const isNamed = threads.has("VM Thread") || !counters && process.ageSeconds < 2;
    if (isNamed && !threads.has(DISPATCHER)) return EARLY;
    if (process.state?.toUpperCase() === "T") return SLOW;
    if (!isListening) return undefined;
    if (!this.#wasOpen && now() - (this.#listenerSeen ??= now()) < 4 * SETTLE_MS) return EARLY;
    // Only a newer JVM opens its socket again, and only if the name is free. This thread came in 16.
    if (isNameTaken || !threads.has("Monitor Deflati")) {
      return closed(`its attach socket was removed or replaced. ${OWN_TMP}`);
    }
  }

  /** The trigger stays, since a JVM that acts on the QUIT later would otherwise print a dump. */
  #awaitOpening(): Obstacle {
    const { at, activity, isFirst } = this.#quit!;
    // The QUIT has worked. A JVM of the same pid that boots in another container removes the socket.
    if (isFirst && this.#process.threads().has(LISTENER)) {
      this.close();
      return EARLY;
    }
    const isStuck = activity !== undefined && activity === activityOf(this.#counters.read());
    if (isStuck || this.#process.state === "T") return SLOW;
    // The debug agent may hold every thread until a debugger comes.
    const isDue = now() - at > OPENING_MS && !this.#process.threads().has(JDWP_LISTENER);
    return isDue ? closed(`it opened no attach socket. ${OWN_TMP}`) : EARLY;
  }

  close(): void {
    if (this.#handle >= 0) close(this.#handle);
    const process = this.#process;
    // The path through /proc ends with the JVM.
    const trigger = process.state
      ? this.#quit?.trigger
      : this.#quit?.trigger.replace(/^\/proc\/\d+\/root/, "");
    if (trigger) process.asOwner(() => removeSafely(trigger));
    this.#handle = -1;
    this.#quit = this.#readySince = undefined;
  }
}

/** For a JVM with no counters: whether its words, its variables or a file that they name say so. */
function disablesAttach(process: JvmProcess): boolean {
  const given = `${process.read("cmdline")}\0${process.read("environ")}`;
  const files = [...given.matchAll(/[\0 =](?:@|-XX:(?:VMOptionsFile|Flags)=)([^\0 ]+)/g)]
    .slice(0, 16).map(([, path]) => process.read(path[0] === "/" ? path : `cwd/${path}`));
  return [given, ...files].some((text) => text.includes("+DisableAttachMechanism"));
}
