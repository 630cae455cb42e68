// Which Java a launch uses, and its version. Reading the JDK's `release` file saves starting a JVM.

import type { Config } from "../../config/config.ts";
import { withoutQuotes } from "../../config/language/quotes.ts";
import { type JavaVersion, parseJavaVersion } from "../../config/values/java_version.ts";
import { realPath, stat } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { basename, dirname, resolve } from "../../os/fs/paths.ts";
import { findProgram } from "../../os/process/spawn.ts";

export interface JavaRuntime {
  /** The real path of the program. It may be a script that stands in for java. */
  program: string;
  version?: JavaVersion;
  vendor?: string;
  /** The folder that holds `bin/java`, if the program is a JDK's own. */
  home?: string;
  /** Whether `java -version` could still tell the version. */
  needsAsking: boolean;
}

/** The last answer of `java -version`, and the file that gave it. */
let asked: { identity: string; output: string } | undefined;

/** The program that stands for java: wrapper.java.command, or the one that `--jvm` ends in. */
export function javaProgramName({ form, properties, invocation, variables }: Config): string {
  if (form.fromFile) return withoutQuotes(properties.get("wrapper.java.command"));
  if (properties.find("wrapper.java.command")) return properties.get("wrapper.java.command");
  const typed = invocation.args.find((word) => basename(word) === "java");
  const home = variables.get("JAVA_HOME");
  return typed ?? (home ? `${home}/bin/java` : "java");
}

/** Throws a `SystemError` if there is no such program. */
export function findJavaProgram(config: Config): string {
  const name = javaProgramName(config);
  const path = name.includes("/") ? resolve(config.workingDir, name) : name;
  return findProgram(path, config.environment);
}

/** Undefined if there is no such program. It starts no process. */
export function javaRuntime(config: Config): JavaRuntime | undefined {
  let program: string | undefined;
  try {
    program = realPath(findJavaProgram(config));
  } catch {
    // Building the command reports it.
  }
  if (program === undefined) return undefined;
  const home = dirname(dirname(program));
  // In JDK 8, the program may be that of the `jre` folder.
  const release = readSmallFile(`${basename(home) === "jre" ? dirname(home) : home}/release`);
  const field = (name: string) => release?.match(RegExp(`^${name}="?([^"\r\n]*)`, "m"))?.[1];
  const version = parseJavaVersion(field("JAVA_VERSION") ?? "");
  if (version) return { program, version, vendor: field("IMPLEMENTOR"), home, needsAsking: false };
  if (asked === undefined || asked.identity !== identityOf(program)) {
    return { program, needsAsking: true };
  }
  const answer = parseJavaVersion(asked.output.match(/ version "([^"]*)"/)?.[1] ?? "");
  const fallback = config.properties.get("wrapper.java.version.fallback");
  return { program, version: answer ?? fallback, needsAsking: false };
}

function javaVersion(config: Config): JavaVersion | undefined {
  return javaRuntime(config)?.version;
}

/** The major version, or 0 if it is not known. */
export function javaMajor(config: Config): number {
  return javaVersion(config)?.parts[0] ?? 0;
}

/** Keeps what `program -version` printed, for as long as that file stays the same. */
export function rememberVersionOutput(program: string, output: string): void {
  asked = { identity: identityOf(program), output };
}

function identityOf(program: string): string {
  return `${program} ${stat(program)?.mtimeMs}`;
}

/** Whether a setting makes the launch depend on the version. */
export function dependsOnVersion({ properties }: Config): boolean {
  const names =
    /^wrapper\.(java\.(version\.m..|.*\.java_version\.m..|module|native_access)|init\.cache$)/;
  return [...properties.all].some(([name, { text }]) => text !== "" && names.test(name));
}

/** The variables that tell the application about its Java. */
export function versionVariables({ version, vendor }: JavaRuntime): [string, string][] {
  if (version === undefined) return [];
  const [major, minor = 0, revision = 0] = version.parts;
  return [
    ["WRAPPER_JAVA_VERSION", version.text],
    ["WRAPPER_JAVA_VERSION_MAJOR", `${major}`],
    ["WRAPPER_JAVA_VERSION_MINOR", `${minor}`],
    ["WRAPPER_JAVA_VERSION_REVISION", `${revision}`],
    ["WRAPPER_JAVA_VENDOR", vendor ?? "Unknown"],
  ];
}
