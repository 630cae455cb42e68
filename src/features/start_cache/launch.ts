// Launching with the start cache that `train` wrote. A cache that does not fit costs only a warning.

import type { Config } from "../../config/config.ts";
import type { Problems } from "../../config/problem.ts";
import { mustConnect } from "../../jvm/bridge/command.ts";
import type { PlannedLaunch } from "../../jvm/command/java_command.ts";
import { javaRuntime } from "../../jvm/runtime/java_runtime.ts";
import { foreignIdsOf, withFileRights } from "../../os/fs/file_rights.ts";
import { stat } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";
import { VERSION } from "../../version.ts";
import { type BootJar, bootJarOf } from "./boot_jar.ts";
import {
  ARCHIVE_NAMES,
  cacheFolder,
  type CacheRecord,
  FORMAT,
  launchOf,
  readRecord,
  RECORD_NAME,
  runsScript,
  stampOf,
} from "./cache_record.ts";
import { observeJvm } from "./observed_jvm.ts";
import { readingOption, rivalOf, runCopy } from "./options.ts";

/** The cache that the present JVM was given, if its use is to be confirmed. */
let expected: CacheRecord | undefined;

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
  const rival = rivalOf(config, launch.options);
  if (rival) {
    return warn(config, problems, `the start cache cannot go with ${rival}`, "Remove one of them.");
  }
  const record = readRecord(folder);
  const jar = record?.unpacked && bootJarOf(config, launch);
  const fault = record
    ? faultOf(config, record, launchOf(config, launch)) ?? faultOfCopy(config, record, jar)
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
  if (record.unpacked) runCopy(launch, jar, `${folder}/${record.unpacked.copy}`);
  const archive = `${folder}/${ARCHIVE_NAMES[record.kind]}`;
  const options = [readingOption(record.kind, folder)];
  // A checksum takes time. It is worth that if the file has been touched, or a JVM may have died of it.
  if (launch.id > 1 || stampOf(archive) !== record.stamp) options.push("-XX:+VerifySharedSpaces");
  if (canConfirmUse(config)) {
    // A JVM that refuses a cache says so in several lines, or in none. One warning replaces them.
    options.push(record.kind === "aot" ? "-Xlog:cds*=off,aot*=off" : "-Xlog:cds*=off");
    expected = record;
  }
  return options;
}

function faultOf(config: Config, record: CacheRecord, launch: string[]): string | undefined {
  const name = ARCHIVE_NAMES[record.kind];
  const size = stat(`${cacheFolder(config)}/${name}`)?.size;
  if (size !== parseInt(record.stamp)) {
    return `is damaged: ${name} ${size === undefined ? "is gone" : "has another size"}`;
  }
  if (record.init !== VERSION || record.format !== FORMAT) {
    return "is stale: it is for another version of the init";
  }
  const program = javaRuntime(config)?.program;
  if (program && !Object.hasOwn(record.files, program)) return "is stale: it is for another Java";
  if (launch.join("\0") !== record.launch.join("\0")) return "is stale: the classpath has changed";
  const changed = Object.keys(record.files).find((path) => stampOf(path) !== record.files[path]);
  return changed && `is stale: ${changed} has changed`;
}

function faultOfCopy(config: Config, { unpacked, files }: CacheRecord, jar: BootJar | undefined) {
  if (!unpacked) return undefined;
  if (config.properties.get("wrapper.init.cache.unpack") === false) {
    return "is stale: it is for an unpacked jar, and wrapper.init.cache.unpack is FALSE";
  }
  if (jar?.path !== unpacked.jar) return `is stale: it is for ${unpacked.jar}`;
  if (jar.checksum !== unpacked.checksum) return `is stale: ${jar.path} has changed`;
  // The archive records the copy's path.
  const hasMoved = !Object.hasOwn(files, `${cacheFolder(config)}/${unpacked.copy}`);
  return hasMoved ? "is stale: its folder has moved" : undefined;
}

/** The init must learn of the JVM, and be able to see what it has mapped. */
function canConfirmUse(config: Config): boolean {
  return (config.form.watchesJvm || mustConnect(config)) && pidInProc() === OWN_PID;
}

/** Looks whether a JVM that has just connected, or been found, took the cache. */
export function confirmCacheUse(config: Config, pid: number, problems: Problems): void {
  if (!expected) return;
  const name = ARCHIVE_NAMES[expected.kind];
  const maps = withFileRights(foreignIdsOf(pid), () => readSmallFile(`/proc/${pid}/maps`));
  // The kernel prints the path with its links resolved, so only the name is sought.
  if (!maps || maps.includes(`/${name}`)) return;
  // A script's other JVMs get the option too, and are right to refuse the cache.
  const mayBeOther = runsScript(config) || config.form.watchesJvm;
  if (mayBeOther && observeJvm(pid)?.line.application?.name !== expected.application) return;
  const remedy = "It is damaged, or was made with other options for the collector, the heap or " +
    "modules; -Xlog:cds tells which. Make it anew with 'wrapper-init train'.";
  const cause = `the JVM has refused the start cache ${cacheFolder(config)}/${name}`;
  warn(config, problems, cause, remedy);
}
