// Follows the application's JVM among a command's processes, as JVMs come and go.

import type { Loop } from "../../os/loop.ts";
import { AttachedJvm } from "./attached_jvm.ts";
import { isLauncher, jvmsAmong, jvmsUnder, mainJvm } from "./discovery.ts";
import type { JvmProcess } from "./jvm_process.ts";
import { parseThreadDump } from "./thread_dump.ts";

/** A JVM's child JVM that ends sooner than this was only a passing helper. */
const MIN_CHILD_SECONDS = 1;
const DUMP_SECONDS = 10;

export class JvmTracker {
  /** Every JVM of the last look. */
  all: readonly JvmProcess[] = [];
  /** The launcher JVMs, if any, and last the application's. */
  readonly chain: AttachedJvm[] = [];
  readonly #loop: Loop;
  readonly #onFound: (jvm: AttachedJvm) => void;
  /** The child JVM whose parent was last asked whether it is a launcher, and its age then. */
  #asked: { child: JvmProcess; age: number } | undefined;

  constructor(loop: Loop, onFound: (jvm: AttachedJvm) => void) {
    this.#loop = loop;
    this.#onFound = onFound;
  }

  /** `pids` are the command and all that it has started. */
  look(pids: readonly number[], commandPid: number | undefined): void {
    const { chain } = this;
    const all = this.all = jvmsAmong(pids, this.all);
    const present = chain[0]?.process;
    // A health check that waits for a hung JVM lasts long, and must not take its place.
    const isKept = all.includes(present) && chain.at(-1)!.isAwaited;
    const main = isKept ? present : mainJvm(all, commandPid, present);
    const stale = chain.findIndex(({ process }, i) =>
      i ? !all.includes(process) : process !== main
    );
    if (stale >= 0) this.#drop(stale);
    if (chain.length === 0 && main) this.#add(main);
    const last = chain.at(-1);
    const children = last ? jvmsUnder(all, last.process) : [];
    if (children.length === 1) this.#consider(last!, children[0]);
  }

  /** The parent may not have begun to wait yet, so it is asked again each time the age doubles. */
  #consider(parent: AttachedJvm, child: JvmProcess): void {
    const age = child.ageSeconds;
    if (age < (this.#asked?.child === child ? 2 * this.#asked.age : MIN_CHILD_SECONDS)) return;
    this.#asked = { child, age };
    parent.threadDump(DUMP_SECONDS, (text) => {
      const isCurrent = this.chain.at(-1) === parent && child.state !== undefined;
      if (isCurrent && text && isLauncher(parseThreadDump(text))) this.#add(child);
    });
  }

  #add(process: JvmProcess): void {
    const jvm = new AttachedJvm(this.#loop, process);
    this.chain.push(jvm);
    this.#onFound(jvm);
  }

  #drop(from: number): void {
    for (const jvm of this.chain.splice(from)) jvm.close();
  }

  /** Lets go of every JVM. A later look begins afresh. */
  close(): void {
    this.#drop(0);
  }
}
