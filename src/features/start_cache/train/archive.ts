// The three ways in which a JDK makes a start cache, and what a training run tells about its classes.

import type { Config } from "../../../config/config.ts";
import { runToEnd } from "../../../config/process/run_to_end.ts";
import { effectiveOptions } from "../../../jvm/command/effective_options.ts";
import type { JavaCommand } from "../../../jvm/command/java_command.ts";
import type { JavaRuntime } from "../../../jvm/runtime/java_runtime.ts";
import { pathOfUrl } from "../../../jvm/runtime/manifest_class_path.ts";
import { asOwnerOf } from "../../../os/fs/file_rights.ts";
import { listFolder, stat } from "../../../os/fs/file_system.ts";
import { readSmallFile, writeNewFile } from "../../../os/fs/files.ts";
import { ARCHIVE_NAMES } from "../cache_record.ts";
import { classFolderOf } from "./class_folders.ts";
import type { ObservedLaunch } from "./training_run.ts";

export const FIRST_WITH_ARCHIVES = 11;
const FIRST_WITH_DYNAMIC_ARCHIVES = 13;
const FIRST_WITH_AOT_OUTPUT = 25;

const JVM_LIST = "listed.txt";
const OWN_LIST = "logged.txt";

/** The options that an archive must have been made with. */
const SHAPING_OPTION =
  /^-(Xmx|Xbootclasspath\/a:|XX:(MaxRAM|MaxHeapSize|[+-]Use(ZGC|Compressed|CompactObjectHeaders)))/;

/** The options of the training run. Where its JVM can write the archive as it exits, they ask for that. */
export function trainingOptions(
  config: Config,
  command: JavaCommand,
  { version, home }: JavaRuntime,
  draft: string,
): string[] {
  // The pid is in the name because a script, or the JVM itself, may start further JVMs.
  const log = `-Xlog:class+load=info:file="${draft}/loaded-%p.log":none:filecount=0`;
  const listing = [log, `-XX:DumpLoadedClassList=${draft}/${JVM_LIST}`];
  const major = version!.parts[0];
  if (command.classpath.some((entry) => classFolderOf(entry, config.workingDir))) return listing;
  // The JVM warns of each class that it leaves out, which nobody can act on.
  if (major >= FIRST_WITH_AOT_OUTPUT) {
    return [log, `-XX:AOTCacheOutput=${draft}/${ARCHIVE_NAMES.aot}`, "-Xlog:cds*=error,aot*=error"];
  }
  const hasAgent = effectiveOptions(command).some((option) =>
    /^-(javaagent|agentlib|agentpath)/.test(option)
  );
  const hasBaseArchive = home !== undefined && stat(`${home}/lib/server/classes.jsa`) !== undefined;
  if (major < FIRST_WITH_DYNAMIC_ARCHIVES || hasAgent || !hasBaseArchive) return listing;
  return [log, `-XX:ArchiveClassesAtExit=${draft}/${ARCHIVE_NAMES.classes}`, "-Xlog:cds*=error"];
}

export function asksForAot(option: string): boolean {
  return option.startsWith("-XX:AOTCacheOutput=");
}

/** The classes that the run loaded, and the files that they came from. */
export function readLoaded(draft: string): { classes: string[]; sources: string[] } {
  const logs = listFolder(draft).filter((name) => name.startsWith("loaded-"));
  const read = (path: string) => asOwnerOf(path, () => readSmallFile(path)) ?? "";
  const text = logs.map((name) => read(`${draft}/${name}`)).join("\n");
  // Classes that are made at run time have a slash or two dollar signs in their names.
  const classes = (text.match(/^[^\s/]+(?= source: )/gm) ?? []).filter((name) =>
    !name.includes("$$")
  );
  const sources = new Set(text.match(/(?<= source: (file:)?)\/.*/g));
  return { classes: [...new Set(classes)], sources: [...sources].map(pathOfUrl) };
}

/** Has a second JVM archive the listed classes. Returns whether it did. Throws a `SystemError`. */
export function dumpClasses(
  config: Config,
  { program }: JavaRuntime,
  { options, classpath, folder = config.workingDir }: ObservedLaunch,
  classes: readonly string[],
  draft: string,
): boolean {
  writeNewFile(`${draft}/${OWN_LIST}`, classes.join("\n").replaceAll(".", "/") + "\n");
  const entries = classpath.split(":");
  const firstFolder = entries.findIndex((entry) => classFolderOf(entry, folder));
  const jars = firstFolder < 0 ? entries : entries.slice(0, firstFolder);
  const argv = [
    program,
    ...options.filter((option) => SHAPING_OPTION.test(option)),
    "-Xshare:dump",
    "-Xlog:cds*=error",
    `-XX:SharedArchiveFile=${draft}/${ARCHIVE_NAMES.classes}`,
    ...jars.length > 0 ? ["-cp", jars.join(":")] : [],
  ];
  // The options in these are among the sighted ones, and an agent would spoil the dump.
  const environment = config.environment.filter((entry) =>
    !/^(JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|_JAVA_OPTIONS|CLASSPATH)=/.test(entry)
  );
  const seconds = config.properties.get("wrapper.init.train.timeout");
  // The JVM's own list also covers lambdas, but a second JVM of the same run may have spoiled it.
  return [JVM_LIST, OWN_LIST].filter((list) => stat(`${draft}/${list}`)).some((list) => {
    const whole = [...argv, `-XX:SharedClassListFile=${draft}/${list}`];
    return runToEnd(config, { argv: whole, environment, cwd: folder }, seconds) === 0;
  });
}
