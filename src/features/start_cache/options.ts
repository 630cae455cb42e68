// The options that training, its check and a launch add to the java command. Nothing else in the
// command differs between them, so a cache that passes the check suits the launch.

import type { Config } from "../../config/config.ts";
import { effectiveOptions } from "../../jvm/command/effective_options.ts";
import type { PlannedLaunch } from "../../jvm/command/java_command.ts";
import type { BootJar } from "./boot_jar.ts";
import { ARCHIVE_NAMES, type CacheRecord, runsScript } from "./cache_record.ts";

/** Beside some of these, the cache's options keep the JVM from starting. */
export const RIVAL_OPTION =
  /^-(Xshare:|XX:(SharedArchiveFile|ArchiveClassesAtExit|AOT(Cache|Mode|Configuration)))/;

/** A rival among the options that can be known before the launch. */
export function rivalOf(config: Config, options: readonly string[]): string | undefined {
  const { environment, invocation } = config;
  const commands = [["java", ...options], ...runsScript(config) ? [invocation.args] : []];
  return commands.flatMap((argv) => effectiveOptions({ argv, environment }))
    .find((option) => RIVAL_OPTION.test(option));
}

/** Has the JVM read the archive in `folder`. */
export function readingOption(kind: CacheRecord["kind"], folder: string): string {
  return `-XX:${kind === "aot" ? "AOTCache" : "SharedArchiveFile"}=${folder}/${
    ARCHIVE_NAMES[kind]
  }`;
}

/** Has the launch run the unpacked `copy` of its jar. */
export function runCopy(launch: PlannedLaunch, jar: BootJar | undefined, copy: string): void {
  for (const [word, by] of jar?.replacements(copy) ?? []) launch.replacements.set(word, by);
}
