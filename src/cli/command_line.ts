// A command line that has been read, and the steps from it to a running init.

import type { Config } from "../config/config.ts";
import { loadConfig } from "../config/load.ts";
import { formatProblem, quote, UsageError } from "../config/problem.ts";
import { featuresOf } from "../features/list.ts";
import { stat, workingFolder } from "../os/fs/file_system.ts";
import { writeAll } from "../os/fs/files.ts";
import { unblockSignals } from "../os/process/signals.ts";
import { printable } from "../os/text.ts";
import { TerminationLog } from "../output/destinations/termination_log.ts";
import type { Feature, Flags } from "../supervisor/feature.ts";
import { rehearse } from "../supervisor/launch_plan.ts";
import { run } from "../supervisor/run.ts";
import { adviceForCommand, adviceForJavaWords } from "./first_mistakes.ts";

export interface CommandLine {
  /** Every argument, as typed. */
  args: readonly string[];
  environment: readonly string[];
  /** A name in the table of verbs, "help" or "version". */
  verb: string | undefined;
  /** What is neither a verb, a flag nor an override: CONF, and the code of `stop`. */
  operands: string[];
  overrides: string[];
  /** What follows `--`, or the command that was given without it. */
  rest: string[];
  isJava: boolean;
  isWatched: boolean;
  json: boolean;
  /** For `diagnose`. */
  pid: string | undefined;
  binDir: string | undefined;
  flags: Flags;
}

/** Writes to stdout, and returns the exit code. */
export function print(content: string | Uint8Array): number {
  return writeAll(1, content) === 0 ? 0 : 1;
}

/** Runs the init to its end, and returns the exit code. `extra` joins the listed features. */
export function supervise(line: CommandLine, config = configOf(line), ...extra: Feature[]): number {
  // A plain command with no properties need not even load the list.
  const features = (config: Config) =>
    config.properties.all.size > 0 || config.form.watchesJvm
      ? [...featuresOf(config), ...extra]
      : extra;
  return refuse(config) ?? run(config, line.flags, features);
}

export function configOf(line: CommandLine): Config {
  const { operands: [file, extra], overrides, rest, binDir, isJava, isWatched, environment } = line;
  if (isJava && isWatched) throw new UsageError("--jvm and --watch exclude each other. Give one");
  const flag = isJava ? "--jvm" : isWatched && "--watch";
  const advice = file === undefined
    ? flag && rest.length > 0 && rest[0] !== "java" && adviceForCommand(rest)
    : !file.endsWith(".conf") && adviceForJavaWords([file]);
  if (advice) throw new UsageError(advice);
  if (flag && (file !== undefined || rest.length === 0)) {
    const found = file === undefined ? "" : `, and ${quote(file)} is not a program`;
    throw new UsageError(`${flag} takes a command in place of a configuration file${found}`);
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
  return loadConfig({
    file,
    overrides,
    args: rest,
    isJava,
    isWatched,
    binDir,
    folder,
    environment,
  });
}

/** Says what keeps a configuration from being run, and returns the exit code, if anything does. */
export function refuse(config: Config): number | undefined {
  if (config.problems.list("error").length === 0) return undefined;
  unblockSignals();
  rehearse(config, featuresOf);
  const errors = config.problems.list("error").map(formatProblem);
  writeAll(2, errors.map((error) => `wrapper  | ${error}\n`).join(""));
  const code = config.properties.get("wrapper.exit_code.error");
  const trouble = new TerminationLog(config).write(errors[0], code);
  if (trouble) writeAll(2, `wrapper  | ${printable(trouble)}\n`);
  return code;
}
