// One child and no event loop: fork, then take blocked signals one at a time. No handler is
// installed, so a fault of our own still ends the process, while a SEGV that was sent can be passed
// on. All this needs an engine with one thread.

import { causeOf, Errno, libc, syscall, SystemError } from "../libc.ts";
import { OWN_PID } from "../self.ts";
import { prepareExec } from "./exec.ts";
import { inheritedSignals } from "./inherited.ts";
import { type Ending, exit, signalGroup, signalProcess, waitAny } from "./processes.ts";
import { ALL_SIGNALS, Signal, signalSet } from "./signal_names.ts";
import { setHandler, SIG_DFL, SIG_IGN, SIG_SETMASK } from "./signals.ts";

const KERNEL_SIGSET_BYTES = 8;
const SIGINFO_BYTES = 128;
const SENDER_OFFSET = 16;
const TIMESPEC_BYTES = 16;
/** Every libc keeps these for its threads. */
const RESERVED_SIGNALS = [32, 33];

interface Launch {
  argv: readonly string[];
  environment: readonly string[];
  /** The child starts with no signal blocked or ignored, whatever we were started with. */
  resetsSignals?: boolean;
  /** Runs in the child, before it becomes the program. */
  prepare(): void;
  /** Reports that the program cannot be run, and returns the exit code for that. */
  onFailure(cause: string, errno: number | undefined): number;
}

interface ChildListener {
  /** CHLD is among them. */
  onSignal(signal: number): void;
  onReaped(pid: number, ending: Ending): void;
}

export class SoleChild {
  readonly #inherited = inheritedSignals();
  readonly #awaited: Uint8Array;
  #pid = 0;
  #ending: Ending | undefined;

  /** Every signal is held from now on, except `untouched`. Those in `dropped` are never taken. */
  constructor(untouched: readonly number[], dropped: readonly number[]) {
    const held = ALL_SIGNALS.filter((signal) =>
      !untouched.includes(signal) && !RESERVED_SIGNALS.includes(signal)
    );
    this.#awaited = signalSet(held.filter((signal) => !dropped.includes(signal)));
    libc.sigprocmask(SIG_SETMASK, signalSet(held), null);
    // While CHLD is ignored, the kernel throws exit codes away.
    setHandler([Signal.CHLD], SIG_DFL);
  }

  /** Returns the child's pid. Throws a {@link SystemError} if there can be no new process. */
  start({ argv, environment, resetsSignals, prepare, onFailure }: Launch): number {
    const { blocked, ignored } = this.#inherited;
    const mask = signalSet(resetsSignals ? [] : blocked);
    let exec: () => never;
    try {
      exec = prepareExec(argv, environment);
    } catch (error) {
      // The child reports it, like any later failure, and so gives the exit code.
      exec = () => {
        throw error;
      };
    }
    this.#pid = syscall("clone", Signal.CHLD);
    if (this.#pid < 0) throw new SystemError(`Cannot start '${argv[0]}'`, this.#pid);
    if (this.#pid > 0) return this.#pid;
    try {
      prepare();
      if (ignored.length > 0) setHandler(ignored, resetsSignals ? SIG_DFL : SIG_IGN);
      libc.sigprocmask(SIG_SETMASK, mask, null);
      return exec();
    } catch (error) {
      return exit(onFailure(causeOf(error), (error as Partial<SystemError>).errno));
    }
  }

  /** Throws away a signal, if it is waiting. */
  discard(signal: number): void {
    const noWait = new Uint8Array(TIMESPEC_BYTES);
    syscall("rt_sigtimedwait", signalSet([signal]), null, noWait, KERNEL_SIGSET_BYTES);
  }

  /** Returns whether anybody received it. */
  send(signal: number, toGroup: boolean): boolean {
    if (toGroup && signalGroup(this.#pid, signal)) return true;
    // A child that was forked a moment ago has no group yet. One that was reaped has no pid.
    return !this.#ending && signalProcess(this.#pid, signal);
  }

  /** Reports signals and reaps children until the child has ended. It waits for no other. */
  awaitEnd(listener: ChildListener): Ending {
    const info = new Uint8Array(SIGINFO_BYTES);
    const sender = new Int32Array(info.buffer, SENDER_OFFSET, 1);
    while (!this.#ending) {
      const signal = syscall("rt_sigtimedwait", this.#awaited, info, null, KERNEL_SIGSET_BYTES);
      // The wait is interrupted when this process is stopped and continued.
      if (signal === -Errno.EINTR) continue;
      if (signal < 0) throw new SystemError("Cannot wait for signals", signal);
      const isFromOwnWrite = signal === Signal.PIPE || signal === Signal.XFSZ;
      if (isFromOwnWrite && sender[0] === OWN_PID) continue;
      listener.onSignal(signal);
      if (signal === Signal.CHLD) this.#reap(listener);
    }
    return this.#ending;
  }

  #reap(listener: ChildListener): void {
    for (let change; typeof (change = waitAny()) === "object";) {
      if (!("ended" in change)) continue;
      if (change.pid === this.#pid) this.#ending = change.ended;
      listener.onReaped(change.pid, change.ended);
    }
  }
}
