// A JVM's counters as the figures that the bridge would send, under the management API's names.

import type { JvmMetrics } from "../metrics.ts";
import { type Counters, numberIn } from "./counters.ts";

/** By the counters' numbers, for each sun.gc.policy.name. The counters' own names vary. */
const COLLECTORS = new Map([
  ["GarbageFirst", ["G1 Young Generation", "G1 Old Generation", "G1 Concurrent GC"]],
  ["Copy:MSC", ["Copy", "MarkSweepCompact"]],
  ["ParScav:MSC", ["PS Scavenge", "PS MarkSweep"]],
]);
const RENAMED = new Map([
  ["Z concurrent cycle pauses", "ZGC Pauses"],
  ["ZGC minor collection pauses", "ZGC Minor Pauses"],
  ["ZGC major collection pauses", "ZGC Major Pauses"],
  ["Shenandoah full", "Shenandoah Cycles"],
  ["Shenandoah partial", "Shenandoah Pauses"],
]);

export function figuresOf(counters: Counters): JvmMetrics {
  const number = (name: string) => numberIn(counters, name);
  const sum = (names: string[]) => {
    const known = names.map((name) => number(`sun.gc.${name}`)).filter((value) => value >= 0);
    return known.length > 0 ? known.reduce((a, b) => a + b) : -1;
  };
  const policy = String(counters.get("sun.gc.policy.name"));
  const spaces = ["0.space.0", "0.space.1", "0.space.2", "1.space.0"];
  const nonHeap = (what: string) => sum([`metaspace.${what}`, `compressedclassspace.${what}`]);
  // With fixed generations, one survivor space is always empty. Otherwise either may fill the heap.
  const size = (what: string) =>
    sum([`generation.0.${what}`, `generation.1.${what}`]) -
    (policy.endsWith("MSC") ? Math.max(0, number(`sun.gc.generation.0.space.1.${what}`)) : 0);

  const collectors = [0, 1, 2].flatMap((i) => {
    const own = counters.get(`sun.gc.collector.${i}.name`);
    if (typeof own !== "string") return [];
    const name = COLLECTORS.get(policy)?.[i] ?? RENAMED.get(own) ?? own;
    // Shenandoah counts whole cycles, so its pauses show only as safepoints.
    const [count, ticks] = name === "Shenandoah Pauses"
      ? ["sun.rt.safepoints", "sun.rt.safepointTime"]
      : [`sun.gc.collector.${i}.invocations`, `sun.gc.collector.${i}.time`];
    const seconds = Math.max(0, number(ticks)) / Math.max(1, number("sun.os.hrt.frequency"));
    return [{ name, count: number(count), seconds: Math.round(1000 * seconds) / 1000 }];
  });
  return {
    heapUsed: sum(spaces.map((space) => `generation.${space}.used`)),
    heapCommitted: size("capacity"),
    heapMax: policy.endsWith("MSC") ? size("maxCapacity") : sum(["generation.1.maxCapacity"]),
    nonHeapUsed: nonHeap("used"),
    nonHeapCommitted: nonHeap("capacity"),
    threads: number("java.threads.live"),
    daemonThreads: number("java.threads.daemon"),
    peakThreads: number("java.threads.livePeak"),
    collectors,
  };
}

/** From the replies to `jcmd GC.heap_info`, which each collector words differently, and `printflag`. */
export function heapFiguresOf(heapInfo: string, maxHeapSize: string): JvmMetrics {
  // One line for the heap or for each generation. The lines on their parts give a percentage.
  const lines = heapInfo.split("Metaspace", 1)[0].split("\n")
    .filter((line) => line.includes("used") && !line.includes("%"));
  const total = (before: string, after: string) => {
    const pattern = new RegExp(`(?:${before}) (\\d{1,15})([BKMG])|(\\d{1,15})([BKMG]) ${after}`);
    const sizes = lines.map((line) => line.match(pattern)?.slice(1).filter(Boolean) ?? []);
    const bytes = sizes.reduce((sum, [n, unit]) => sum + +n * 1024 ** "BKMG".indexOf(unit), 0);
    return lines.length > 0 && bytes >= 0 ? bytes : -1;
  };
  return {
    ...figuresOf(new Map()),
    heapUsed: total("used", "used"),
    heapCommitted: total("total|committed|, capacity", "committed"),
    heapMax: Number(maxHeapSize.match(/=(\d+)/)?.[1] ?? -1),
  };
}
