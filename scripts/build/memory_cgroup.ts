// A memory cgroup on this machine, v1 or v2, for the tests and the benchmark. It needs root.

import { existsSync, mkdirSync, rmdirSync, writeFileSync } from "node:fs";
import { readOrEmpty, until } from "./observe.ts";

const IS_V1 = existsSync("/sys/fs/cgroup/memory");
/** On v2, a cgroup that holds processes cannot have limited children. */
const PARENT = IS_V1
  ? `/sys/fs/cgroup/memory${readOrEmpty("/proc/self/cgroup").match(/:memory:(.*)/)?.[1]}`
  : "/sys/fs/cgroup";

export class MemoryCgroup {
  readonly #folder = `${PARENT}/wrapper-init-${crypto.randomUUID()}`;
  /** The words that run a command in it. */
  readonly entering = ["sh", "-c", 'echo $$ > "$0/cgroup.procs" && exec "$@"', this.#folder];

  constructor(megabytes: number) {
    mkdirSync(this.#folder);
    writeFileSync(this.#file("limit_in_bytes", "max"), `${megabytes}M`);
    const swap = this.#file("swappiness", "swap.max");
    if (existsSync(swap)) writeFileSync(swap, "0");
  }

  get peakMegabytes(): number {
    return Number(readOrEmpty(this.#file("max_usage_in_bytes", "peak"))) / 2 ** 20;
  }

  get hasKilled(): boolean {
    return /^oom_kill [1-9]/m.test(readOrEmpty(this.#file("oom_control", "events")));
  }

  /** Waits until its processes have gone. */
  async remove(): Promise<void> {
    await until(() => {
      try {
        rmdirSync(this.#folder);
        return true;
      } catch {
        return false;
      }
    }, `the removal of ${this.#folder}`);
  }

  #file(v1: string, v2: string): string {
    return `${this.#folder}/memory.${IS_V1 ? v1 : v2}`;
  }
}
