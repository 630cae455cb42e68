// wrapper.timer.<n>: actions at set times of the day or the week.

import type { Config } from "../../config/config.ts";
import type { Schedule } from "../../config/values/schedule.ts";
import type { Action } from "../../lifecycle/actions.ts";
import { Alarm } from "../../os/alarm.ts";
import { utcOffset } from "../../os/clock.ts";
import type { Feature, Host, Part } from "../../supervisor/feature.ts";
import { Agenda } from "./agenda.ts";

interface Timer {
  number: string;
  schedule: Schedule;
  actions: Action[];
}

function wallSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

export const TIMERS: Feature = {
  check,
  // An image's build must not be cut short by the time of day.
  start: (host) => host.config.invocation.trainingOptions ? {} : new Timers(host),
};

function check({ properties, problems }: Config): void {
  for (const property of properties.all.values()) {
    const { pattern, fills: [n], value } = property;
    if (pattern !== "wrapper.timer.<n>.action" || value === undefined) continue;
    if (properties.find("wrapper.timer.<n>.interval", n)) continue;
    problems.add("warning", property, `the timer never fires. Set wrapper.timer.${n}.interval.`);
  }
}

class Timers implements Part {
  readonly #host: Host;
  readonly #alarm: Alarm;
  #agenda: Agenda<Timer> | undefined;

  constructor(host: Host) {
    this.#host = host;
    this.#alarm = new Alarm(host.loop, () => this.#ring());
    this.onReload();
  }

  /** Takes the timers from the present configuration. */
  onReload(): void {
    const { properties } = this.#host.config;
    const timers = properties.list("wrapper.timer.<n>.interval").flatMap(({ fills: [number] }) => {
      const schedule = properties.get("wrapper.timer.<n>.interval", number);
      const actions = properties.get("wrapper.timer.<n>.action", number)
        .filter((action) => action.type !== "none");
      return schedule && actions.length > 0 ? { number, schedule, actions } : [];
    });
    const maxCatchup = properties.get("wrapper.timer.max_catchup");
    // A firing that is due at this moment must not fall between the old agenda and the new.
    const doneUntil = Math.min(wallSeconds(), (this.#agenda?.due ?? Infinity) - 1);
    this.#agenda = timers.length > 0
      ? new Agenda(timers, doneUntil, maxCatchup, utcOffset)
      : undefined;
    if (this.#agenda) this.#alarm.set(this.#agenda.due);
  }

  abandon(): void {
    this.#alarm.close();
  }

  /** One firing a turn, so that catching up does not keep the loop from its other work. */
  #ring(): void {
    const { state, logger } = this.#host;
    if (!this.#agenda || state.goal === "exit") return;
    const due = this.#agenda.take(wallSeconds());
    this.#alarm.set(this.#agenda.due);
    if (!due) return;
    const { number, actions } = due.timer;
    if (due.isMissed) {
      const cause = "the clock jumped, or the init was frozen, for more than";
      return logger.log("WARN", `Timer ${number} was skipped: ${cause} wrapper.timer.max_catchup.`);
    }
    for (const action of actions) {
      this.#host.request({
        // A stop that was planned is no failure.
        action: action.type === "shutdown" ? { type: "shutdown" } : action,
        origin: "timer",
        cause: `Timer ${number} fired.`,
      });
    }
  }
}
