// What the bridge adds to a Java command: its jar, and the system properties that Tanuki gives.

import { ARCH, type Config } from "../../config/config.ts";
import { type Problems, quote } from "../../config/problem.ts";
import { basename, resolve } from "../../os/fs/paths.ts";
import { TANUKI_VERSION } from "../../version.ts";
import { portRange } from "../channel/transport.ts";
import { javaProgramName } from "../runtime/java_runtime.ts";
import { findJarVersion } from "./jar_version.ts";
import { patchOptions } from "./module.ts";
import { jarsIn, placeBridge } from "./position.ts";
import { trustOptions } from "./trust.ts";

/** What is known only at a launch. */
export interface LaunchFacts {
  bridgeJar: string;
  key: string;
  /** Undefined if the init does not listen. */
  port: number | string | undefined;
  /** The descriptors from and to the init, as `IN,OUT`. */
  pipes?: string;
  id: number;
  pid: number | string;
}

/** Placeholders for the launch's facts, for `check` and others that only build the command. */
export const NO_LAUNCH: LaunchFacts = {
  bridgeJar: "<built-in bridge>",
  key: "<key>",
  port: "<port>",
  id: 1,
  pid: "<pid>",
};

/** Runs the main class that is its first argument. It also holds the jar's agent. */
export const ATTACHMENT = "org.tanukisoftware.wrapper.Attachment";

const LAUNCHERS = /^org\.tanukisoftware\.wrapper\.Wrapper(Simple|Jar|StartStop)App$/;

/** The user's parts of a command. */
interface UserParts {
  options: readonly string[];
  classpath: readonly string[];
  /** What follows the options, if that is not just wrapper.java.mainclass and its arguments. */
  main?: readonly string[];
}

export function usesBuiltInBridge({ properties }: Config): boolean {
  return /builtin|agent/.test(properties.get("wrapper.init.bridge"));
}

export function hasLauncher({ properties }: Config): boolean {
  return LAUNCHERS.test(properties.get("wrapper.java.mainclass") ?? "");
}

/** Whether the bridge runs before the application does. Any other main class may never call it. */
export function mustConnect(config: Config): boolean {
  const bridge = config.properties.get("wrapper.init.bridge");
  return bridge !== "none" &&
    (config.form.bridgesTypedCommand || bridge === "agent" || hasLauncher(config));
}

/** Returns the whole classpath, and the words that go right before the main class. */
export function addBridge(
  config: Config,
  facts: LaunchFacts,
  { options, classpath, main }: UserParts,
  problems: Problems,
): { classpath: string[]; options: string[] } {
  const bridge = config.properties.get("wrapper.init.bridge");
  checkBridge(config, problems);
  if (bridge === "none") return { classpath: [...classpath], options: [] };
  const added = wrapperProperties(config, facts, announcedVersion(config, classpath, problems));
  if (bridge === "classpath") return { classpath: [...classpath], options: added };

  added.push(...trustOptions(config, facts.bridgeJar, options, javaProgramName(config)));
  if (options.some((option) => /^(-p$|--module-path)/.test(option))) {
    added.push(...patchOptions(options, facts.bridgeJar, config.workingDir));
  }
  if (bridge === "agent" && !hasLauncher(config)) {
    added.push(main?.[0].startsWith("-") ? `-javaagent:${facts.bridgeJar}` : ATTACHMENT);
  }
  return { classpath: placeBridge(classpath, facts.bridgeJar, config.workingDir), options: added };
}

/** The `name=value` entries of wrapper.app.property.<n>, which travel over the channel. */
export function applicationProperties({ properties }: Config): string[] {
  return properties.list("wrapper.app.property.<n>").map(({ text }) => text);
}

/** Adds what is wrong with the bridge's properties to `problems`. */
export function checkBridge(config: Config, problems: Problems): void {
  const { properties } = config;
  for (const entry of properties.list("wrapper.app.property.<n>")) {
    const name = entry.text.split("=", 1)[0];
    if (!usesBuiltInBridge(config)) {
      problems.add("error", entry, "needs the built-in bridge. Remove it, or wrapper.init.bridge.");
    } else if (name === "" || name === entry.text) {
      problems.add("error", entry, "is not name=value. Write it as in db.user=admin.");
    } else if (name.startsWith("-D")) {
      problems.add("error", entry, `${quote(name)} is no property's name. Leave out the -D.`);
    }
  }
  const range = portRange(properties);
  if (range && range.max !== (properties.get("wrapper.port.max") ?? range.max)) {
    const message = `is below wrapper.port.min. Using ${range.max}. Raise it, or swap the two.`;
    problems.add("warning", properties.find("wrapper.port.max")!, message);
  }
}

