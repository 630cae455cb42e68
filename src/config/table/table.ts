// Every supported property. Parsing, defaults, "did you mean" and docs/properties.md all come from
// here. In a name, <n> stands for a number, <event> for an event and <NAME> for a variable.

import { BRIDGE_SECTIONS } from "./bridge.ts";
import { COMMANDS_SECTIONS } from "./commands.ts";
import { CONFIG_SECTIONS } from "./config.ts";
import { EVENTS_SECTIONS } from "./events.ts";
import { HEALTH_SECTIONS } from "./health.ts";
import { JAVA_SECTIONS } from "./java.ts";
import { LIFECYCLE_SECTIONS } from "./lifecycle.ts";
import { LOGGING_SECTIONS } from "./logging.ts";
import type { Row } from "./row.ts";
import { STATE_FILES_SECTIONS } from "./state_files.ts";

export const SECTIONS = {
  ...JAVA_SECTIONS,
  ...BRIDGE_SECTIONS,
  ...LIFECYCLE_SECTIONS,
  ...HEALTH_SECTIONS,
  ...COMMANDS_SECTIONS,
  ...STATE_FILES_SECTIONS,
  ...EVENTS_SECTIONS,
  ...LOGGING_SECTIONS,
  ...CONFIG_SECTIONS,
} as const;

type Intersection<U> = (U extends unknown ? (part: U) => void : never) extends
  (whole: infer I) => void ? I : never;

export type Table = Intersection<(typeof SECTIONS)[keyof typeof SECTIONS]>;
export type Name = keyof Table;

/** Plain loops, since every start runs them, and `entries` and `flatMap` take four times as long. */
function allRows(): Map<string, Row> {
  const all = new Map<string, Row>();
  for (const rows of Object.values<Record<string, Row>>(SECTIONS)) {
    for (const name in rows) all.set(name, rows[name]);
  }
  return all;
}

export const TABLE: ReadonlyMap<string, Row> = allRows();
