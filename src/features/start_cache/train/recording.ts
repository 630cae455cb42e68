// What the training run's JVMs are asked to record, and reading it back. Each file has the JVM's pid
// in its name, because a script, or the application, may start further JVMs with the same options.

import type { Config } from "../../../config/config.ts";
import { modulePathIn } from "../../../jvm/command/effective_options.ts";
import type { JavaCommandLine } from "../../../jvm/command/java_command_line.ts";
import type { JavaRuntime } from "../../../jvm/runtime/java_runtime.ts";
import { pathOfUrl } from "../../../jvm/runtime/manifest_class_path.ts";
import { asOwnerOf } from "../../../os/fs/file_rights.ts";
import { listFolder, stat } from "../../../os/fs/file_system.ts";
import { readSmallFile } from "../../../os/fs/files.ts";
import { type CacheRecord, runsScript } from "../cache_record.ts";
import { FIRST_WITH_AOT } from "../options.ts";
import { classFolderOf, classpathOf, isModuleFolder } from "./class_folders.ts";

const FIRST_WITH_DYNAMIC_ARCHIVES = 13;

/** An image may run on another processor than the one that built it, where that code would crash. */
const NO_MACHINE_CODE = [
  "-XX:+UnlockDiagnosticVMOptions",
  "-XX:-AOTAdapterCaching",
  "-XX:-AOTStubCaching",
];

export interface Recording {
  /** The classes that the JVM loaded, and the files that they came from. */
  classes: string[];
  sources: string[];
  hasCompressedPointers: boolean;
  /** The JVM's own list of those classes. */
  list: string;
  /** The archive that it wrote as it exited, if any. */
  archive?: { kind: CacheRecord["kind"]; path: string };
}

/**
 * Where the JVM can write the archive as it exits, the options ask for that. `prefersList` is for an
 * application with no class loader of its own: before Java 25, it starts a little faster from one
 * archive of everything than from one on top of the JDK's.
 */
export function recordingOptions(
  config: Config,
  line: JavaCommandLine,
  { version, home }: JavaRuntime,
  draft: string,
  prefersList: boolean,
): string[] {
  const tags = "class+load=info,gc+heap+coops=debug";
  const log = `-Xlog:${tags}:file="${draft}/loaded-%p.log":none:filecount=0`;
  const listing = [log, `-XX:DumpLoadedClassList=${draft}/%p.list`];
  const major = version!.parts[0];
  const has = (pattern: RegExp) => line.options.some((option) => pattern.test(option));
  const { workingDir } = config;
  const hasFolder = !runsScript(config) &&
    (classpathOf(line).some((entry) => classFolderOf(entry, workingDir)) ||
      modulePathIn(line.options).some((entry) => isModuleFolder(entry, workingDir)));
  if (hasFolder || has(/^-(agentlib:|Xrun)jdwp/)) return listing;
  // The JVM warns of each class that it leaves out, which nobody can act on.
  if (major >= FIRST_WITH_AOT) {
    const output = `-XX:AOTCacheOutput=${draft}/%p.aot`;
    return [log, output, ...NO_MACHINE_CODE, "-Xlog:cds*=error,aot*=error"];
  }
  const hasBaseArchive = home !== undefined && stat(`${home}/lib/server/classes.jsa`) !== undefined;
  const canWrite = major >= FIRST_WITH_DYNAMIC_ARCHIVES && hasBaseArchive &&
    !runsScript(config) && !has(/^-(javaagent|agentlib|agentpath)/);
  if (prefersList || !canWrite) return listing;
  return [log, `-XX:ArchiveClassesAtExit=${draft}/exit.jsa`, "-Xlog:cds*=error"];
}

export function asksForAot(option: string): boolean {
  return option.startsWith("-XX:AOTCacheOutput=");
}

/** The pids of the JVMs that have begun to record, the one that loaded most first. */
export function recordingJvms(draft: string): number[] {
  const sizeOf = (pid: string) => stat(`${draft}/loaded-${pid}.log`)?.size ?? 0;
  return listFolder(draft).flatMap((name) => name.match(/^loaded-(\d+)\.log$/)?.[1] ?? [])
    .sort((a, b) => sizeOf(b) - sizeOf(a)).map(Number);
}

export function readRecording(draft: string, pid: number): Recording {
  const log = `${draft}/loaded-${pid}.log`;
  const text = asOwnerOf(log, () => readSmallFile(log)) ?? "";
  // Classes that are made at run time have a slash or two dollar signs in their names.
  const classes = (text.match(/^[^\s/]+(?= source: )/gm) ?? []).filter((name) =>
    !name.includes("$$")
  );
  const sources = new Set(text.match(/(?<= source: (file:)?)\/.*/g));
  const archives = [
    { kind: "aot", path: `${draft}/pid${pid}.aot` },
    { kind: "classes", path: `${draft}/exit.jsa` },
  ] as const;
  return {
    classes: [...new Set(classes)],
    sources: [...sources].map(pathOfUrl),
    hasCompressedPointers: text.includes("Compressed Oops mode"),
    list: `${draft}/pid${pid}.list`,
    archive: archives.find(({ path }) => stat(path)?.size),
  };
}
