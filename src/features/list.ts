// Every opt-in feature, with the properties that switch it on. A name that ends in a dot is a prefix,
// and one that ends in =AUTO counts only with that value.

import type { Config } from "../config/config.ts";
import type { Feature } from "../supervisor/feature.ts";
import { AUTO_HEAP } from "./auto_heap/auto_heap.ts";
import { EVENTS } from "./events/events.ts";
import { FILTERS } from "./filters/filters.ts";
import { GC_SPIRAL } from "./gc_spiral/gc_spiral.ts";
import { HTTP } from "./http/http.ts";
import { INCIDENTS } from "./incidents/incidents.ts";
import { MAIL } from "./mail/mail.ts";
import { PROBES } from "./probes/probes.ts";
import { READY_TRIGGER } from "./ready_trigger/ready_trigger.ts";
import { START_CACHE } from "./start_cache/start_cache.ts";
import { STATE_FILES } from "./state_files/state_files.ts";
import { TIMERS } from "./timers/timers.ts";
import { USAGE_LINES } from "./usage_lines/usage_lines.ts";

const GC_SPIRAL_PREFIX = "wrapper.init.gc_spiral.";

/**
 * Parts are called in this order. Each feature stands behind a function, because the binary loads
 * a module only when one of its exports is used.
 */
const FEATURES: [feature: () => Feature, ...names: string[]][] = [
  [() => HTTP, "wrapper.init.http.port"],
  [
    () => STATE_FILES,
    ...["wrapper.pidfile", "wrapper.lockfile", "wrapper.anchorfile", "wrapper.statusfile"],
    ...["wrapper.java.pidfile", "wrapper.java.idfile", "wrapper.java.statusfile"],
  ],
  [() => FILTERS, "wrapper.filter.trigger."],
  [() => READY_TRIGGER, "wrapper.init.ready.trigger"],
  [() => INCIDENTS, "wrapper.init.incident.dir"],
  [() => START_CACHE, "wrapper.init.cache"],
  [() => AUTO_HEAP, "wrapper.java.maxmemory=AUTO"],
  [() => PROBES, "wrapper.init.probe."],
  [() => GC_SPIRAL, GC_SPIRAL_PREFIX],
  [() => USAGE_LINES, "wrapper.memory_output", "wrapper.cpu_output"],
  [() => EVENTS, "wrapper.event."],
  [() => MAIL, "wrapper.event.<event>.email"],
  [() => TIMERS, "wrapper.timer."],
];

/** A property that is empty, FALSE or 0 switches nothing on. */
export function featuresOf({ form, properties }: Config): Feature[] {
  // One search of one string for each name is the quickest way on the binary's engine.
  let set = "\n";
  // Under --watch, the spiral guard is on by default.
  if (form.watchesJvm) set += `${GC_SPIRAL_PREFIX}\n`;
  for (const { pattern, value } of properties.all.values()) {
    if (value) set += `${pattern}\n`;
    if (value === "AUTO") set += `${pattern}=AUTO\n`;
  }
  const isSet = (name: string) => set.includes(name.endsWith(".") ? `\n${name}` : `\n${name}\n`);
  return FEATURES.filter(([, ...names]) => names.some(isSet)).map(([feature]) => feature());
}
