// What WrapperManager.getProperties() holds.

import type { Config } from "../../config/config.ts";
import { TABLE } from "../../config/table/table.ts";
import { encodeProperties } from "./protocol.ts";

/** What was configured, the variables that were set, and the defaults of everything else. */
export function propertiesForJvm(config: Config): string {
  const entries = new Map<string, string>();
  for (const [name, row] of TABLE) {
    if (row.default === undefined || name.includes("<") || config.properties.all.has(name)) {
      continue;
    }
    entries.set(name, row.default);
  }
  for (const { name, text } of config.properties.all.values()) entries.set(name, text);
  for (const [name, value] of config.settings) entries.set(name, value);
  return encodeProperties(entries);
}
