// Asks the JVM for its figures, without letting a slow or hung one keep anybody waiting.

import type { JvmAccess } from "../../jvm/access.ts";
import type { JvmMetrics } from "../../jvm/metrics.ts";
import type { Loop, Timer } from "../../os/loop.ts";

/** Well within the 10 s after which Prometheus gives up on a scrape. */
const PATIENCE_MS = 2000;

type OnFigures = (figures: JvmMetrics | undefined) => void;

export class JvmFigures {
  readonly #timeout: Timer;
  readonly #waiting: OnFigures[] = [];

  constructor(loop: Loop) {
    this.#timeout = loop.timer(() => this.#answer(undefined));
  }

  /** Calls back once. Those who ask while a question is open share its answer. */
  ask(jvm: JvmAccess, listener: OnFigures): void {
    if (this.#waiting.push(listener) > 1) return;
    this.#timeout.set(PATIENCE_MS);
    jvm.requestMetrics((figures) => this.#answer(figures));
  }

  #answer(figures: JvmMetrics | undefined): void {
    this.#timeout.clear();
    for (const listener of this.#waiting.splice(0)) listener(figures);
  }
}
