// Gathers wrapper.init.probe.<n>.* into one description for each probe.

import type { Problems } from "../../config/problem.ts";
import type { Properties, Property } from "../../config/properties.ts";
import type { ProbeUrl } from "../../config/values/probe_url.ts";
import type { Action } from "../../lifecycle/actions.ts";

export interface ProbeSettings {
  number: number;
  /** Undefined for a probe that runs `argv`. */
  url: ProbeUrl | undefined;
  argv: string[];
  interval: number;
  timeout: number;
  threshold: number;
  actions: Action[];
}

/** The properties that are set for each probe, by its number as written. */
function definitionsOf(properties: Properties): Map<string, Property[]> {
  const own = [...properties.all.values()].filter(({ row, pattern, text }) =>
    row && text !== "" && pattern.startsWith("wrapper.init.probe.")
  );
  return Map.groupBy(own, ({ fills }) => fills[0]);
}

function settingsOf(properties: Properties, n: string): ProbeSettings {
  return {
    number: Number(n),
    url: properties.get("wrapper.init.probe.<n>.url", n),
    argv: properties.list("wrapper.init.probe.<n>.command.argv.<n>", n).map(({ text }) => text),
    interval: properties.get("wrapper.init.probe.<n>.interval", n),
    timeout: properties.get("wrapper.init.probe.<n>.timeout", n),
    threshold: properties.get("wrapper.init.probe.<n>.threshold", n),
    actions: properties.get("wrapper.init.probe.<n>.action", n),
  };
}

/** In order. The numbers may have gaps, since a probe that is skipped would pass in silence. */
export function probesOf(properties: Properties): ProbeSettings[] {
  return [...definitionsOf(properties).keys()].map((n) => settingsOf(properties, n))
    .filter(({ url, argv }) => url || argv.length > 0)
    .sort((a, b) => a.number - b.number);
}

/** Reports each probe that has nothing to try, or two things. */
export function checkProbes(properties: Properties, problems: Problems): void {
  for (const [n, [first]] of definitionsOf(properties)) {
    const url = properties.find("wrapper.init.probe.<n>.url", n);
    const hasCommand = settingsOf(properties, n).argv.length > 0;
    if (url?.text && hasCommand) {
      const message = `probe ${n} has both a URL and a command. Give one of them another number.`;
      problems.add("error", url, message);
    } else if (!url?.text && !hasCommand) {
      const message = `probe ${n} has nothing to try, so it is off. ` +
        `Set wrapper.init.probe.${n}.url or wrapper.init.probe.${n}.command.argv.1.`;
      problems.add("warning", first, message);
    }
  }
}
