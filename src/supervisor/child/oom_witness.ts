// Tells whether the kernel's OOM killer ended the child. The cgroup counts its kills but names no
// victim, so a kill that the child outlives is written off as another process's.

import { close } from "../../os/fs/files.ts";
import type { Loop, Timer, Watch } from "../../os/loop.ts";
import { groupMemoryLimit, oomKills, oomNotices } from "../../os/process/cgroup.ts";
import {
  allProcesses,
  descendantsIn,
  isBeingKilled,
  processStat,
} from "../../os/process/process_table.ts";
import { pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";

/** Time for the kill to follow its notice, and for a script to pass its victim's end on. */
const SETTLE_MS = 500;
/** Where the kernel gives no notice, which is on a cgroup v1 that is mounted read-only. */
const POLL_MS = 1000;

export class OomWitness {
  readonly #timer: Timer;
  readonly #pid: () => number | undefined;
  readonly #notices = oomNotices();
  readonly #watch: Watch | undefined;
  readonly #polls: boolean;
  #writtenOff = oomKills();
  /** The count at the last look. A kill is written off one look after it is first seen. */
  #seen = this.#writtenOff;

  /** For one run of the child. */
  constructor(loop: Loop, pid: () => number | undefined) {
    this.#pid = pid;
    this.#timer = loop.timer(() => this.#look());
    this.#watch = this.#notices && loop.watch(this.#notices.fd, this.#notices.events, () => {
      // A group whose file cache is at the limit gives notices all the time.
      this.#watch!.events = 0;
      this.#look(true);
    });
    this.#polls = !this.#notices && groupMemoryLimit() !== undefined;
    if (this.#polls) this.#timer.set(POLL_MS);
  }

  /** Whether there was a kill that the child, which has now ended, did not outlive. */
  finish(): boolean {
    this.#timer.discard();
    this.#watch?.cancel();
    if (this.#notices) close(this.#notices.fd);
    return oomKills() > this.#writtenOff;
  }

  #look(isNotice = false): void {
    this.#notices?.take();
    if (this.#seen > this.#writtenOff && !this.#mayBeVictim()) this.#writtenOff = this.#seen;
    this.#seen = oomKills();
    if (isNotice || this.#seen > this.#writtenOff) this.#timer.set(SETTLE_MS);
    else if (this.#watch) this.#watch.events = this.#notices!.events;
    else if (this.#polls) this.#timer.set(POLL_MS);
  }

  /** A large process takes seconds to die, and a script may clean up after its JVM. */
  #mayBeVictim(): boolean {
    if (pidInProc() !== OWN_PID) return false;
    if ((processStat(this.#pid())?.state ?? "Z") === "Z") return true;
    return descendantsIn(allProcesses(), OWN_PID).some(isBeingKilled);
  }
}
