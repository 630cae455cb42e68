// What `train` knows before the run, and the configuration that the run has.

import type { Config } from "../../../config/config.ts";
import { loadConfig } from "../../../config/load.ts";
import { formatProblem, Problems } from "../../../config/problem.ts";
import {
  buildJavaCommand,
  type JavaCommand,
  NO_LAUNCH,
} from "../../../jvm/command/java_command.ts";
import {
  type JavaCommandLine,
  parseJavaCommandLine,
} from "../../../jvm/command/java_command_line.ts";
import { type JavaRuntime, javaRuntime } from "../../../jvm/runtime/java_runtime.ts";
import { queryVersionNow } from "../../../jvm/runtime/version_query.ts";
import { withFileRights } from "../../../os/fs/file_rights.ts";
import { type BootJar, bootJarOf } from "../boot_jar.ts";
import { cacheFolder, runsScript } from "../cache_record.ts";
import { rivalOf, runCopy } from "../options.ts";
import { TrainingError } from "./draft.ts";

const FIRST_WITH_ARCHIVES = 11;

export interface Plan {
  config: Config;
  /** As a launch without a cache would have it. */
  command: JavaCommand;
  runtime: JavaRuntime;
  bootJar: BootJar | undefined;
}

export function planFor(config: Config): Plan {
  queryVersionNow(config);
  const problems = new Problems();
  const command = withFileRights(
    config.guard?.user,
    () => buildJavaCommand(config, NO_LAUNCH, problems),
  );
  const [error] = problems.list("error");
  if (error) throw new TrainingError(formatProblem(error));
  const runtime = javaRuntime(config);
  if (!runtime?.version) {
    throw new TrainingError(
      "cannot tell which Java runs. Name its program in wrapper.java.command",
    );
  }
  if (runtime.version.parts[0] < FIRST_WITH_ARCHIVES) {
    throw new TrainingError(
      `Java ${runtime.version.text} has none. Use Java ${FIRST_WITH_ARCHIVES} or later`,
    );
  }
  refuseRival(rivalOf(config, command.options));
  if (/[:"%]/.test(cacheFolder(config))) {
    throw new TrainingError(
      "the JVM misreads ':', '\"' and '%' in its path. Choose another folder",
    );
  }
  const main = [...command.main, ...command.channelArguments];
  const bootJar = withFileRights(config.guard?.user, () => bootJarOf(config, { ...command, main }));
  return { config, command, runtime, bootJar };
}

/** The launch's java command, less the cache's options. Of a script's, only a part is known. */
export function launchLine(
  { config, bootJar }: Plan,
  bridgeJar: string,
  copy: string | undefined,
): JavaCommandLine {
  const facts = { ...NO_LAUNCH, bridgeJar };
  const build = () =>
    buildJavaCommand(config, facts, new Problems(), (launch) => runCopy(launch, bootJar, copy));
  const { argv, environment } = withFileRights(config.guard?.user, build);
  const words = runsScript(config) ? argv : argv.with(0, "java");
  return parseJavaCommandLine({ argv: words, environment }, config.workingDir);
}

export function refuseRival(rival: string | undefined): void {
  if (rival) throw new TrainingError(`it cannot go with ${rival}. Remove that option`);
}

/** One run, with no delay before it or after it, and with time to write the cache. */
export function forTraining({ invocation, properties, form }: Config, options: string[]): Config {
  const seconds = properties.get("wrapper.init.train.timeout");
  const settings = Object.entries({
    "disable_restarts": "TRUE",
    "pause_on_startup": "FALSE",
    "startup.delay.console": 0,
    "init.stop_delay": 0,
    "init.stop_deadline": 0,
    "shutdown.timeout": seconds,
    // A JVM that exits by itself answers no ping while it writes.
    "ping.timeout": 0,
    ...form.watchesJvm ? {} : { "jvm_exit.timeout": seconds },
  }).map(([name, value]) => `wrapper.${name}=${value}`);
  const overrides = [...invocation.overrides, ...settings];
  return loadConfig({ ...invocation, overrides, trainingOptions: options });
}
