import { type Config, loadConfig } from "../config/config.ts";
import { formatProblem, quote } from "../config/problem.ts";
import { bridgeJarBytes } from "../jvm/bridge_jar.ts";
import { engine } from "../os/engine.ts";
import { stat, workingFolder } from "../os/file_system.ts";
import { writeAll } from "../os/files.ts";
import { inheritedArguments, inheritedEnvironment } from "../os/inherited.ts";
import { causeOf, SystemError } from "../os/libc.ts";
import { MemoryShortage } from "../os/memory_shortage.ts";
import { ownProgram } from "../os/own_program.ts";
import { ARCHITECTURE } from "../os/self.ts";
import { unblockSignals } from "../os/signals.ts";
import { isTerminal } from "../os/terminal.ts";
import { printable } from "../os/text.ts";
import { TerminationLog } from "../output/termination_log.ts";
import { rehearse } from "../supervisor/launch_plan.ts";
import { run } from "../supervisor/run.ts";
import { VERSION } from "../version.ts";
import { type Arguments, parseArguments } from "./arguments.ts";
import { check } from "./check.ts";
import { dumbInit } from "./drop_in/dumb_init.ts";
import { tini } from "./drop_in/tini.ts";
import { adviceForCommand, adviceForJavaWords, withFlagSpelt } from "./first_mistakes.ts";
import { HELP } from "./help.ts";
import { internal } from "./internal.ts";
import { UsageError } from "./options.ts";
import { remote } from "./remote.ts";
import { RemoteError } from "./running_inits.ts";
import { start } from "./start.ts";
import { train } from "./train/train.ts";

const USAGE_ERROR = 2;
const TINI_NAMES = ["tini", "tini-static", "docker-init"];

/** Returns the exit code. */
export function main(): number {
  try {
    const { name, args } = inheritedArguments();
    if (args[0] === "--internal") {
      unblockSignals();
      return internal(args.slice(1));
    }
    const environment = inheritedEnvironment();
    // The stand-ins fork and wait for blocked signals, which Deno's threads do not allow.
    const alias = engine.host ? "" : name.slice(name.lastIndexOf("/") + 1);
    if (TINI_NAMES.includes(alias)) return tini(alias, args, environment);
    if (alias === "dumb-init") return dumbInit(args, environment);
    return performOrAdvise(args, environment);
  } catch (error) {
    writeAll(2, `wrapper-init: ${printable(describeFailure(error))}\n`);
    return error instanceof UsageError ? USAGE_ERROR : 1;
  }
}

function describeFailure(error: unknown): string {
  if (error instanceof UsageError) {
    // A full stop would look like a part of the command that the message ends with.
    return error.message.includes("Run: ")
      ? error.message
      : `${error.message}. See wrapper-init --help.`;
  }
  if (engine.isShortOfMemory()) return String(new MemoryShortage());
  const isExpected = error instanceof SystemError || error instanceof RemoteError;
  return isExpected ? `${error.message}.` : `internal error: ${causeOf(error)}.`;
}

function performOrAdvise(args: string[], environment: string[]): number {
  try {
    return perform(/^-?[hv]e/.test(args[0]) ? withFlagSpelt(args, environment) : args, environment);
  } catch (error) {
    const advice = error instanceof UsageError && adviceForJavaWords(args);
    throw advice ? new UsageError(advice) : error;
  }
}

function perform(args: string[], environment: string[]): number {
  const parsed = parseArguments(args, environment);
  const { verb } = parsed;
  const print = (content: string | Uint8Array) => writeAll(1, content) === 0 ? 0 : 1;
  if (verb === undefined || verb === "console" || verb === "train") {
    const config = configFrom(parsed, environment);
    return refuse(config) ?? (verb === "train" ? train : run)(config, parsed.flags);
  }
  // The binary starts with its signals blocked, and only the supervisor installs handlers.
  unblockSignals();
  switch (verb) {
    case "help":
      return print(HELP);
    case "version":
      return print(`wrapper-init ${VERSION} (${engine.name}, ${ARCHITECTURE})\n`);
    case "jar":
      if (isTerminal(1)) {
        throw new UsageError("a jar is not text. Run: wrapper-init jar > wrapper.jar");
      }
      return print(bridgeJarBytes());
    case "check":
      return check(configFrom(parsed, environment), parsed.json);
    case "start": {
      const config = configFrom(parsed, environment);
      const inForeground = [...ownProgram(), ...args.with(args.indexOf("start"), "console")];
      return refuse(config) ?? start(config, inForeground);
    }
    default:
      return remote(verb, parsed);
  }
}

function configFrom(parsed: Arguments, environment: string[]): Config {
  const { operands: [file, extra], overrides, rest, binDir, isJava } = parsed;
  const advice = file === undefined
    ? isJava && rest.length > 0 && rest[0] !== "java" && adviceForCommand(rest)
    : !file.endsWith(".conf") && adviceForJavaWords([file]);
  if (advice) throw new UsageError(advice);
  if (isJava && (file !== undefined || rest.length === 0)) {
    const found = file === undefined ? "" : `, and ${quote(file)} is not a program`;
    throw new UsageError(`--jvm takes a command in place of a configuration file${found}`);
  }
  if (extra !== undefined) {
    throw new UsageError(
      stat(file)
        ? `${quote(extra)} is not name=value. ` +
          "Put '--' before a command or the application's arguments"
        : `${quote(file)} is neither a configuration file nor a program on PATH. ` +
          "Check its name, or put '--' before a command",
    );
  }
  if (file === undefined && rest.length === 0) {
    throw new UsageError("name a configuration file, or '--' and a command");
  }
  const folder = workingFolder();
  return loadConfig({ file, overrides, args: rest, isJava, binDir, folder, environment });
}

/** Says what keeps a configuration from being run, and returns the exit code, if anything does. */
function refuse(config: Config): number | undefined {
  if (config.problems.list("error").length === 0) return undefined;
  unblockSignals();
  rehearse(config);
  const errors = config.problems.list("error").map(formatProblem);
  writeAll(2, errors.map((error) => `wrapper  | ${error}\n`).join(""));
  const code = config.properties.get("wrapper.exit_code.error");
  const trouble = new TerminationLog(config).write(errors[0], code);
  if (trouble) writeAll(2, `wrapper  | ${printable(trouble)}\n`);
  return code;
}
