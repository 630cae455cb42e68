// wrapper.java.maxmemory=AUTO: sizes the heap from the container's memory limit.

import { type Config, withVariables } from "../../config/config.ts";
import { runsJavaDirectly } from "../../jvm/bridge/typed_command.ts";
import { javaMajor } from "../../jvm/runtime/java_runtime.ts";
import { variableIn } from "../../os/process/inherited.ts";
import type { Feature } from "../../supervisor/feature.ts";
import { type HeapPlan, planHeap } from "./plan.ts";

/** MaxRAMPercentage never gives less than this. A smaller heap takes MinRAMPercentage. */
export const LEAST_BY_PERCENTAGE = 126;
/** Under a lower limit the JVM ignores MaxRAMPercentage. */
const LEAST_LIMIT_FOR_PERCENTAGE = 250;
/** It deprecates MaxRAM, and finds a parent's limit by itself. */
const FIRST_JAVA_WITHOUT_MAX_RAM = 26;

export const AUTO_HEAP: Feature = {
  amendCommand(config, command) {
    const plan = planHeap(config, command);
    if (!plan || plan.overruledBy) return command;
    const options = optionsFor(config, plan);
    if (takesArguments(config)) {
      return { ...command, argv: command.argv.toSpliced(1, 0, ...options) };
    }
    // Of all the places for an option, this variable is the one that the others overrule.
    const value = [...options, variableIn(command.environment, "JAVA_TOOL_OPTIONS")].join(" ")
      .trim();
    const environment = withVariables(command.environment, new Map([["JAVA_TOOL_OPTIONS", value]]));
    return { ...command, environment };
  },
};

function takesArguments(config: Config): boolean {
  return config.form.fromFile || runsJavaDirectly(config);
}

/** Whether MinRAMPercentage could overrule a MaxRAMPercentage that is hidden in a start script. */
export function keepsLeastHeap(config: Config, { limit, heap }: HeapPlan): boolean {
  return heap < LEAST_BY_PERCENTAGE && limit >= LEAST_LIMIT_FOR_PERCENTAGE &&
    !takesArguments(config);
}

/**
 * A percentage gives way to options that the init cannot see: to any -Xmx, to a later percentage and
 * to a larger -Xms. An -Xmx would overrule the second, and fail the launch with the third.
 */
function optionsFor(config: Config, plan: HeapPlan): string[] {
  const { limit, heap } = plan;
  // Java 8 wants the decimal point.
  const percentage = (Math.floor(1e5 * heap / limit) / 1e3).toFixed(3);
  const isSmall = heap < LEAST_BY_PERCENTAGE && !keepsLeastHeap(config, plan);
  return [
    // Older JVMs miss some limits, such as a parent's on cgroup v2, and go by the whole machine.
    ...javaMajor(config) < FIRST_JAVA_WITHOUT_MAX_RAM ? [`-XX:MaxRAM=${limit}m`] : [],
    `-XX:MaxRAMPercentage=${percentage}`,
    ...isSmall ? [`-XX:MinRAMPercentage=${percentage}`] : [],
  ];
}
