// For `check`: the properties that are valid, but do nothing in the form in which the init is run.

import type { Config } from "../config.ts";
import { FORMS } from "../form.ts";
import { WATCHED } from "../table/forms.ts";

const WATCHDOG_EVENT = /^jvm_(ping_|deadlock|gc_spiral)/;
/** These shape the child's output, but are no reason by themselves to read it. */
const NEEDS_RELAY = ["wrapper.init.streams", "wrapper.log.lf_delay.threshold"] as const;

export function checkForms({ form, properties, problems }: Config, isRelayed: boolean): void {
  for (const property of properties.all.values()) {
    const { row, pattern, fills, text } = property;
    const isWatchdogEvent = pattern.includes("<event>") && WATCHDOG_EVENT.test(fills[0]);
    const forms = isWatchdogEvent ? WATCHED : row?.forms;
    if (!row || text === "" || !forms || forms.includes(form.name)) continue;
    if (pattern === "wrapper.java.maxmemory" && property.value === "AUTO") continue;
    const names = forms.map((name) => FORMS[name].title).join(" or ");
    const message = row.elsewhere
      ? `with ${form.title} it only ${row.elsewhere}. For more, use ${names}.`
      : `it has no effect with ${form.title}. Remove it, or use ${names}.`;
    problems.add("warning", property, message);
  }
  if (isRelayed) return;
  const hidesOutput = !/^(DEBUG|INFO)$/.test(properties.get("wrapper.console.loglevel"));
  const level = hidesOutput ? properties.find("wrapper.console.loglevel") : undefined;
  const message = "it has no effect on the child's output, which goes straight to the console. " +
    "Set wrapper.console.format=M to have the init read it.";
  for (const property of [level, ...NEEDS_RELAY.map((name) => properties.find(name))]) {
    // The level still applies to the init's own lines.
    if (property?.text) problems.add(property === level ? "note" : "warning", property, message);
  }
}
