// wrapper.event.<event>.command: programs run, with no shell, when something happens.

import type { EventSettings } from "../../config/event_settings.ts";
import { mayRepeat } from "../../lifecycle/actions.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import type { Host } from "../../supervisor/feature.ts";
import { CommandQueue } from "./command_queue.ts";
import { EventCommand, type Firing, firingOf } from "./event_command.ts";

export class EventCommands {
  readonly #host: Host;
  readonly #queue: CommandQueue;
  readonly #lastFirings = new Map<string, Firing>();
  #skipped = 0;

  constructor(host: Host) {
    this.#host = host;
    this.#queue = new CommandQueue(host.loop);
  }

  get isIdle(): boolean {
    return this.#queue.isIdle;
  }

  fire(settings: EventSettings, variables: Map<string, string>): void {
    const { state, logger } = this.#host;
    const blocking = settings.get("command.block");
    // What steers the life cycle is never crowded out by a flood of user events.
    if (this.#queue.isFull && (!blocking || mayRepeat(settings.event))) {
      if (this.#skipped++ === 0) {
        logger.log("WARN", `Event ${settings.event}: too many commands wait.  Skipping.`);
      }
      return;
    }
    this.#reportSkipped(0);
    const isAwaited = !ACTIVE.includes(state.phase);
    const command = new EventCommand(this.#host, this.#firing(settings, variables), blocking);
    this.#queue.add(command, blocking ? this.#host.hold() : () => {}, isAwaited);
  }

  /** The init is about to exit, so nothing new starts. */
  abandon(): void {
    this.#reportSkipped(this.#queue.waitingCount);
    this.#queue.clear();
  }

  /** The firings of a flood are alike, and share one object so that thousands take little memory. */
  #firing(settings: EventSettings, variables: Map<string, string>): Firing {
    if (this.#queue.waitingCount === 0) this.#lastFirings.clear();
    const firing = firingOf(settings, variables);
    const last = this.#lastFirings.get(settings.event);
    const isAlike = last?.settings.properties === settings.properties &&
      [...variables].every(([name, value]) => last.variables.get(name) === value);
    if (isAlike) return last;
    this.#lastFirings.set(settings.event, firing);
    return firing;
  }

  #reportSkipped(more: number): void {
    const count = this.#skipped + more;
    if (count > 0) this.#host.logger.log("WARN", `Event commands that never ran: ${count}.`);
    this.#skipped = 0;
  }
}
