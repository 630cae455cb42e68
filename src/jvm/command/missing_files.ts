// For `check`: the files that a typed java command names, and that are not there.

import type { Config } from "../../config/config.ts";
import { COMMAND_LINE, quote } from "../../config/problem.ts";
import { stat } from "../../os/fs/file_system.ts";
import { resolve } from "../../os/fs/paths.ts";
import { modulePathIn } from "./effective_options.ts";
import { parseJavaCommandLine } from "./java_command_line.ts";

/** None is an error, since a volume or an event command may bring the file before the launch. */
export function checkTypedFiles({ invocation, environment, workingDir, problems }: Config): void {
  const { application, argumentFiles, classpath = [], options } = parseJavaCommandLine(
    { argv: invocation.args, environment },
    workingDir,
  );
  const isFile = application && (application.kind === "jar" || application.name.endsWith(".java"));
  const needed = [
    ...isFile ? [application.name] : [],
    ...argumentFiles,
    ...options.flatMap((option) => option.match(/^-javaagent:([^=]+)/)?.[1] ?? []),
  ];
  for (const path of new Set([...needed, ...classpath, ...modulePathIn(options)])) {
    if (stat(resolve(workingDir, path.replace(/(^|\/)\*$/, "$1.")))) continue;
    const message = `${quote(path)} matches no file. Correct the path.`;
    // Java passes over an entry of a path that is not there.
    problems.add(needed.includes(path) ? "warning" : "note", COMMAND_LINE, message);
  }
}
