// The Java command line: built as Tanuki builds it, or as it was typed after `--jvm` or `--watch`.

import { type Config, withVariables } from "../../config/config.ts";
import {
  type Argument,
  numbered,
  readParameterFile,
  unquoted,
} from "../../config/language/parameter_file.ts";
import { COMMAND_LINE, type Problems, quote } from "../../config/problem.ts";
import { causeOf } from "../../os/libc.ts";
import { addBridge, hasLauncher, type LaunchFacts, usesBuiltInBridge } from "../bridge/command.ts";
import { bridgeTypedCommand, typedJava } from "../bridge/typed_command.ts";
import {
  findJavaProgram,
  javaProgramName,
  javaRuntime,
  versionVariables,
} from "../runtime/java_runtime.ts";
import { checkVersionLimits } from "../runtime/version_limits.ts";
import { addedOptions } from "./added_options.ts";
import { expandPaths } from "./classpath.ts";
import { additionsForJar } from "./jar_app.ts";
import type { JavaCommandLine } from "./java_command_line.ts";
import { localeFor } from "./locale.ts";
import { outputEncoding } from "./output_encoding.ts";
import { reportExposed, sensitiveAmong } from "./sensitive_words.ts";
import { withJvmOptions } from "./watched_command.ts";

export { type LaunchFacts, NO_LAUNCH } from "../bridge/command.ts";

const JAR_APP = "org.tanukisoftware.wrapper.WrapperJarApp";
const HIDDEN_ARGUMENTS = "-Dwrapper.app.parameter.backend=TRUE";

export interface JavaCommand {
  argv: string[];
  environment: string[];
  /** The user's own parts of `argv`. */
  options: string[];
  classpath: string[];
  main: string[];
  /** The application's arguments, if they travel over the channel. */
  channelArguments: string[];
  /** The encoding of its output, if that must be converted. */
  encoding?: string;
}

/** What a feature may go by in choosing its options: the user's own, and the JVM's number. */
export interface PlannedLaunch extends Pick<JavaCommand, "options" | "classpath" | "main"> {
  id: number;
  /** A feature may add to it, to run another jar or main class than the one that is named. */
  replacements: Map<string, string>;
}

/** Gives the options that the init's features need. They go first, so that the user's win. */
type FeatureOptions = (launch: PlannedLaunch) => readonly string[];

/** Reads parameter files and expands wildcards anew. What is wrong goes to `problems`. */
export function buildJavaCommand(
  config: Config,
  facts: LaunchFacts,
  problems: Problems,
  featureOptions: FeatureOptions = () => [],
): JavaCommand {
  const { properties, form } = config;
  if (properties.get("wrapper.java.version.min") || properties.get("wrapper.java.version.max")) {
    checkVersionLimits(config, problems);
  }
  const command = (form.fromFile ? configuredCommand : typedCommand)(
    config,
    facts,
    problems,
    featureOptions,
  );
  const runtime = form.fromFile && javaRuntime(config);
  const changes = [
    ...runtime ? versionVariables(runtime) : [],
    ...form.watchesJvm ? [] : localeFor(config, command, problems),
  ];
  const environment = withVariables(command.environment, new Map(changes));
  return { ...command, environment, encoding: outputEncoding(config, command) };
}

function typedCommand(
  config: Config,
  facts: LaunchFacts,
  problems: Problems,
  featureOptions: FeatureOptions,
): JavaCommand {
  const added = addedOptions(config, problems);
  const typed = typedJava(config, added);
  const replacements = new Map<string, string>();
  const own = featureOptions({ ...partsOf(config, typed, added), id: facts.id, replacements });
  let line = typed;
  if (typed && replacements.size > 0) {
    const { invocation } = config;
    const args = replaced(
      invocation.args,
      replacements,
      invocation.args.length - typed.args.length,
    );
    config = { ...config, invocation: { ...invocation, args } };
    line = typedJava(config, added);
  }
  return {
    ...config.form.watchesJvm
      ? withJvmOptions(config, [...own, ...added], line !== undefined)
      : bridgeTypedCommand(config, facts, { own, added, line }, problems),
    ...partsOf(config, line, added),
    channelArguments: [],
  };
}

/** `line` is undefined for a start script. */
function partsOf({ invocation }: Config, line: JavaCommandLine | undefined, added: string[]) {
  if (!line) return { options: added, classpath: [], main: [...invocation.args] };
  const { typedOptions: options, classpath = ["."], application, args } = line;
  return { options, classpath, main: application ? [application.name, ...args] : [] };
}

/** Only the first `count` words are looked at: the rest are the application's own arguments. */
function replaced(words: readonly string[], by: ReadonlyMap<string, string>, count = Infinity) {
  return words.map((word, i) => i < count ? by.get(word) ?? word : word);
}

