// Runs `java -version`: where the log is to show it, or where no release file tells the version.

import type { Config } from "../../config/config.ts";
import { dependsOnVersion, javaRuntime, rememberVersionOutput } from "../../jvm/java_runtime.ts";
import { close } from "../../os/files.ts";
import { SystemError } from "../../os/libc.ts";
import { memoryFile } from "../../os/memory_file.ts";
import { readAt } from "../../os/shared_file.ts";
import { fromBytes } from "../../os/text.ts";
import type { Host, SideProcess } from "../feature.ts";
import { runToEnd } from "./run_to_end.ts";

const MAX_OUTPUT_BYTES = 8192;

/** A query that is ready to start. Its output goes to a file in memory, which never blocks. */
function prepare(config: Config, program: string) {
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

/** Holds the next launch until the answer is in. Returns the process, if one was needed. */
export function queryBeforeLaunch(host: Host): SideProcess | undefined {
  const { config, logger, loop } = host;
  const runtime = javaRuntime(config);
  const isShown = config.properties.get("wrapper.java.version.output");
  if (!runtime || !isShown && !(runtime.needsAsking && dependsOnVersion(config))) return;
  let query: ReturnType<typeof prepare> | undefined;
  try {
    query = prepare(config, runtime.program);
    const { finish, options, seconds } = query;
    const side = host.startSideProcess(options, () => {
      timer.clear();
      const lines = finish().split("\n").filter(Boolean);
      for (const line of lines) logger.log(isShown ? "INFO" : "DEBUG", config.masker.text(line));
      release();
    });
    const timer = loop.timer(() => {
      logger.log("WARN", `'java -version' took more than ${seconds} s.  Killing it.`);
      side.kill();
    });
    if (seconds > 0) timer.set(1000 * seconds);
    const release = host.hold(seconds > 0 ? seconds + 1 : Infinity);
    return side;
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    query?.finish();
    logger.log("WARN", `Cannot find out the Java version: ${error.message}.`);
  }
}

/** For `check` and `train`, which have no loop to keep turning. */
export function queryVersionNow(config: Config): void {
  const runtime = config.form.buildsJavaCommand && dependsOnVersion(config) && javaRuntime(config);
  if (!runtime || !runtime.needsAsking) return;
  const { finish, options, seconds } = prepare(config, runtime.program);
  try {
    runToEnd(config, options, seconds);
  } catch (error) {
    // The version then stays unknown, which the properties that need it report.
    if (!(error instanceof SystemError)) throw error;
  }
  finish();
}
