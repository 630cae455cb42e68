// A security policy grants rights to wrapper.jar by a path that the bridge does not have. Classes on
// the boot classpath need no grant. The bridge goes there only if a security manager is in sight,
// because that makes the JVM turn down a class-data archive that was made without it.

import type { Config } from "../../config/config.ts";
import { close, Open, open } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import { readAt } from "../../os/fs/shared_file.ts";
import { findProgram } from "../../os/process/spawn.ts";
import { latin1 } from "../../os/text.ts";

const OPTION_VARIABLES = ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "JAVA_OPTS"];
const SECURED = /-Djava\.security\.(policy|manager(?!=disallow))/;
const SECURED_FROM_START = /-Djava\.security\.manager(?!=(dis)?allow)/;
const ARCHIVED = /-XX:(SharedArchiveFile|AOTCache)=/;
const NEEDS_ARCHIVE = /-Xshare:on|-XX:AOTMode=on/;
const MAX_TEXT_BYTES = 64 << 10;

/**
 * For a script, whose options cannot be seen. Under a security manager, Java opens no jar that has
 * other bytes before it, as the executable has, and dies of the missing agent. Nothing else heeds it.
 */
export const ALLOW_PREFIXED_JARS = "-Dsun.misc.URLClassPath.disableJarChecking=true";

/** `program` is what runs in place of java, if the bridge is no agent and so cannot move by itself. */
export function trustOptions(
  config: Config,
  bridgeJar: string,
  options: readonly string[],
  program?: string,
): string[] {
  const given = [
    ...options.map((word) =>
      word.startsWith("@") ? textOf(resolve(config.workingDir, word.slice(1))) : word
    ),
    ...OPTION_VARIABLES.map((name) => config.variables.get(name)),
  ].join(" ");
  // A script such as Tomcat's names the option even when it does not use it.
  const script = program && !ARCHIVED.test(given) ? scriptText(config, program) : "";
  const all = `${given} ${script}`;
  // A guess must not keep the JVM from starting.
  const isSecured = NEEDS_ARCHIVE.test(all) ? SECURED_FROM_START.test(given) : SECURED.test(all);
  return isSecured ? [`-Xbootclasspath/a:${bridgeJar}`] : [];
}

/** Undefined unless the program is a script. */
export function scriptText({ workingDir, environment }: Config, program: string) {
  try {
    const name = program.includes("/") ? resolve(workingDir, program) : program;
    return textOf(findProgram(name, environment));
  } catch {
    return undefined;
  }
}

/** The beginning of a file, unless it is a binary program. */
function textOf(path: string): string | undefined {
  const fd = open(path, Open.READ);
  if (fd < 0) return undefined;
  const isBinary = latin1(readAt(fd, 0, 4)) === "\x7fELF";
  const text = isBinary ? undefined : latin1(readAt(fd, 0, MAX_TEXT_BYTES));
  close(fd);
  return text;
}
