// The files that a cache depends on, which each launch compares with their record.

import { modulePathIn } from "../../../jvm/command/effective_options.ts";
import { stat } from "../../../os/fs/file_system.ts";
import { resolve } from "../../../os/fs/paths.ts";
import { launchOf, stampOf } from "../cache_record.ts";
import type { ObservedJvm } from "../observed_jvm.ts";
import { classpathOf, pathsOf } from "./class_folders.ts";
import type { Plan } from "./plan.ts";
import type { Recording } from "./recording.ts";

/** Where the bridge's jar is when the executable cannot serve. It is there only during a run. */
const BRIDGE_STAND_IN = /^\/proc\/|\/wrapper-init-\d[\w-]*\/wrapper\.jar$/;

/** `copy` is the unpacked jar, if there is one, and `begunAt` the time of the launch. */
export function stampsOf(
  { config, command, runtime, bootJar }: Plan,
  { program, folder, line }: ObservedJvm,
  { sources }: Recording,
  copy: string | undefined,
  begunAt: number,
): Record<string, string> {
  const entries = [...classpathOf(line), ...modulePathIn(line.options)];
  // What the run itself unpacked may be gone, or new, at the next launch.
  const lasting = [...sources, ...entries.flatMap((entry) => pathsOf(entry, folder))].filter((
    path,
  ) => !BRIDGE_STAND_IN.test(path) && (stat(path)?.mtimeMs ?? 0) < begunAt);
  const paths = [
    runtime.program,
    program,
    `${runtime.home}/lib/modules`,
    ...launchOf(config, command).map((entry) => resolve(config.workingDir, entry)),
    ...copy ? [bootJar!.path, copy, ...pathsOf(copy, folder)] : [],
    ...lasting,
  ];
  const files: Record<string, string> = {};
  for (const path of paths) {
    const stamp = stampOf(path);
    if (stamp) files[path] = stamp;
  }
  return files;
}
