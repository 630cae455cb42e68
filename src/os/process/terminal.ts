// The controlling terminal, where there is one.

import { libc } from "../libc.ts";
import { OWN_PID } from "../self.ts";
import { signalGroup, signalProcess } from "./processes.ts";
import { Signal } from "./signal_names.ts";
import { setHandler, SIG_DFL, SIG_IGN } from "./signals.ts";

/** What a terminal sends to its whole foreground group, and that we catch. */
const GROUP_SIGNALS: readonly number[] = [Signal.INT, Signal.QUIT, Signal.WINCH];

const TIOCSCTTY = 0x540e;
const TIOCNOTTY = 0x5422;
const TIOCGSID = 0x5429;

export function isTerminal(fd: number): boolean {
  return libc.isatty(fd) === 1;
}

export function isControllingTerminal(fd: number): boolean {
  return libc.ioctl(fd, TIOCGSID, new Int32Array(1)) === 0;
}

/** Puts this process's group in the foreground, if stdin is its terminal. */
export function takeForeground(): void {
  libc.tcsetpgrp(0, libc.getpgrp());
}

/** Starts a session, with stdin as its terminal if that is free. */
export function leadNewSession(): void {
  libc.setsid();
  libc.ioctl(0, TIOCSCTTY, null);
}

/** Gives up the terminal on stdin. Returns whether that hung up a session that this process leads. */
export function leaveTerminal(): boolean {
  return libc.ioctl(0, TIOCNOTTY, null) >= 0 && libc.getsid(0) === OWN_PID;
}

export class Terminal {
  readonly #fd: number;
  #borrower: number | undefined;

  private constructor(fd: number) {
    this.#fd = fd;
  }

  static find(): Terminal | undefined {
    const fd = [0, 1, 2].find((fd) => libc.tcgetpgrp(fd) >= 0);
    return fd === undefined ? undefined : new Terminal(fd);
  }

  /** For a child in our own process group: Ctrl-Z then stops the two as one job. */
  share(): void {
    setHandler([Signal.TSTP, Signal.TTIN, Signal.TTOU], SIG_DFL);
  }

  /** Whether a signal that the kernel sent to us has also reached `pid`. */
  alsoSent(signal: number, pid: number): boolean {
    // A hang-up goes to the session's leader alone, and to the group only once the leader is gone.
    const isHangUp = signal === Signal.HUP || signal === Signal.CONT;
    const toGroup = isHangUp ? libc.getsid(0) !== OWN_PID : GROUP_SIGNALS.includes(signal);
    return toGroup && libc.getpgid(pid) === libc.getpgrp();
  }

  /** Puts a child's group in the foreground, if that is ours to give. */
  lendTo(group: number): void {
    // From the background, logging or taking the terminal back would otherwise raise TTOU.
    setHandler([Signal.TTIN, Signal.TTOU], SIG_IGN);
    if (libc.tcgetpgrp(this.#fd) !== libc.getpgrp()) return;
    this.#borrower = group;
    libc.tcsetpgrp(this.#fd, group);
    // A child that touched the terminal a moment too early has been stopped for it. This also undoes
    // a Ctrl-Z typed in that moment, since posix_spawn cannot hand the terminal over beforehand.
    signalGroup(group, Signal.CONT);
  }

  takeBack(): void {
    if (this.#borrower !== undefined) libc.tcsetpgrp(this.#fd, libc.getpgrp());
    this.#borrower = undefined;
  }

  /**
   * The terminal has stopped the child's group. We stop too, so that the shell above sees its job
   * stop, and carry on together. With no shell above, nobody would ever resume the child.
   */
  followStop(group: number, signal: number): void {
    const tooEarly = signal !== Signal.TSTP && libc.tcgetpgrp(this.#fd) === group;
    if (!tooEarly && OWN_PID !== 1 && libc.getsid(0) !== OWN_PID) {
      this.takeBack();
      signalProcess(OWN_PID, Signal.STOP);
      this.lendTo(group);
    }
    signalGroup(group, Signal.CONT);
  }
}
