// Runs the real Tanuki wrapper on a box's wrapper.conf.

import { copyFileSync } from "node:fs";
import { tanuki } from "../../scripts/build/fixtures.ts";

export const TANUKI = tanuki();

/** The copy makes its relative paths start in the box, as ours do. */
export function startTanuki(box, args = [], options = {}) {
  if (!box.exists("wrapper")) copyFileSync(TANUKI.wrapper, box.path("wrapper"));
  const needed = ["console.flush=TRUE", "disable_console_input=TRUE", "logfile="].map((s) =>
    `wrapper.${s}`
  );
  return box.spawn([box.path("wrapper"), box.path("wrapper.conf"), ...needed, ...args], options);
}
