// What `train` writes beside a start cache, so that a launch can tell whether the cache still fits.
// The JVM's own test is not enough: Java 25 runs the cached classes of a jar that has changed.

import type { Config } from "../../config/config.ts";
import { runsJavaDirectly } from "../../jvm/bridge/typed_command.ts";
import { stat } from "../../os/fs/file_system.ts";
import { readFile } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import { fromBytes } from "../../os/text.ts";

export const RECORD_NAME = "start-cache.json";
const MAX_RECORD_BYTES = 1 << 20;

/** Raised when older caches must not be used. Before 2, one could hold machine code. */
export const FORMAT = 2;

export const ARCHIVE_NAMES = { aot: "start.aot", classes: "start.jsa" } as const;

export interface CacheRecord {
  format: number;
  /** An AOT cache, or a class-data archive. */
  kind: keyof typeof ARCHIVE_NAMES;
  /** The archive's own {@link stampOf}. */
  stamp: string;
  /** The version of the init, whose bridge is in the cache too. */
  init: string;
  /** See {@link launchOf}. */
  launch: string[];
  /** The stamps of the JDK and of the jars, by path. */
  files: Record<string, string>;
  /** The main class or jar that was trained, which tells a script's JVMs apart. */
  application?: string;
  /** The Spring Boot jar that was unpacked, and its copy's path within the cache's folder. */
  unpacked?: { jar: string; checksum: number; copy: string };
}

/** Absolute. */
export function cacheFolder({ properties, workingDir }: Config): string {
  return resolve(workingDir, properties.get("wrapper.init.cache")!);
}

/** A file's size and time. An image's layers keep whole seconds only. */
export function stampOf(path: string): string | undefined {
  const info = stat(path);
  return info?.kind === "file" ? `${info.size} ${Math.floor(info.mtimeMs / 1000)}` : undefined;
}

/** Whether another program builds the java command, so that the init cannot know it beforehand. */
export function runsScript(config: Config): boolean {
  return !config.form.fromFile && !runsJavaDirectly(config);
}

/** What decides which classes a command runs. Its other options and its arguments may change freely. */
export function launchOf(
  config: Config,
  parts: { options: string[]; classpath: string[] },
): string[] {
  if (runsScript(config)) {
    const [script, ...words] = config.invocation.args;
    return [script, ...words.join(" ").match(/(?<![^\s"'])[^\s"']+\.[jw]ar\b/g) ?? []];
  }
  const modules = parts.options.filter((option, i) =>
    option.startsWith("--module-path=") || /^(-p|--module-path)$/.test(parts.options[i - 1])
  );
  return [...parts.classpath, ...modules];
}

/** Undefined if there is none that can be read and understood. */
export function readRecord(folder: string): CacheRecord | undefined {
  try {
    const record = JSON.parse(fromBytes(readFile(`${folder}/${RECORD_NAME}`, MAX_RECORD_BYTES)));
    const isWhole = Object.hasOwn(ARCHIVE_NAMES, record.kind) && typeof record.stamp === "string" &&
      Array.isArray(record.launch) && Object.keys(record.files).length > 0 &&
      (!record.unpacked || Object.hasOwn(record.files, record.unpacked.jar));
    return isWhole ? record : undefined;
  } catch {
    return undefined;
  }
}
