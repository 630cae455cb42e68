// Launching with the start cache that `train` wrote. A cache that does not fit costs only a warning.

import type { Config } from "../../config/config.ts";
import type { Problems } from "../../config/problem.ts";
import { hasLauncher } from "../../jvm/bridge/command.ts";
import { effectiveOptions } from "../../jvm/command/effective_options.ts";
import type { PlannedLaunch } from "../../jvm/command/java_command.ts";
import { javaRuntime } from "../../jvm/runtime/java_runtime.ts";
import { stat } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";
import { VERSION } from "../../version.ts";
import {
  ARCHIVE_NAMES,
  cacheFolder,
  type CacheRecord,
  launchOf,
  readRecord,
  RECORD_NAME,
  stampOf,
} from "./cache_record.ts";

/** Beside some of these, the cache's options keep the JVM from starting. */
export const RIVAL_OPTION =
  /^-(Xshare:|XX:(SharedArchiveFile|ArchiveClassesAtExit|AOT(Cache|Mode|Configuration)))/;

/** The archive that the present JVM was given, if its use is to be confirmed. */
let expected: string | undefined;

function warn({ properties }: Config, problems: Problems, cause: string, remedy: string): [] {
  const message = `${cause}, so the JVM starts without it. ${remedy}`;
  problems.add("warning", properties.find("wrapper.init.cache")!, message);
  return [];
}

export function cacheOptions(
  config: Config,
  launch: PlannedLaunch,
  problems: Problems,
): string[] {
  expected = undefined;
  const folder = cacheFolder(config);
  const rival = effectiveOptions({
    argv: ["java", ...launch.options],
    environment: config.environment,
  })
    .find((option) => RIVAL_OPTION.test(option));
  if (rival) {
    return warn(config, problems, `the start cache cannot go with ${rival}`, "Remove one of them.");
  }
  const record = readRecord(folder);
  const fault = record
    ? faultOf(config, record, launchOf(config, launch))
    : stat(`${folder}/${RECORD_NAME}`)
    ? `is damaged: ${RECORD_NAME} cannot be read`
    : "is missing";
  if (!record || fault) {
    return warn(
      config,
      problems,
      `the start cache in ${folder} ${fault}`,
      "Make it with 'wrapper-init train'.",
    );
  }
  const archive = `${folder}/${ARCHIVE_NAMES[record.kind]}`;
  const options = [`-XX:${record.kind === "aot" ? "AOTCache" : "SharedArchiveFile"}=${archive}`];
  // A checksum takes time. It is worth that if the file has been touched, or a JVM may have died of it.
  if (launch.id > 1 || stampOf(archive) !== record.stamp) options.push("-XX:+VerifySharedSpaces");
  if (canConfirmUse(config)) {
    // A JVM that refuses a cache says so in several lines, or in none. One warning replaces them.
    options.push(record.kind === "aot" ? "-Xlog:cds*=off,aot*=off" : "-Xlog:cds*=off");
    expected = archive;
  }
  return options;
}

function faultOf(config: Config, record: CacheRecord, launch: string[]): string | undefined {
  const name = ARCHIVE_NAMES[record.kind];
  const size = stat(`${cacheFolder(config)}/${name}`)?.size;
  if (size !== parseInt(record.stamp)) {
    return `is damaged: ${name} ${size === undefined ? "is gone" : "has another size"}`;
  }
  if (record.init !== VERSION) return "is stale: it is for another version of the init";
  const program = javaRuntime(config)?.program;
  if (program && !Object.hasOwn(record.files, program)) return "is stale: it is for another Java";
  if (launch.join("\0") !== record.launch.join("\0")) return "is stale: the classpath has changed";
  const changed = Object.keys(record.files).find((path) => stampOf(path) !== record.files[path]);
  return changed && `is stale: ${changed} has changed`;
}

/** The JVM must connect, and the init must be allowed to see what it has mapped. */
function canConfirmUse(config: Config): boolean {
  const { form, properties } = config;
  const bridge = properties.get("wrapper.init.bridge");
  const connects = bridge !== "none" &&
    (form.bridgesTypedCommand || bridge === "agent" || hasLauncher(config));
  return connects && !properties.get("wrapper.init.user") && pidInProc() === OWN_PID;
}

/** Looks whether a JVM that has just connected took the cache. */
export function confirmCacheUse(config: Config, pid: number, problems: Problems): void {
  const maps = expected && readSmallFile(`/proc/${pid}/maps`);
  // The kernel prints the path with its links resolved, so only the name is sought.
  if (!maps || maps.includes(expected!.slice(expected!.lastIndexOf("/")))) return;
  const remedy = "It is damaged, or was made with other options for the collector, the heap or " +
    "modules; -Xlog:cds tells which. Make it anew with 'wrapper-init train'.";
  warn(config, problems, `the JVM has refused the start cache ${expected}`, remedy);
}
