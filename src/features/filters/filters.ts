// wrapper.filter.*: actions on what the child prints.

import { Pattern } from "../../output/relay/pattern.ts";
import type { TriggerSet } from "../../output/relay/relay.ts";
import type { Feature, Host } from "../../supervisor/feature.ts";

export const FILTERS: Feature = {
  readsOutput: ({ properties }) => properties.list("wrapper.filter.trigger.<n>").length > 0,
  start: (host) => ({ triggers: () => [triggersOf(host)] }),
};

function triggersOf(host: Host): TriggerSet {
  const { properties } = host.config;
  const filters = properties.list("wrapper.filter.trigger.<n>").map(({ text, fills: [n] }) => ({
    pattern: new Pattern(text, properties.get("wrapper.filter.allow_wildcards.<n>", n)),
    actions: properties.get("wrapper.filter.action.<n>", n),
    cause: properties.get("wrapper.filter.message.<n>", n),
  }));
  return {
    patterns: filters.map((filter) => filter.pattern),
    onMatch(index) {
      const { actions, cause } = filters[index];
      for (const action of actions) {
        if (action.type === "none") continue;
        host.request({ action, origin: "filter", cause });
      }
    },
  };
}
