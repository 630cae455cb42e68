// The options that a JVM will really see: those of its command line, its files and its variables.

import { type Command, parseJavaCommandLine } from "./java_command_line.ts";

export type { Command } from "./java_command_line.ts";

/** In the JVM's order, so that the last of a kind wins. What a start script adds cannot be seen. */
export function effectiveOptions(command: Command): string[] {
  return parseJavaCommandLine(command).options;
}

/** The value of the last `-Dname=value`. */
export function systemProperty(options: readonly string[], name: string): string | undefined {
  const prefix = `-D${name}=`;
  return options.findLast((option) => option.startsWith(prefix))?.slice(prefix.length);
}

/** The entries of the module path. */
export function modulePathIn(options: readonly string[]): string[] {
  return options.flatMap((option, i) => {
    if (/^(-p|--module-path)$/.test(options[i - 1])) return option.split(":");
    return option.match(/^--module-path=(.*)/s)?.[1].split(":") ?? [];
  });
}
