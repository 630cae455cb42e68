// Whether the bridge's launcher class can stand in for the java program's own. It is the quicker way
// in, and needs no module. Where it could not do just the same, the bridge is an agent.

import type { Config } from "../../config/config.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import type { JavaCommandLine } from "../command/java_command_line.ts";
import { manifestOf, withJar } from "../runtime/jar_file.ts";
import { javaRuntime } from "../runtime/java_runtime.ts";
import { firstEntryWith, WRAPPER_CLASS } from "./position.ts";

/** The java program acts on these under -jar alone. */
const JAR_ONLY_ATTRIBUTES =
  /^(add-(opens|exports)|launcher-agent-class|enable-native-access|splashscreen-image|javafx-.*)$/;

/** The class that the launcher is to call. Undefined if the bridge must be an agent. */
export function classForLauncher(config: Config, line: JavaCommandLine): string | undefined {
  const { application, classpath = ["."], options } = line;
  if (!application || !line.hasPlainClasspath || line.needsExpansion) return undefined;
  const { kind, name } = application;
  const holds = (file: string) => firstEntryWith(file, classpath, config.workingDir) >= 0;
  // The user's agent runs before any main class, and would see the launcher in the command. Only
  // the launcher, though, can put the bridge before a copy of Tanuki's classes.
  if (options.some((option) => option.startsWith("-javaagent:")) && !holds(WRAPPER_CLASS)) return;
  if (kind === "jar") return mainClassOf(resolve(config.workingDir, name));
  if (kind !== "class") return undefined;
  // Reflection cannot call a class that a module keeps to itself.
  const mayBeInModule = !line.classpath || /^(sun|com\.sun|jdk)\./.test(name) ||
    options.some((option) => option.startsWith("--add-modules"));
  const isInModule = mayBeInModule && !holds(`${name.replaceAll(".", "/")}.class`);
  return isInModule && takesAgents(config) ? undefined : name;
}

function mainClassOf(jar: string): string | undefined {
  const manifest = withJar(jar, manifestOf);
  const needsJarOption = [...manifest?.keys() ?? []].some((name) => JAR_ONLY_ATTRIBUTES.test(name));
  // With no locale, Java garbles all but ASCII on a command line.
  return needsJarOption ? undefined : manifest?.get("main-class")?.match(/^[!-~]+$/)?.[0];
}

function takesAgents(config: Config): boolean {
  const home = javaRuntime(config)?.home;
  return home !== undefined && /\bjava\.instrument\b/.test(readSmallFile(`${home}/release`) ?? "");
}
