// wrapper.event.<event>.command: programs run, with no shell, when something happens.

import type { EventSettings } from "../../config/event_settings.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import type { Host } from "../feature.ts";
import { CommandQueue } from "./command_queue.ts";
import { EventCommand, type Order, orderFor } from "./event_command.ts";
import { mayRepeat } from "../../lifecycle/actions.ts";

export class EventCommands {
  readonly #host: Host;
  readonly #queue: CommandQueue;
  readonly #lastOrders = new Map<string, Order>();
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
    const command = new EventCommand(this.#host, this.#order(settings, variables), blocking);
    this.#queue.add(command, blocking ? this.#host.hold() : () => {}, isAwaited);
  }

  /** The init is about to exit, so nothing new starts. */
  abandon(): void {
    this.#reportSkipped(this.#queue.waitingCount);
    this.#queue.clear();
  }

  /** The firings of a flood are alike, and share one order so that thousands take little memory. */
  #order(settings: EventSettings, variables: Map<string, string>): Order {
    if (this.#queue.waitingCount === 0) this.#lastOrders.clear();
    const order = orderFor(settings, variables);
    const last = this.#lastOrders.get(settings.event);
    const isAlike = last?.settings.properties === settings.properties &&
      [...variables].every(([name, value]) => last.variables.get(name) === value);
    if (isAlike) return last;
    this.#lastOrders.set(settings.event, order);
    return order;
  }

  #reportSkipped(more: number): void {
    const count = this.#skipped + more;
    if (count > 0) this.#host.logger.log("WARN", `Event commands that never ran: ${count}.`);
    this.#skipped = 0;
  }
}
