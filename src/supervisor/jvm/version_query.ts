// Runs `java -version` before a launch, while the loop keeps turning.

import { dependsOnVersion, javaRuntime } from "../../jvm/runtime/java_runtime.ts";
import { versionQuery } from "../../jvm/runtime/version_query.ts";
import { SystemError } from "../../os/libc.ts";
import type { Host, SideProcess } from "../feature.ts";

/** Holds the next launch until the answer is in. Returns the process, if one was needed. */
export function queryBeforeLaunch(host: Host): SideProcess | undefined {
  const { config, logger, loop } = host;
  const runtime = javaRuntime(config);
  const isShown = config.properties.get("wrapper.java.version.output");
  if (!runtime || !isShown && !(runtime.needsAsking && dependsOnVersion(config))) return;
  let query: ReturnType<typeof versionQuery> | undefined;
  try {
    query = versionQuery(config, runtime.program);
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
