// Carries out what the state machine decides.

import type { Effect } from "../lifecycle/types.ts";
import { Signal } from "../os/process/signal_names.ts";
import type { MainChild } from "./child/main_child.ts";
import type { Sweeper } from "./child/sweeper.ts";
import type { Context } from "./context.ts";
import { carryOutSideAction } from "./side_actions.ts";
import type { Timeouts } from "./timeouts.ts";

/** Each child's last output is taken whatever the backlog, so past this the next one has to wait. */
const MAX_PRESSURE_AT_LAUNCH = 4 << 20;

interface Tools extends Context {
  readonly child: MainChild;
  readonly sweeper: Sweeper;
  readonly timeouts: Timeouts;
}

/** The rest change the supervisor itself, which carries them out. */
type Outward = Exclude<Effect, { type: "prepare" | "launch" | "exit" }>;

export class Effects {
  readonly #tools: Tools;
  #swept = false;

  constructor(tools: Tools) {
    this.#tools = tools;
  }

  carryOut(effect: Outward): void {
    const { child, config, flags, logger, sweeper, timeouts } = this.#tools;
    switch (effect.type) {
      case "log":
        return logger.log(effect.level, effect.text);
      case "send":
        return effect.message === "ping" ? child.access?.ping() : child.link?.send(effect.message);
      case "send_pause":
        return child.link?.sendPause(effect.paused, effect.origin);
      case "signal_stop":
        return this.#signalToEnd(
          config.form.passesSignalsOn
            ? effect.signal ?? (flags.rewrites.get(Signal.TERM) || Signal.TERM)
            : Signal.TERM,
          effect.signal === undefined,
        );
      case "kill":
        return this.#signalToEnd(Signal.KILL, true);
      case "sweep":
        return sweeper.start(() => {
          child.closeStreams();
          this.#swept = true;
          this.finishSweep();
        });
      case "hurry":
        return sweeper.hurry();
      case "set_timer":
        return timeouts.set(effect.timer, effect.seconds, effect.extend);
      case "clear_timer":
        return timeouts.clear(effect.timer);
      case "fire":
        return effect.awaitsRelease ? this.#fire(effect.event) : undefined;
      case "side_action":
        return carryOutSideAction(effect.action, this.#tools, child);
    }
  }

  /** Reports a finished sweep, once the backlog allows. Call it when the goal or the backlog changes. */
  finishSweep(): void {
    const { state, logger } = this.#tools;
    if (!this.#swept || state.goal !== "exit" && logger.pressure > MAX_PRESSURE_AT_LAUNCH) return;
    this.#swept = false;
    this.#tools.dispatch({ type: "swept" });
  }

  /** The state machine waits for the release, so that a part can take a hold first. */
  #fire(event: string): void {
    try {
      for (const part of this.#tools.parts) part.onEvent?.(event);
    } finally {
      this.#tools.dispatch({ type: "release" });
    }
  }

  #signalToEnd(signal: number, isOwnIdea: boolean): void {
    const { child } = this.#tools;
    const isSent = isOwnIdea ? child.signalWithJvms(signal) : child.signal(signal);
    if (!isSent) this.#tools.dispatch({ type: "unreachable" });
  }
}
