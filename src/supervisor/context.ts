import type { Event } from "../lifecycle/types.ts";
import type { Relay } from "../output/relay/relay.ts";
import type { Reaper } from "./child/reaper.ts";
import type { ChildOptions, ChildView, Feature, Host, Part } from "./feature.ts";

/** What the supervisor's own classes share, beyond a feature's host. Each picks what it uses. */
export interface Context extends Host {
  readonly child: ChildView & { endWithoutJvm(code: number): void };
  readonly relay: Relay;
  readonly reaper: Reaper;
  /** Those that the present configuration switches on. */
  readonly features: readonly Feature[];
  readonly parts: readonly Part[];
  dispatch(event: Event): void;
  /** Starts any child, as the configured user. Returns its pid, or throws a `SystemError`. */
  spawn(options: ChildOptions): number;
}