/** Tanuki's jar insists on its own version, and an application may load one by itself. */
function announcedVersion(config: Config, classpath: readonly string[], problems: Problems) {
  const { properties, workingDir } = config;
  if (usesBuiltInBridge(config)) {
    // Such a jar is not on the classpath, but it usually lies beside its native library.
    const folders = hasLauncher(config) ? [] : properties.list("wrapper.java.library.path.<n>");
    const jars = folders.flatMap(({ text }) => jarsIn(resolve(workingDir, text)))
      .filter((path) => basename(path).includes("wrapper"));
    return jars.length > 0 && findJarVersion(jars) || TANUKI_VERSION;
  }
  const version = findJarVersion(classpath.map((entry) => resolve(workingDir, entry)));
  if (version === undefined) {
    const message = "no wrapper.jar is on the classpath. Add it, or remove this property.";
    problems.add("error", properties.find("wrapper.init.bridge")!, message);
  }
  return version;
}

/** The -Dwrapper.* options: Tanuki's, and the bridge's own under wrapper.init. */
export function wrapperProperties(
  { properties }: Config,
  facts: LaunchFacts,
  version: string | undefined,
): string[] {
  const backend = properties.get("wrapper.backend.type");
  const hasPort = backend !== "PIPE" && facts.port !== undefined;
  const ifSet = (value: boolean) => value ? "TRUE" : undefined;
  const asTyped = (name: string) => properties.all.get(`wrapper.${name}`)?.text || undefined;
  const tmpdirWarning = properties.get("wrapper.java.tmpdir.warn_silently") ? undefined : "warn";
  const options = Object.entries({
    "key": facts.key,
    "backend": backend === "PIPE" || backend === "SOCKET_IPv6" ? backend.toLowerCase() : undefined,
    "port": hasPort ? facts.port : undefined,
    "jvm.port": hasPort ? properties.get("wrapper.jvm.port") : undefined,
    "jvm.port.min": hasPort ? properties.get("wrapper.jvm.port.min") : undefined,
    "jvm.port.max": hasPort ? properties.get("wrapper.jvm.port.max") : undefined,
    "debug": ifSet(properties.get("wrapper.debug")),
    "disable_console_input": ifSet(properties.get("wrapper.disable_console_input")),
    "listener.force_stop": ifSet(properties.get("wrapper.listener.force_stop")),
    "ignore_signals": ifSet(/TRUE|JAVA|BOTH/.test(properties.get("wrapper.ignore_signals"))),
    "disable_shutdown_hook": ifSet(properties.get("wrapper.disable_shutdown_hook")),
    "disable_tests": ifSet(asTyped("disable_tests")?.toUpperCase() === "TRUE"),
    "app.parameter.backend": ifSet(properties.get("wrapper.app.parameter.backend")),
    "pid": facts.pid,
    "use_system_time": ifSet(properties.get("wrapper.use_system_time")),
    "timer_fast_threshold": asTyped("timer_fast_threshold"),
    "timer_slow_threshold": asTyped("timer_slow_threshold"),
    "version": version,
    "native_library": properties.get("wrapper.native_library"),
    "arch": ARCH,
    "cpu.timeout": Math.ceil(properties.get("wrapper.cpu.timeout")),
    "jvmid": facts.id,
    "init.pipes": facts.pipes,
    "init.tmpdir": properties.get("wrapper.java.tmpdir.required") ? "required" : tmpdirWarning,
  }).flatMap(([name, value]) => value === undefined ? [] : `-Dwrapper.${name}=${value}`);
  // Tanuki's jar connects to whichever loopback address the JVM prefers.
  if (backend === "SOCKET_IPv6") options.push("-Djava.net.preferIPv6Addresses=TRUE");
  return options;
}
