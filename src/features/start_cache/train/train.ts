// `wrapper-init train`: runs the application until it is ready, and writes a start cache from that run.

import type { Config } from "../../../config/config.ts";
import { loadConfig } from "../../../config/load.ts";
import { formatProblem, Problems, UsageError } from "../../../config/problem.ts";
import { effectiveOptions } from "../../../jvm/command/effective_options.ts";
import {
  buildJavaCommand,
  type JavaCommand,
  NO_LAUNCH,
} from "../../../jvm/command/java_command.ts";
import { type JavaRuntime, javaRuntime } from "../../../jvm/runtime/java_runtime.ts";
import { queryVersionNow } from "../../../jvm/runtime/version_query.ts";
import { stat } from "../../../os/fs/file_system.ts";
import { writeAll } from "../../../os/fs/files.ts";
import { resolve } from "../../../os/fs/paths.ts";
import { printable } from "../../../os/text.ts";
import type { Feature } from "../../../supervisor/feature.ts";
import { VERSION } from "../../../version.ts";
import { ARCHIVE_NAMES, cacheFolder, launchOf, stampOf } from "../cache_record.ts";
import { RIVAL_OPTION } from "../launch.ts";
import {
  asksForAot,
  dumpClasses,
  FIRST_WITH_ARCHIVES,
  readLoaded,
  trainingOptions,
} from "./archive.ts";
import { adviceOnFolders } from "./class_folders.ts";
import { discardDraft, makeDraft, publish, TrainingError } from "./draft.ts";
import { TrainingRun } from "./training_run.ts";

/** Where the bridge's jar is when the executable cannot serve. It is there only during a run. */
const BRIDGE_STAND_IN = /^\/proc\/|\/wrapper-init-\d[\w-]*\/wrapper\.jar$/;

/** Runs the init to its end with one more feature, and returns the exit code. */
type Supervise = (config: Config, extra: Feature) => number;

/** What is known before the run. */
interface Plan {
  config: Config;
  command: JavaCommand;
  runtime: JavaRuntime;
}

/** Returns the exit code. `config` must have no errors. */
export function train(config: Config, supervise: Supervise): number {
  if (!config.form.buildsJavaCommand) {
    throw new UsageError("train needs a configuration file, or --jvm");
  }
  if (!config.properties.get("wrapper.init.cache")) {
    throw new UsageError("train needs the cache's folder. Add wrapper.init.cache=FOLDER");
  }
  let draft: string | undefined;
  try {
    const plan = planFor(config);
    draft = makeDraft(config, cacheFolder(config));
    const archive = makeCache(plan, supervise, draft);
    say(1, `wrote the start cache ${archive} (${Math.ceil(stat(archive)!.size / 2 ** 20)} MB)`);
    return 0;
  } catch (error) {
    if (!(error instanceof TrainingError)) throw error;
    say(2, `no start cache was written: ${error.message}`);
    return 1;
  } finally {
    if (draft) discardDraft(draft);
  }
}

function say(fd: number, text: string): void {
  writeAll(fd, `wrapper-init: ${printable(text).replace(/\.?$/, ".")}\n`);
}

function planFor(config: Config): Plan {
  queryVersionNow(config);
  const problems = new Problems();
  const command = buildJavaCommand(forTraining(config, []), NO_LAUNCH, problems);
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
  const rival = effectiveOptions(command).find((option) => RIVAL_OPTION.test(option));
  if (rival) throw new TrainingError(`it cannot go with ${rival}. Remove that option`);
  if (/[:"%]/.test(cacheFolder(config))) {
    throw new TrainingError(
      "the JVM misreads ':', '\"' and '%' in its path. Choose another folder",
    );
  }
  return { config, command, runtime };
}

/** One run, with no delay before it or after it, and with time to write the cache. */
function forTraining({ invocation, properties }: Config, options: string[]): Config {
  const seconds = properties.get("wrapper.init.train.timeout");
  const settings = Object.entries({
    "disable_restarts": "TRUE",
    "pause_on_startup": "FALSE",
    "startup.delay.console": 0,
    "init.stop_delay": 0,
    "init.stop_deadline": 0,
    "shutdown.timeout": seconds,
    "jvm_exit.timeout": seconds,
  }).map(([name, value]) => `wrapper.${name}=${value}`);
  const overrides = [...invocation.overrides, ...settings];
  return loadConfig({ ...invocation, overrides, trainingOptions: options });
}

function makeCache(plan: Plan, supervise: Supervise, draft: string): string {
  const { config, command, runtime } = plan;
  const begunAt = Date.now();
  const training = new TrainingRun();
  const options = trainingOptions(config, command, runtime, draft);
  const code = supervise(forTraining(config, options), { start: (host) => training.watch(host) });
  if (training.failure) throw new TrainingError(training.failure);
  if (training.wasKilled) throw new TrainingError("the JVM had to be killed. See the lines above");
  // An application that does its work and exits has shown its start just as well.
  if (code !== 0 && !training.wasReady) {
    const folder = options.some(asksForAot) && training.classFolder(config.workingDir);
    throw new TrainingError(
      folder
        ? `the JVM exited with code ${code}, as it does when it is to write an AOT cache with a ` +
          `folder, ${folder}, on the classpath. Pack that into a jar, or name java itself after '--'`
        : `the application exited with code ${code} before it was ready`,
    );
  }
  const { classes, sources } = readLoaded(draft);
  const has = (name: string) => Boolean(stat(`${draft}/${name}`)?.size);
  const kind = has(ARCHIVE_NAMES.aot) ? "aot" : "classes";
  if (!has(ARCHIVE_NAMES[kind])) {
    if (classes.length === 0) {
      throw new TrainingError("the command ran no JVM with the init's options");
    }
    const observed = training.observed ??
      { options: command.options, classpath: command.classpath.join(":"), folder: undefined };
    const advice = adviceOnFolders(observed.classpath, observed.folder ?? config.workingDir);
    if (advice) say(2, advice);
    if (!dumpClasses(config, runtime, observed, classes, draft)) {
      throw new TrainingError("the JVM could not make the archive. See the lines above");
    }
  }
  return publish(draft, {
    kind,
    init: VERSION,
    launch: launchOf(config, command),
    files: stampsOf(plan, sources, begunAt),
  });
}

function stampsOf({ config, command, runtime }: Plan, sources: string[], begunAt: number) {
  const named = launchOf(config, command).map((entry) => resolve(config.workingDir, entry));
  // What the run itself unpacked may be gone, or new, at the next launch.
  const lasting = sources.filter((path) =>
    !BRIDGE_STAND_IN.test(path) && (stat(path)?.mtimeMs ?? 0) < begunAt
  );
  const paths = [runtime.program, `${runtime.home}/lib/modules`, ...named, ...lasting];
  const files: Record<string, string> = {};
  for (const path of paths) {
    const stamp = stampOf(path);
    if (stamp) files[path] = stamp;
  }
  return files;
}
