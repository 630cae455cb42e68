// For `check`: AUTO's sum, or what AUTO would change.

import type { Config } from "../../config/config.ts";
import type { Command } from "../../jvm/command/java_command_line.ts";
import { basename } from "../../os/fs/paths.ts";
import { keepsLeastHeap, LEAST_BY_PERCENTAGE } from "./auto_heap.ts";
import { planHeap } from "./plan.ts";

/** `command` is as it was before AUTO amended it. */
export function explainHeap(config: Config, command: Command): string[] {
  const isAuto = config.properties.get("wrapper.java.maxmemory") === "AUTO";
  const isJava = config.form.expectsJvm || command.argv.some((word) => basename(word) === "java");
  if (!isAuto && !isJava) return [];
  const plan = planHeap(config, command);
  if (!plan) return isAuto ? ["AUTO adds nothing, because there is no memory limit here."] : [];
  const { limit, heap, options, overruledBy } = plan;
  if (overruledBy) return isAuto ? [`AUTO adds nothing, because ${overruledBy} is given.`] : [];
  if (!isAuto) {
    const byDefault = Math.min(limit / 2, Math.max(LEAST_BY_PERCENTAGE, limit / 4));
    return [
      `No heap option is seen. The JVM's default is ${
        Math.round(byDefault)
      } MB of the limit of ${limit} MB.`,
      `wrapper.java.maxmemory=AUTO would give the heap ${heap} MB, and leave the rest for the JVM.`,
    ];
  }
  const initial = options.findLast((option) => /^-(X?ms\d|XX:(Initial|Min)HeapSize=)/.test(option));
  return [
    `AUTO: a limit of ${limit} MB - ${limit - heap} MB outside the heap = a heap of ${heap} MB.`,
    ...initial ? [`If ${initial} is more, the heap has that size.`] : [],
    ...keepsLeastHeap(config, plan)
      ? [
        `Behind a script it gets ${LEAST_BY_PERCENTAGE} MB. For less, give the script -Xmx${heap}m.`,
      ]
      : [],
  ];
}
