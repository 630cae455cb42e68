// wrapper.init.ready.trigger: the application is not ready until it has printed a text.

import { Pattern } from "../../output/relay/pattern.ts";
import type { Feature, Host, Part } from "../../supervisor/feature.ts";

export const READY_TRIGGER: Feature = { readsOutput: () => true, start };

function start(host: Host): Part {
  let awaited: { patterns: Pattern[]; onMatch(): void } | undefined;
  return {
    triggers() {
      const text = host.config.properties.get("wrapper.init.ready.trigger");
      // Emptying the patterns ends the search.
      const patterns = text ? [new Pattern(text, false)] : [];
      awaited = { patterns, onMatch: () => patterns.pop() };
      return [awaited];
    },
    status(status) {
      if (awaited?.patterns.length) status.reason ??= "wrapper.init.ready.trigger has not appeared";
    },
  };
}
