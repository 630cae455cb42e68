// The JVM options that send its crash log and heap dump to where an incident report collects them.

import type { Config } from "../../config/config.ts";
import { resolve } from "../../os/fs/paths.ts";
import { randomHex } from "../../os/system.ts";

export const PENDING_PREFIX = ".pending-";
export const CRASH_LOG = "hs_err.log";
export const HEAP_DUMP = "heap.hprof";

let pendingName: string | undefined;

/** The folder in which this init's JVM writes. Pids repeat in containers, so the name is random. */
export function pendingFolderName(): string {
  return pendingName ??= PENDING_PREFIX + randomHex(6);
}

/** Absolute; undefined if reports are off. */
export function incidentFolder(
  { properties, workingDir }: Pick<Config, "properties" | "workingDir">,
): string | undefined {
  const folder = properties.get("wrapper.init.incident.dir");
  return folder && resolve(workingDir, folder);
}

/** They belong before the user's own options, so that those win. */
export function incidentOptions(config: Pick<Config, "properties" | "workingDir">): string[] {
  const folder = incidentFolder(config);
  if (folder === undefined) return [];
  const pending = `${folder}/${pendingFolderName()}`;
  // The JVM expands %p in this path.
  const options = [`-XX:ErrorFile=${pending.replaceAll("%", "%%")}/${CRASH_LOG}`];
  if (config.properties.get("wrapper.init.incident.heap_dump")) {
    options.push("-XX:+HeapDumpOnOutOfMemoryError", `-XX:HeapDumpPath=${pending}/${HEAP_DUMP}`);
  }
  return options;
}
