// Owns every wait: the children that we started, and the orphans that come to us.

import { POLLIN } from "../../os/fs/files.ts";
import type { Loop } from "../../os/loop.ts";
import { becomeSubreaper, type Ending, ownChildren, waitAny } from "../../os/process/processes.ts";
import { readSignals } from "../../os/process/signals.ts";
import { OWN_PID } from "../../os/self.ts";

/** A storm of orphans must not keep the loop from its other work. */
const MAX_PER_TURN = 1024;

export interface Parent {
  onEnd(ending: Ending): void;
  onStop?(signal: number): void;
}

interface ReaperListener {
  onOrphan(pid: number): void;
  /** After each round; `anyLeft` is whether any child remains. */
  onReaped(anyLeft: boolean): void;
}

export class Reaper {
  /** What a script started before it exec'd us, such as the `tee` that reads our output. */
  readonly inherited = new Set<number>();
  /** Side processes, which the sweep between two children leaves alone, with all below them. */
  readonly spared = new Set<number>();
  /** The application's detached children, which not even the last sweep ends. */
  readonly detached = new Set<number>();
  orphansReaped = 0;
  readonly #listener: ReaperListener;
  readonly #parents = new Map<number, Parent>();
  readonly #again;

  /** `signals` becomes readable on SIGCHLD. */
  constructor(loop: Loop, signals: number, listener: ReaperListener) {
    this.#listener = listener;
    if (OWN_PID !== 1) becomeSubreaper();
    this.#again = loop.timer(() => this.#reap());
    loop.watch(signals, POLLIN, () => {
      readSignals(signals);
      this.#reap();
    });
    if (waitAny() === "none") return;
    for (const pid of ownChildren()) this.inherited.add(pid);
    // Some may be zombies already, whose signal is long gone.
    this.reapSoon();
  }

  expect(pid: number, parent: Parent): void {
    this.#parents.set(pid, parent);
  }

  /** It counts as an orphan from now on. */
  forget(pid: number): void {
    this.#parents.delete(pid);
  }

  /** Whether a child is here for a known reason, and so is not something that was left behind. */
  knows(pid: number): boolean {
    return [this.#parents, this.inherited, this.spared, this.detached].some((set) => set.has(pid));
  }

  reapSoon(): void {
    this.#again.set(0);
  }

  #reap(): void {
    for (let i = 0; i < MAX_PER_TURN; i++) {
      const change = waitAny();
      if (typeof change === "string") return this.#listener.onReaped(change === "running");
      const parent = this.#parents.get(change.pid);
      if ("stoppedBy" in change) {
        parent?.onStop?.(change.stoppedBy);
        continue;
      }
      for (const set of [this.inherited, this.spared, this.detached]) set.delete(change.pid);
      if (parent) {
        this.#parents.delete(change.pid);
        parent.onEnd(change.ended);
      } else {
        this.orphansReaped++;
        this.#listener.onOrphan(change.pid);
      }
    }
    this.reapSoon();
  }
}
