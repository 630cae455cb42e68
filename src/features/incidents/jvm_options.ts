// The JVM options that send its crash log and heap dump to where an incident report collects them.

import type { Config } from "../../config/config.ts";
import { runsJavaDirectly } from "../../jvm/bridge/typed_command.ts";
import { javaRuntime } from "../../jvm/runtime/java_runtime.ts";
import { resolve } from "../../os/fs/paths.ts";
import { randomHex } from "../../os/system.ts";

export const PENDING_PREFIX = ".pending-";
/** The quickest level. The JVM answers nothing while it writes. */
export const GZIP_LEVEL = "1";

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

export function wantsGzip({ properties }: Config): boolean {
  return properties.get("wrapper.init.incident.heap_dump") &&
    properties.get("wrapper.init.incident.heap_dump.gzip");
}

/**
 * They belong before the user's own options, so that those win. A JVM that the application starts
 * may inherit them, so each file has its writer's pid in its name.
 */
export function incidentOptions(config: Config): string[] {
  const folder = incidentFolder(config);
  if (folder === undefined) return [];
  const pending = `${folder}/${pendingFolderName()}`;
  const options = [
    // The JVM expands %p in this path.
    `-XX:ErrorFile=${pending.replaceAll("%", "%%")}/hs_err_pid%p.log`,
    // A JVM whose heap is full can no longer start the thread that would list its classes.
    "-XX:+StartAttachListener",
  ];
  if (config.properties.get("wrapper.init.incident.heap_dump")) {
    options.push("-XX:+HeapDumpOnOutOfMemoryError", `-XX:HeapDumpPath=${pending}`);
  }
  // An older Java refuses the option, and a script may run any. Those are asked once they run.
  const isDirect = config.form.fromFile || runsJavaDirectly(config);
  const runtime = wantsGzip(config) && isDirect ? javaRuntime(config) : undefined;
  if (runtime?.home && runtime.version!.parts[0] >= 17) {
    options.push(`-XX:HeapDumpGzipLevel=${GZIP_LEVEL}`);
  }
  return options;
}
