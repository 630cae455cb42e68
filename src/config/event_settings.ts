// Reading wrapper.event.<event>.*, where `default` stands in for what an event does not set.

import type { Properties, Property, Value } from "./properties.ts";
import { OPT_IN_EVENTS } from "./table/events.ts";
import type { Name } from "./table/table.ts";

type EventName = Extract<Name, `wrapper.event.<event>.${string}`>;
type SuffixOf<N> = N extends `wrapper.event.<event>.${infer Suffix}` ? Suffix : never;
export type Suffix = SuffixOf<EventName>;
type NameOf<S extends Suffix> = Extract<EventName, `wrapper.event.<event>.${S}`>;

/** The settings that make an event do something. The others only say how. */
const SWITCHES: readonly Suffix[] = ["command.argv.<n>", "email", "message", "loglevel"];

export class EventSettings {
  readonly event: string;
  readonly properties: Properties;

  constructor(properties: Properties, event: string) {
    this.properties = properties;
    this.event = event;
  }

  /** The event's own definition, or else the default event's. */
  find(suffix: Suffix, ...fills: string[]): Property | undefined {
    const name = `wrapper.event.<event>.${suffix}` as const;
    return this.properties.find(name, this.event, ...fills) ??
      (this.#inherits(suffix) ? this.properties.find(name, "default", ...fills) : undefined);
  }

  #inherits(suffix: Suffix): boolean {
    return !OPT_IN_EVENTS.includes(this.event) || !SWITCHES.includes(suffix);
  }

  get<S extends Suffix>(suffix: S, ...fills: string[]): Value<NameOf<S>> {
    const event = this.find(suffix, ...fills)?.fills[0] ?? this.event;
    return this.properties.get(`wrapper.event.<event>.${suffix}` as NameOf<S>, event, ...fills);
  }

  /** What follows the command's exit code. Any rule of the event's own beats those of `default`. */
  exitRule(code: number): Value<"wrapper.event.<event>.command.on_exit.default"> {
    const exact = "wrapper.event.<event>.command.on_exit.<n>";
    const other = "wrapper.event.<event>.command.on_exit.default";
    const { properties, event } = this;
    const own = properties.get(exact, event, String(code));
    if (own) return own;
    if (properties.find(other, event)) return properties.get(other, event);
    return properties.get(exact, "default", String(code)) ?? properties.get(other, "default");
  }

  /** The command's arguments. An event that has any of its own takes none from `default`. */
  get argv(): Property[] {
    const own = this.properties.list("wrapper.event.<event>.command.argv.<n>", this.event);
    if (own.length > 0 || !this.#inherits("command.argv.<n>")) return own;
    return this.properties.list("wrapper.event.<event>.command.argv.<n>", "default");
  }
}
