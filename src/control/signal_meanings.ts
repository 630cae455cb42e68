// What a signal sent to the init asks for.

import type { Config } from "../config/config.ts";
import type { Action, Request } from "../lifecycle/actions.ts";
import { now } from "../os/clock.ts";
import { Signal, signalName } from "../os/process/signal_names.ts";

/** Tanuki counts wrapper.forced_shutdown.delay in these. */
const TICK_MS = 100;

const MODES = {
  RESTART: { type: "restart" },
  SHUTDOWN: { type: "shutdown" },
  PAUSE: { type: "pause" },
  RESUME: { type: "resume" },
  CLOSE_LOGFILE: { type: "close_logfile" },
} as const satisfies Record<string, Action>;

export class SignalMeanings {
  readonly #rewrites: ReadonlyMap<number, number>;
  #firstInterruptAt: number | undefined;

  /** `rewrites` come from `-r`; 0 drops a signal. */
  constructor(rewrites: ReadonlyMap<number, number>) {
    this.#rewrites = rewrites;
  }

  /** A request, or the line to log in its place. */
  meaningOf(received: number, { properties, form }: Config): Request | string {
    const sent = this.#rewrites.get(received) ?? received;
    const isJvm = !form.passesSignalsOn;
    // For a command a rewrite changes what it is sent; for a JVM, what the init acts on.
    const signal = isJvm ? sent : received;
    const ignored = `${signalName(received)} trapped, but ignored.`;
    const cause = `${signalName(received)} trapped.`;
    const request = (action: Action): Request => ({ action, origin: "signal", cause });
    if (sent === 0) return ignored;

    if (signal === Signal.TERM || signal === Signal.INT) {
      if (/TRUE|WRAPPER|BOTH/.test(properties.get("wrapper.ignore_signals"))) return ignored;
      if (isJvm && signal === Signal.INT && this.#firstInterruptAt !== undefined) {
        const gap = TICK_MS * properties.get("wrapper.forced_shutdown.delay");
        const allowed = !properties.get("wrapper.disable_forced_shutdown") &&
          now() - this.#firstInterruptAt >= gap;
        return allowed ? request({ type: "force_shutdown" }) : `${cause}  Already shutting down.`;
      }
      if (signal === Signal.INT) this.#firstInterruptAt = now();
      return request({ type: "shutdown", signal: sent, drain: signal === Signal.TERM });
    }
    if (isJvm && signal === Signal.QUIT) return request({ type: "dump" });
    const name = (["hup", "usr1", "usr2"] as const)
      .find((name) => name.toUpperCase() === signalName(signal));
    const mode = name ? properties.get(`wrapper.signal.mode.${name}`) : "FORWARD";
    if (mode === "IGNORE") return ignored;
    return request(mode === "FORWARD" ? { type: "forward", signal: sent } : MODES[mode]);
  }
}
