// The JVMs that `train` starts after the run: one that archives a list of classes, and one that
// proves that a launch will take the archive.

import type { Config } from "../../../config/config.ts";
import { runToEnd } from "../../../config/process/run_to_end.ts";
import { modulePathIn } from "../../../jvm/command/effective_options.ts";
import { stat, statOf } from "../../../os/fs/file_system.ts";
import { close, writeNewFile } from "../../../os/fs/files.ts";
import { memoryFile } from "../../../os/fs/memory_file.ts";
import { readAt } from "../../../os/fs/shared_file.ts";
import { SystemError } from "../../../os/libc.ts";
import { fromBytes } from "../../../os/text.ts";
import { ARCHIVE_NAMES, type CacheRecord } from "../cache_record.ts";
import type { ObservedJvm } from "../observed_jvm.ts";
import { readingOption } from "../options.ts";
import { classFolderOf, classpathOf, isModuleFolder } from "./class_folders.ts";
import type { Recording } from "./recording.ts";

const MAX_OUTPUT_BYTES = 16 << 10;

/** The options that an archive must have been made with. */
const SHAPING_OPTION =
  /^-(Xmx|Xbootclasspath\/a:|XX:(MaxRAM|MaxHeapSize|ObjectAlignment|[+-]Use(ZGC|Compressed|CompactObjectHeaders)|.UnlockExperimental))/;
/** These have no bearing on the check. A property may be a secret, which a command line would show. */
const NEEDLESS_OPTION =
  /^-(D(?!com\.sun\.management|java\.system\.class\.loader|jdk\.module)|XX:VMOptionsFile|-class-path=)/;
const CLASSPATH_OPTION = /^(-cp|-classpath|--class-path)$/;

/** Runs one of `train`'s own JVMs. Returns its exit code. Throws a `SystemError`. */
export function runJava(config: Config, argv: string[], cwd: string, output?: number) {
  // What these held is among the observed options, and an agent would spoil a dump.
  const environment = config.environment.filter((entry) =>
    !/^(JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|_JAVA_OPTIONS|CLASSPATH)=/.test(entry)
  );
  const seconds = config.properties.get("wrapper.init.train.timeout");
  return runToEnd(
    config,
    { argv, environment, cwd, streams: [undefined, output, output] },
    seconds,
  );
}

/** Archives the classes that `jvm` loaded. Returns whether that worked. */
export function dumpClasses(
  config: Config,
  { program, folder, line }: ObservedJvm,
  { classes, list }: Recording,
  draft: string,
): boolean {
  const ownList = `${draft}/logged.list`;
  writeNewFile(ownList, classes.join("\n").replaceAll(".", "/") + "\n", 0o644);
  const entries = classpathOf(line);
  // A descriptor's path, which the bridge's jar may have, means nothing to another process.
  const end = entries.findIndex((entry) =>
    entry.startsWith("/proc/") || classFolderOf(entry, folder)
  );
  const jars = end < 0 ? entries : entries.slice(0, end);
  const modules = modulePathIn(line.options);
  const hasModuleJars = modules.length > 0 &&
    !modules.some((entry) => isModuleFolder(entry, folder));
  const argv = [
    program,
    ...line.options.filter((option) => SHAPING_OPTION.test(option)),
    "-Xshare:dump",
    "-Xlog:cds*=error",
    readingOption("classes", draft),
    ...jars.length > 0 ? ["-cp", jars.join(":")] : [],
    ...hasModuleJars ? ["-p", modules.join(":"), "--add-modules=ALL-MODULE-PATH"] : [],
  ];
  // The JVM's own list also covers lambdas, but it may be cut short or name files that are gone.
  return [list, ownList].filter((path) => stat(path)).some((path) =>
    runJava(config, [...argv, `-XX:SharedClassListFile=${path}`], folder) === 0
  ) && stat(`${draft}/${ARCHIVE_NAMES.classes}`) !== undefined;
}

/**
 * Starts a JVM as `jvm` was started, but with the draft's archive, and has it exit before any agent
 * or class of the application's runs. Returns its reason if it refuses the archive.
 */
export function refusalOf(
  config: Config,
  { program, folder, line }: ObservedJvm,
  kind: CacheRecord["kind"],
  draft: string,
): string | undefined {
  const { options, application } = line;
  const argv = [
    program,
    readingOption(kind, draft),
    ...options.filter((option, i) =>
      !NEEDLESS_OPTION.test(option) &&
      ![option, options[i - 1]].some((o) => CLASSPATH_OPTION.test(o))
    ),
    kind === "aot" ? "-XX:AOTMode=on" : "-Xshare:on",
    "-XX:+VerifySharedSpaces",
    "-XX:+PrintSharedArchiveAndExit",
    ...classpathOf(line).length > 0 ? ["-cp", classpathOf(line).join(":")] : [],
    ...application?.kind === "module" ? ["--dry-run", "-m", application.name] : ["-version"],
  ];
  const fd = memoryFile("cache-check", new Uint8Array(0));
  if (fd < 0) throw new SystemError("Cannot create a file in memory", fd);
  try {
    const code = runJava(config, argv, folder, fd);
    const textAt = (start: number) => fromBytes(readAt(fd, Math.max(0, start), MAX_OUTPUT_BYTES));
    const ending = textAt(statOf(fd)!.size - MAX_OUTPUT_BYTES);
    if (code === 0 && ending.includes("archive is valid")) return undefined;
    const reasons = textAt(0).split("\n").filter((text) =>
      /mismatch|cannot|unable|disabled|differ|incompatible|not /i.test(text)
    );
    const reason = reasons.slice(0, 2).map((text) => text.replace(/^(\[[^\]]*\])+ /, "")).join(" ");
    return config.masker.text(reason) || `it exited with code ${code}`;
  } finally {
    close(fd);
  }
}
