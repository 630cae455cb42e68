// The properties that tie the launch, or one option, to a range of Java versions.

import type { Config } from "../../config/config.ts";
import type { Problems } from "../../config/problem.ts";
import type { Property } from "../../config/properties.ts";
import { compareWithBound, type JavaVersion } from "../../config/values/java_version.ts";
import { javaRuntime } from "./java_runtime.ts";

/** Whether Java meets a `.min` or `.max` property. An unknown version is an error, since a guess could be wrong. */
export function meetsLimit(
  config: Config,
  limit: Property | undefined,
  problems: Problems,
): boolean {
  const bound = limit?.value as JavaVersion | undefined;
  const runtime = bound && javaRuntime(config);
  if (!limit || !bound || !runtime || runtime.needsAsking) return true;
  if (runtime.version === undefined) {
    const message = `cannot tell the version of ${runtime.program}: it has no release file, and ` +
      "'-version' did not name one. Set wrapper.java.version.fallback.";
    problems.add("error", limit, message);
    return true;
  }
  const order = compareWithBound(runtime.version, bound);
  return limit.pattern.endsWith(".min") ? order >= 0 : order <= 0;
}

export function checkVersionLimits(config: Config, problems: Problems): void {
  for (const end of ["min", "max"] as const) {
    const limit = config.properties.find(`wrapper.java.version.${end}`);
    if (meetsLimit(config, limit, problems)) continue;
    const { program, version } = javaRuntime(config)!;
    const relation = end === "min" ? "lower than the minimum" : "greater than the maximum";
    const message = `${program} is Java ${version!.text}, which is ${relation}, ${limit!.text}. ` +
      "Use another Java, or change this limit.";
    problems.add("error", limit!, message);
  }
}
