// A JVM that waits for a debugger, or sits at a breakpoint, looks just like one that hangs.

import type { Config } from "../../config/config.ts";
import { basename } from "../../os/fs/paths.ts";
import { threadNames } from "../../os/process/processes.ts";
import { type Command, effectiveOptions } from "../command/effective_options.ts";

/** The debug agent's threads, as the kernel shortens their names. */
export const JDWP_LISTENER = "JDWP Transport";
export const JDWP_SESSION = "JDWP Command Re";

/** Whether the timeouts should only warn, for the JVM's whole life, as under Tanuki. */
export function isDebugged({ properties }: Pick<Config, "properties">, command: Command): boolean {
  if (!properties.get("wrapper.java.detect_debug_jvm")) return false;
  return basename(command.argv[0]) === "jdb" || effectiveOptions(command).includes("-Xdebug");
}

/** The agent's default is suspend=y. */
function suspendsAtStart(command: Command): boolean {
  return effectiveOptions(command).some((option) =>
    /^-(Xrunjdwp|agentlib:jdwp)/.test(option) && !/[=:,]suspend=n(,|$)/.test(option)
  );
}

/**
 * Why a debugger may be holding the JVM up just now. An open debug port alone is no reason, since
 * many run in production with one. `isUnheard` is whether the JVM may not have begun to run yet.
 */
export function debuggerExcuse(
  pid: number,
  command: Command,
  isUnheard: boolean,
): string | undefined {
  const names = threadNames(pid);
  if (names.includes(JDWP_SESSION)) return "a debugger is attached";
  const waits = isUnheard && names.includes(JDWP_LISTENER) && suspendsAtStart(command);
  return waits ? "it waits for a debugger" : undefined;
}
