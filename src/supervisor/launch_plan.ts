// Whether a configuration can be launched, and loading it anew for a restart.

import { addsJvmOptions, type Config } from "../config/config.ts";
import { loadConfig } from "../config/load.ts";
import { formatProblem, levelOf, type Problem, type Problems } from "../config/problem.ts";
import { applyProcessSettings, checkProcessSettings } from "../config/process/process_settings.ts";
import {
  buildJavaCommand,
  type JavaCommand,
  type LaunchFacts,
  NO_LAUNCH,
} from "../jvm/command/java_command.ts";
import type { Command } from "../jvm/command/java_command_line.ts";
import { withFileRights } from "../os/fs/file_rights.ts";
import type { Logger } from "../output/logger.ts";
import type { Feature, FeatureList } from "./feature.ts";

/** Adds the problems that no single value shows, such as a user who does not exist. */
export function checkSettings(config: Config, features: readonly Feature[]): void {
  checkProcessSettings(config, config.problems);
  for (const feature of features) feature.check?.(config);
}

/** The Java command, with the features' options. */
export function javaCommandWith(
  features: readonly Feature[],
  config: Config,
  facts: LaunchFacts,
  problems: Problems,
): JavaCommand {
  const build = () =>
    buildJavaCommand(
      config,
      facts,
      problems,
      (launch) =>
        features.flatMap((feature) => feature.jvmOptions?.(config, launch, problems) ?? []),
    );
  return withChildRights(config, build);
}

/** The command as it is launched. */
export function amended(features: readonly Feature[], config: Config, command: Command): Command {
  return features.reduce(
    (soFar, { amendCommand }) =>
      amendCommand ? withChildRights(config, () => amendCommand(config, soFar)) : soFar,
    command,
  );
}

/** The jars, folders and caches that a command names are looked at with the rights of its JVM. */
export function withChildRights<T>(config: Config, look: () => T): T {
  return config.guard ? withFileRights(config.guard.user, look) : look();
}

/** Adds what only building the command shows, such as a missing java, to the problems. */
export function rehearse(config: Config, featuresOf: FeatureList): JavaCommand | undefined {
  const features = featuresOf(config);
  checkSettings(config, features);
  const isJvm = addsJvmOptions(config) && config.complete;
  return isJvm ? javaCommandWith(features, config, NO_LAUNCH, config.problems) : undefined;
}

export function logProblems(logger: Logger, problems: readonly Problem[]): void {
  for (const problem of problems) {
    const level = levelOf(problem);
    if (level !== "NONE") logger.log(level, formatProblem(problem));
  }
}

/** The new configuration, or the old one if the new is unusable. */
export function reload(old: Config, logger: Logger, featuresOf: FeatureList): Config {
  logger.log("STATUS", "Reloading Wrapper configuration...");
  const config = loadConfig(old.invocation, old);
  rehearse(config, featuresOf);
  if (config.problems.list("error").length === 0) applyProcessSettings(config, config.problems);
  const errors = config.problems.list("error");
  for (const error of errors) logger.log("ERROR", formatProblem(error));
  if (errors.length === 0) return config;
  logger.log("ERROR", "The configuration is invalid.  Keeping the last good settings.");
  return old;
}
