// A JVM that runs out of heap collects without end first, so it is often condemned as hung just
// before it begins its heap dump. The kill then waits for that dump.

import type { Timer } from "../../os/loop.ts";
import type { Host } from "../../supervisor/feature.ts";

const LOOK_MS = 500;

export class DumpReprieve {
  readonly #host: Host;
  readonly #timer: Timer;
  #release: (() => void) | undefined;

  /** `isGrowing` turns false once the dump is finished or stalls, or the JVM is gone. */
  constructor(host: Host, isGrowing: () => boolean) {
    this.#host = host;
    this.#timer = host.loop.timer(() => {
      if (isGrowing()) return this.#timer.set(LOOK_MS);
      this.#release!();
      this.#release = undefined;
    });
  }

  /** Call it when the JVM says that it begins a dump. The file may not exist yet. */
  grant(): void {
    const host = this.#host;
    if (this.#release || host.state.phase !== "condemned") return;
    host.logger.log("STATUS", "The kill waits, because the JVM is writing a heap dump.");
    this.#release = host.hold();
    this.#timer.set(LOOK_MS);
  }
}
