// Adds the bridge to a command as the user typed it, for --jvm.

import { type Config, withVariables } from "../../config/config.ts";
import { COMMAND_LINE, type Problems } from "../../config/problem.ts";
import { basename } from "../../os/fs/paths.ts";
import { TANUKI_VERSION } from "../../version.ts";
import { type JavaCommandLine, parseJavaCommandLine } from "../command/java_command_line.ts";
import { optionVariables } from "../command/option_variables.ts";
import { ATTACHMENT, checkBridge, type LaunchFacts, wrapperProperties } from "./command.ts";
import { classForLauncher } from "./launcher.ts";
import { placeBridge } from "./position.ts";
import { ALLOW_PREFIXED_JARS, trustOptions } from "./trust.ts";

/** Whether the command is java itself, whose process is then the JVM. */
export function runsJavaDirectly({ invocation }: Config): boolean {
  return basename(invocation.args[0] ?? "") === "java";
}

/**
 * What the typed command says, with `added` before its own options. Undefined for a start script, or
 * any other program that goes on to run java.
 */
export function typedJava(
  config: Config,
  added: readonly string[] = [],
): JavaCommandLine | undefined {
  if (!runsJavaDirectly(config)) return undefined;
  const { invocation: { args: [program, ...words] }, environment, workingDir } = config;
  return parseJavaCommandLine({ argv: [program, ...added, ...words], environment }, workingDir);
}

/** The init's `own` options go first, then those that properties have `added`, so the typed ones win. */
export function bridgeTypedCommand(
  config: Config,
  facts: LaunchFacts,
  { own, added, line }: { own: readonly string[]; added: string[]; line?: JavaCommandLine },
  problems: Problems,
): { argv: string[]; environment: string[] } {
  const [program, ...words] = config.invocation.args;
  const bridge = config.properties.get("wrapper.init.bridge");
  if (bridge === "classpath") {
    const message = "--jvm always uses the built-in bridge. Remove this, or use a wrapper.conf.";
    problems.add("error", config.properties.find("wrapper.init.bridge")!, message);
  } else if (line && !line.application && !line.isQuery && !line.needsExpansion) {
    const message = "the java command names no application. Add -jar FILE or a main class.";
    problems.add("error", COMMAND_LINE, message);
  }
  checkBridge(config, problems);
  const environment = [...config.environment];
  const isBridged = bridge !== "none" && !line?.isQuery;
  const jar = facts.bridgeJar;
  // The agent is told where its jar is, since a security manager would not let it ask.
  const agent = `-javaagent:${jar}=${jar}`;
  const bridging = isBridged
    ? [
      // Java prints a script's options, where the script may look for a version. The agent sets it.
      ...wrapperProperties(config, facts, line && TANUKI_VERSION),
      ...trustOptions(config, jar, [...own, ...line?.options ?? added]),
    ]
    : [];

  if (!line) {
    const options = [
      ...own,
      ...added,
      ...bridging,
      ...isBridged ? [ALLOW_PREFIXED_JARS, agent] : [],
    ];
    const changes = optionVariables(options, config.variables);
    return { argv: [program, ...words], environment: withVariables(environment, changes) };
  }
  const mainClass = isBridged ? classForLauncher(config, line) : undefined;
  if (mainClass === undefined) {
    // The application's start is timed from this agent, so it goes after those that were typed.
    const typed = words.slice(0, Math.max(0, words.length - line.args.length));
    const at = typed.findLastIndex((word) => word.startsWith("-javaagent:")) + 1;
    const rest = isBridged ? words.toSpliced(at, 0, agent) : words;
    return { argv: [program, ...own, ...added, ...bridging, ...rest], environment };
  }
  const { application, classpath, typedOptions, args } = line;
  return {
    argv: [
      program,
      ...own,
      ...bridging,
      ...application?.kind === "jar" ? [`-Dwrapper.init.jar=${application.name}`] : [],
      // The launcher takes this entry out of java.class.path again.
      `-Dwrapper.init.added_path=${jar}`,
      ...typedOptions,
      "-cp",
      placeBridge(classpath ?? ["."], jar, config.workingDir).join(":"),
      ATTACHMENT,
      mainClass,
      ...args,
    ],
    environment,
  };
}
