// Lines such as `@variables.expand=FALSE`, which change how the lines after them are read.

import type { Level } from "../../lifecycle/actions.ts";
import { formatPlace, type Place, type Problems, quote } from "../problem.ts";
import { reportStrayLine } from "../review/typing_mistakes.ts";
import { boolean, level, oneOf, type ValueType } from "../values/value_types.ts";
import { stripComment } from "./text_file.ts";

/** An included file starts with those of the line that includes it, and its changes end with it. */
export interface Directives {
  expandsVariables: boolean;
  requiresIncludes: boolean;
  overwriteIsFatal: boolean;
  /** Undefined leaves a redefinition to `check`. */
  overwriteLevel?: Level | "NONE" | "AUTO";
}

/** Returns the directives that hold after `line`, which starts with `#` or `@`. */
export function applyDirective(
  line: string,
  before: Directives,
  at: Place,
  problems: Problems,
): Directives {
  const [, name = "", text = ""] = stripComment(line.slice(1)).match(/^([\w.]+)\s*(?:=(.*))?$/) ??
    [];
  const read = <T>(type: ValueType<T>): T | undefined => {
    const { value } = type.parse(text.trim());
    if (value !== undefined) return value;
    const message = `${
      quote(text)
    } is not valid, so the line is ignored. Allowed: ${type.allowed}.`;
    problems.add("warning", { ...at, name: line[0] + name }, message);
  };
  switch (name.toLowerCase()) {
    case "variables.expand":
      return { ...before, expandsVariables: read(boolean) ?? before.expandsVariables };
    case "include.default_mode": {
      const mode = read(oneOf("required", "optional"));
      return mode ? { ...before, requiresIncludes: mode === "required" } : before;
    }
    case "properties.on_overwrite.exit":
      return { ...before, overwriteIsFatal: read(boolean) ?? before.overwriteIsFatal };
    case "properties.on_overwrite.loglevel": {
      const type = /^auto$/i.test(text.trim()) ? oneOf("AUTO") : level;
      return { ...before, overwriteLevel: read<Level | "NONE" | "AUTO">(type) };
    }
    case "properties.debug":
      return { ...before, overwriteLevel: "STATUS" };
    case "encoding":
    case "include.debug":
      return before;
  }
  // After a "#", anything else is a comment.
  if (line.startsWith("@")) {
    const message = `the directive ${quote(line.split("=", 1)[0])} is not supported. Remove it.`;
    problems.add("warning", at, message);
  } else if (/^#include(\.required)?[\s=:]/i.test(line)) reportStrayLine(line, at, problems);
  return before;
}

type Origin = Place & { name: string; depth: number };

export function reportRedefinition(
  earlier: Origin,
  later: Origin,
  { overwriteIsFatal, overwriteLevel }: Directives,
  problems: Problems,
): void {
  const cause = `redefined here, after ${formatPlace(earlier)}`;
  if (overwriteIsFatal) {
    const message = `${cause}, which properties.on_overwrite.exit forbids. Remove one of the two.`;
    return problems.add("error", later, message);
  }
  // Overriding a property is what an included file is for, so AUTO is quiet about that.
  const automatic = later.depth > earlier.depth ? undefined : "WARN";
  const level = overwriteLevel === "AUTO" ? automatic : overwriteLevel;
  if (level !== undefined && level !== "NONE" && level !== "DEBUG") {
    problems.add("warning", later, `${cause}. Remove one of the two.`, level);
  } else if (!/^set\./i.test(later.name)) {
    problems.add("note", earlier, `redefined at ${formatPlace(later)}.`, level);
  }
}