function configuredCommand(
  config: Config,
  facts: LaunchFacts,
  problems: Problems,
  featureOptions: FeatureOptions,
): JavaCommand {
  const { properties } = config;
  const options = [
    ...addedOptions(config, problems),
    `-Djava.library.path=${libraryPath(config)}`,
  ];
  const entries = classpathOf(config, problems);
  const written = applicationArguments(config, problems);
  const hidden = hidesArguments(config, written, problems);
  const named = [mainClassOf(config, problems), ...written.map(({ text }) => text)];
  if (named[0] === JAR_APP && written.length > 0) {
    const additions = additionsForJar(named[1], entries, config.workingDir);
    entries.push(...additions?.classpath ?? []);
    options.push(...additions?.options ?? []);
  }
  const replacements = new Map<string, string>();
  const own = featureOptions({
    options,
    classpath: entries,
    main: named,
    id: facts.id,
    replacements,
  });
  const classpath = replaced(entries, replacements);
  const [mainClass, ...args] = replaced(named, replacements, hasLauncher(config) ? 2 : 1);
  const main = [mainClass, ...hidden ? [] : args];
  const bridged = addBridge(config, facts, { options, classpath, main }, problems);
  const fullClasspath = bridged.classpath.join(":");
  const inEnvironment = properties.get("wrapper.java.classpath.use_environment");
  const changes = new Map(inEnvironment ? [["CLASSPATH", fullClasspath]] : []);
  return {
    argv: [
      javaProgram(config, problems),
      ...own,
      ...options,
      ...inEnvironment ? [] : ["-classpath", fullClasspath],
      ...hidden && !bridged.options.includes(HIDDEN_ARGUMENTS) ? [HIDDEN_ARGUMENTS] : [],
      ...bridged.options,
      ...main,
    ],
    environment: withVariables(config.environment, changes),
    options,
    classpath,
    main,
    channelArguments: hidden ? args : [],
  };
}

/** Whether the application's arguments travel over the channel. */
function hidesArguments(config: Config, args: Argument[], problems: Problems): boolean {
  const { properties, masker } = config;
  if (properties.get("wrapper.app.parameter.backend")) {
    if (!usesBuiltInBridge(config)) {
      const at = properties.find("wrapper.app.parameter.backend")!;
      problems.add("error", at, "needs the built-in bridge. Remove it, or wrapper.init.bridge.");
    }
    return true;
  }
  const sensitive = masker.declared.length > 0 ? sensitiveAmong(config, args) : [];
  if (sensitive.length === 0) return false;
  // A launcher hands them on just the same, whereas any other main method would get none.
  const isLaunched = hasLauncher(config) || properties.get("wrapper.init.bridge") === "agent";
  if (isLaunched && usesBuiltInBridge(config)) return true;
  const remedy = "Set wrapper.app.parameter.backend=TRUE if the main class calls " +
    "WrapperManager.start, and wrapper.init.bridge=agent if it does not.";
  reportExposed(sensitive, remedy, problems);
  return false;
}

function javaProgram(config: Config, problems: Problems): string {
  const program = javaProgramName(config);
  try {
    findJavaProgram(config);
  } catch (error) {
    const name = "wrapper.java.command";
    const message = `cannot run ${quote(program)}: ${causeOf(error)}. ` +
      "Install Java on PATH, or give the path of its java program here.";
    problems.add("error", config.properties.find(name) ?? { file: config.file!, name }, message);
  }
  return program;
}

function mainClassOf({ properties, file }: Config, problems: Problems): string {
  const name = "wrapper.java.mainclass";
  const mainClass = properties.get(name);
  if (mainClass === undefined) {
    const message = "not set. Name the class whose main method starts the application.";
    problems.add("error", { file: file!, name }, message);
  }
  return mainClass ?? "";
}

function applicationArguments(config: Config, problems: Problems): Argument[] {
  return [
    ...numbered(config, "wrapper.app.parameter"),
    ...config.invocation.args.map((text) => ({ ...COMMAND_LINE, text, strip: false })),
    ...readParameterFile(config, "wrapper.app.parameter_file", problems),
  ].map(unquoted);
}

function libraryPath({ properties, variables }: Config): string {
  const entries = properties.list("wrapper.java.library.path.<n>").map((entry) => entry.text);
  if (properties.get("wrapper.java.library.path.append_system_path")) {
    entries.push(variables.get("LD_LIBRARY_PATH") ?? "");
  }
  return entries.filter(Boolean).join(":") || "./";
}

function classpathOf(config: Config, problems: Problems): string[] {
  const entries = expandPaths(config, "wrapper.java.classpath.<n>", problems);
  const jar = config.properties.get("wrapper.jarfile");
  if (jar) entries.unshift(jar);
  return entries.length > 0 ? entries : ["./"];
}
