// jvmquake's rule for a GC spiral: a debt grows by the time in pauses, and running time pays it off.

import type { JvmMetrics } from "../metrics.ts";

/** A second of running pays for this many in pauses, so the debt grows above five sixths. */
const RUNNING_WEIGHT = 5;
/** One pause is no spiral, however long: the container may have been frozen in the middle of it. */
const MIN_STEPS = 3;
/** For Shenandoah, whose full collections are not counted apart. */
const FULL_HEAP_SHARE = 0.75;

/** Seconds throughout. */
export interface GcDebt {
  debt: number;
  /** The JVM's total time in pauses, and outside them. */
  paused: number;
  running: number;
}

/** The total time in pauses. "Cycles" of ZGC and Shenandoah run beside the application. */
export function pausedSeconds({ collectors }: JvmMetrics): number {
  return collectors.reduce(
    (sum, { name, seconds }) => sum + (/Cycles$/.test(name) ? 0 : seconds),
    0,
  );
}

/** Whether a spiral shows as pauses. ZGC stalls the threads that allocate, and counts that nowhere. */
export function showsSpirals({ collectors }: JvmMetrics): boolean {
  return collectors.length > 0 && !collectors.some(({ name }) => name.startsWith("ZGC"));
}

/**
 * Whether the pauses between two samples came from a lack of memory. Where CPUs are scarce, the
 * young collections of a healthy JVM can take most of its time too.
 */
export function isShortOfMemory(before: JvmMetrics, after: JvmMetrics): boolean {
  const fullCollections = ({ collectors }: JvmMetrics) =>
    collectors.find(({ name }) => /Old Generation|MarkSweep|MSC/.test(name))?.count;
  const count = fullCollections(after);
  if (count !== undefined) return count !== fullCollections(before);
  return after.heapUsed >= FULL_HEAP_SHARE * after.heapMax;
}

/** The debt after one more sample of the JVM's totals. It is a spiral once `debt` reaches `limit`. */
export function nextDebt(
  before: GcDebt | undefined,
  paused: number,
  running: number,
  limit: number,
): GcDebt {
  if (!before || paused < before.paused) return { debt: 0, paused, running };
  // A pause is counted only at its end, so until then the time cannot be taken for running time.
  if (paused === before.paused) return before;
  // By a clock, the start of an unfinished pause looks like running time. It is paid for only once.
  running = Math.max(running, before.running);
  const growth = paused - before.paused - RUNNING_WEIGHT * (running - before.running);
  const debt = before.debt + Math.min(growth, limit / MIN_STEPS);
  return { debt: Math.min(Math.max(0, debt), limit), paused, running };
}
