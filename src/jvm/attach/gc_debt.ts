// jvmquake's rule for a GC spiral: a debt grows by the time in pauses, and running time pays it off.

import type { JvmMetrics } from "../metrics.ts";

/** A second of running pays for this many in pauses, so the debt grows above five sixths. */
const RUNNING_WEIGHT = 5;
/** One pause is no spiral, however long: the container may have been frozen in the middle of it. */
const MIN_STEPS = 3;

/** Seconds throughout. */
interface GcDebt {
  debt: number;
  /** The JVM's total time in pauses, and when that was last seen to change. */
  paused: number;
  at: number;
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

/** The debt after one more sample. It is a spiral once `debt` reaches `limit`. */
export function nextDebt(
  before: GcDebt | undefined,
  paused: number,
  at: number,
  limit: number,
): GcDebt {
  if (!before || paused < before.paused) return { debt: 0, paused, at };
  // A pause is counted only at its end, so until then the time cannot be taken for running time.
  if (paused === before.paused) return before;
  const inPauses = paused - before.paused;
  const running = Math.max(0, at - before.at - inPauses);
  const growth = Math.min(inPauses - RUNNING_WEIGHT * running, limit / MIN_STEPS);
  return { debt: Math.max(0, before.debt + growth), paused, at };
}
