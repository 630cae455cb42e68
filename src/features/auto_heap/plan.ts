// The heap that fits the container's memory limit, and the user's options that overrule it.

import type { Config } from "../../config/config.ts";
import { type Command, parseJavaCommandLine } from "../../jvm/command/java_command_line.ts";
import { groupMemoryLimit, memoryLimit } from "../../os/process/cgroup.ts";

/** These choose the largest heap, or change how the JVM does. */
const CHOOSES_HEAP =
  /^-(X?mx\d|XX:(\+AggressiveHeap$|(MaxHeapSize|ErgoHeapSizeLimit|MaxRAM|(Default)?M(ax|in)RAM(Percentage|Fraction))=))/;

/** Sizes are in megabytes. */
export interface HeapPlan {
  limit: number;
  heap: number;
  /** All that the JVM will see, as far as can be known. */
  options: string[];
  /** The user's option that chooses the heap instead. */
  overruledBy?: string;
}

/**
 * Class data, threads and compiled code need much the same under any limit. The collector's tables
 * grow with the heap. docs/performance.md has the measurements.
 */
function heapFor(limit: number): number {
  const heap = Math.max(limit / 3, limit - 128 - limit / 6);
  // The JVM rounds a heap up to 2 MB.
  return Math.max(2, 2 * Math.floor(heap / 2));
}

/** Undefined if there is no limit. */
export function planHeap({ workingDir }: Config, command: Command): HeapPlan | undefined {
  if (groupMemoryLimit() === undefined) return undefined;
  const limit = Math.floor(memoryLimit() / 2 ** 20);
  const { options } = parseJavaCommandLine(command, workingDir);
  const overruledBy = options.findLast((option) => CHOOSES_HEAP.test(option));
  return { limit, heap: heapFor(limit), options, overruledBy };
}
