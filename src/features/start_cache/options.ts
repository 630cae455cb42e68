// What `train` and a launch share in changing the java command. Both build it in the same way and
// add only the cache's own options, so a cache that passes `train`'s check suits the launch.

import type { Config } from "../../config/config.ts";
import { effectiveOptions } from "../../jvm/command/effective_options.ts";
import type { PlannedLaunch } from "../../jvm/command/java_command.ts";
import { javaMajor } from "../../jvm/runtime/java_runtime.ts";
import type { BootJar } from "./boot_jar.ts";
import { ARCHIVE_NAMES, type CacheRecord, runsScript } from "./cache_record.ts";

export const FIRST_WITH_AOT = 25;

/** Beside some of these, the cache's options keep the JVM from starting. */
const RIVAL_OPTION =
  /^-(Xshare:|XX:(SharedArchiveFile|ArchiveClassesAtExit|AOT(Cache|Mode|Configuration)))/;

/** A rival among the options that can be known before the launch. */
export function rivalOf(config: Config, options: readonly string[]): string | undefined {
  const { environment, invocation } = config;
  const seenBy = (argv: readonly string[]) => effectiveOptions({ argv, environment });
  return seenBy(["java", ...options]).find((option) => RIVAL_OPTION.test(option)) ??
    (runsScript(config) ? rivalInScript(config, seenBy(invocation.args)) : undefined);
}

/** Scripts often spell out the default, -Xshare:auto, which only an AOT cache cannot go with. */
export function rivalInScript(config: Config, options: readonly string[]): string | undefined {
  return options.find((option) =>
    option === "-Xshare:auto" ? javaMajor(config) >= FIRST_WITH_AOT : RIVAL_OPTION.test(option)
  );
}

/** Has the JVM read the archive in `folder`. */
export function readingOption(kind: CacheRecord["kind"], folder: string): string {
  return `-XX:${kind === "aot" ? "AOTCache" : "SharedArchiveFile"}=${folder}/${
    ARCHIVE_NAMES[kind]
  }`;
}

/** Has the launch run the unpacked `copy` of its jar, if there is one. That takes no option. */
export function runCopy(
  launch: PlannedLaunch,
  jar: BootJar | undefined,
  copy: string | undefined,
): [] {
  if (jar && copy) {
    jar.replacements(copy).forEach(([word, by]) => launch.replacements.set(word, by));
  }
  return [];
}
