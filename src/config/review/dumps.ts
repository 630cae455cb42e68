// wrapper.environment.dump.* and wrapper.properties.dump.*, in Tanuki's layout.

import type { Level } from "../../lifecycle/actions.ts";
import { basename } from "../../os/fs/paths.ts";
import { printable } from "../../os/text.ts";
import { type Config, splitEntry } from "../config.ts";
import { isInFile, PROPERTIES_VARIABLE } from "../problem.ts";
import { maskedSettings } from "../secrets/masked_settings.ts";
import { MASK } from "../secrets/secret_forms.ts";

interface Log {
  wants(level: Level): boolean;
  log(level: Level, message: string): void;
}

/** Logs the child's environment and the properties, masked, at the levels that are asked for. */
export function logDumps(config: Config, logger: Log): void {
  const { properties } = config;
  const dump = (level: Level | "NONE", title: string, lines: () => string[]) => {
    if (level === "NONE" || !logger.wants(level)) return;
    logger.log(level, `${title} BEGIN:`);
    for (const line of lines()) logger.log(level, `  ${printable(line)}`);
    logger.log(level, `${title.replace(/ \(.*/, "")} END:`);
  };
  // Tanuki dumps both at DEBUG unasked. A secret with a plain name would then reach a debug log.
  const environmentLevel = properties.get("wrapper.environment.dump.loglevel") ??
    (properties.get("wrapper.environment.dump") ? "INFO" : "NONE");
  dump(
    environmentLevel,
    "Environment variables (Source | Name=Value)",
    () => variableLines(config),
  );
  const propertiesLevel = properties.get("wrapper.properties.dump.loglevel");
  dump(propertiesLevel, "Wrapper configuration properties", () => propertyLines(config));
}

/** P marks a variable from the parent, W one of the wrapper's, and C one from the configuration. */
function variableLines({ invocation, environment, masker, configured }: Config): string[] {
  const inherited = new Map(invocation.environment.map(splitEntry));
  return environment.toSorted().map(splitEntry).map(([name, value]) => {
    const isBuiltIn = !configured.has(name) && inherited.get(name) !== value;
    const source = (inherited.has(name) ? "P--" : "---") + (isBuiltIn ? "W" : "-") +
      (configured.has(name) ? "C" : "-");
    // Only the properties' own dump can tell which of this variable's words are secrets.
    const shown = name === PROPERTIES_VARIABLE.file ? MASK : masker.value(name, value);
    return `${source} | ${name}=${shown}`;
  });
}

function propertyLines(config: Config): string[] {
  const letters = [...config.properties.get("wrapper.properties.dump.format").toUpperCase()];
  const settings = maskedSettings(config).sort((a, b) => a.name < b.name ? -1 : 1);
  const width = settings.reduce((most, { name }) => Math.max(most, name.length), 0);
  return settings.map(({ name, shown, file }) => {
    const isFinal = !isInFile({ file });
    const columns: Record<string, string> = {
      S: isFinal ? "C" : "F",
      Z: isFinal ? "COMMAND" : "FILE",
      F: isFinal ? "F" : " ",
      P: file,
      C: basename(file),
      N: name.padEnd(Math.min(width, 80)),
      V: shown,
    };
    return letters.flatMap((letter) => columns[letter] ?? []).join(" | ");
  });
}
