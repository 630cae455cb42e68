// Runs `java -version`: where the log is to show it, or where no release file tells the version.

import { addsJvmOptions, type Config } from "../../config/config.ts";
import { runToEnd } from "../../config/process/run_to_end.ts";
import { close } from "../../os/fs/files.ts";
import { memoryFile } from "../../os/fs/memory_file.ts";
import { readAt } from "../../os/fs/shared_file.ts";
import { SystemError } from "../../os/libc.ts";
import { fromBytes } from "../../os/text.ts";
import { dependsOnVersion, javaRuntime, rememberVersionOutput } from "./java_runtime.ts";

const MAX_OUTPUT_BYTES = 8192;

/** A query that is ready to start. Its output goes to a file in memory, which never blocks. */
export function versionQuery(config: Config, program: string) {
  const fd = memoryFile("java-version", new Uint8Array(0));
  if (fd < 0) throw new SystemError("Cannot create a file in memory", fd);
  const { environment, workingDir: cwd } = config;
  return {
    options: { argv: [program, "-version"], environment, cwd, streams: [undefined, fd, fd] },
    seconds: config.properties.get("wrapper.java.version.timeout"),
    finish(): string {
      const output = fromBytes(readAt(fd, 0, MAX_OUTPUT_BYTES));
      close(fd);
      rememberVersionOutput(program, output);
      return output;
    },
  };
}

/** For `check` and `train`, which have no loop to keep turning. */
export function queryVersionNow(config: Config): void {
  const runtime = addsJvmOptions(config) && dependsOnVersion(config) && javaRuntime(config);
  if (!runtime || !runtime.needsAsking) return;
  const { finish, options, seconds } = versionQuery(config, runtime.program);
  try {
    runToEnd(config, options, seconds);
  } catch (error) {
    // The version then stays unknown, which the properties that need it report.
    if (!(error instanceof SystemError)) throw error;
  }
  finish();
}
