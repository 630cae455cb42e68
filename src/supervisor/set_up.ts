// What the init does to its own process before the life cycle begins.

import { formatProblem } from "../config/problem.ts";
import { applyProcessSettings } from "../config/process/process_settings.ts";
import { describeLimits } from "../config/process/ulimits.ts";
import { logDumps } from "../config/review/dumps.ts";
import { wantsDumps } from "../config/review/review.ts";
import { hasSpareDescriptors } from "../os/fs/files.ts";
import { SystemError } from "../os/libc.ts";
import { signalOnParentDeath } from "../os/process/processes.ts";
import { OWN_PID } from "../os/self.ts";
import { changeFolder, setUmask } from "../os/system.ts";
import { VERSION } from "../version.ts";
import type { Context } from "./context.ts";
import { checkSettings } from "./launch_plan.ts";

/** With fewer, the init could launch a child and then be unable to hear a command. */
const DESCRIPTORS_NEEDED = 14;

/** Returns why the init cannot start, if it cannot. */
export function setUp(context: Context): string | undefined {
  const { config, flags, logger, parts } = context;
  if (flags.parentDeathSignal) signalOnParentDeath(flags.parentDeathSignal);
  const umask = config.properties.get("wrapper.umask");
  if (umask !== undefined) setUmask(umask);
  logger.log("STATUS", "--> Wrapper Started as Console");
  logger.log("DEBUG", `wrapper-init ${VERSION}, pid ${OWN_PID}`);
  const hasProperties = config.properties.all.size > 0;
  const refusal = hasProperties ? limitProcess(context) : undefined;
  context.report(config.problems.list().filter((problem) => formatProblem(problem) !== refusal));
  if (hasProperties && wantsDumps(config)) logDumps(config, logger);
  if (refusal) return refusal;
  try {
    if (config.form.fromFile || config.properties.find("wrapper.working.dir")) {
      changeFolder(config.workingDir);
    }
    for (const part of parts) {
      const refusal = part.open?.();
      if (refusal) return refusal;
    }
  } catch (error) {
    if (error instanceof SystemError) return `${error.message}.`;
    throw error;
  }
}

/** Applies the limits and the CPUs. Returns why the init cannot start, if it cannot. */
function limitProcess({ config, features, logger }: Context): string | undefined {
  const { problems, properties } = config;
  checkSettings(config, features);
  if (problems.list("error").length === 0) applyProcessSettings(config, problems);
  const error = problems.list("error").at(-1);
  if (error) return formatProblem(error);
  const level = properties.get("wrapper.ulimit.loglevel");
  if (level !== "NONE" && logger.wants(level)) {
    for (const line of describeLimits()) logger.log(level, line);
  }
  if (hasSpareDescriptors(DESCRIPTORS_NEEDED)) return undefined;
  return "The limit of open files is too low.  Raise it, as with 'ulimit -n 1024'.";
}
