// The record of a launch that is kept on disk. Where the kernel kills the init together with the
// JVM, as it does on Kubernetes, this is all that the next start has to make a report from.

import { inMegabytes } from "../../config/values/units.ts";
import { now } from "../../os/clock.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import type { Loop, Timer } from "../../os/loop.ts";
import { groupIdentity, oomKills } from "../../os/process/cgroup.ts";
import { type MemoryFacts, type RunFacts, share } from "./summary.ts";

export const RECORD = "record.json";
/** A record is rewritten this often even if nothing is new, to show that its init lives. */
export const HEARTBEAT_MS = 30_000;
/** In the long run there is one write in this time. Quiet times save up for a burst. */
const WRITE_MS = 5000;
const BURST = 60;
/** The part of the burst that only urgent news may use. */
const RESERVE = 45;
const DELAY_MS = 500;
const MAX_ITEMS = 500;

export interface RunRecord extends RunFacts, MemoryFacts {
  timeMs: number;
  boot: string;
  group: string;
  /** The memory warning, while it holds. */
  warning: string | null;
  /** When the init was asked to stop. */
  stopTimeMs: number | null;
  output: string;
}

/** A value of each field's type. */
const SHAPE: RunRecord = {
  timeMs: 0,
  boot: "",
  group: "",
  warning: "",
  stopTimeMs: 0,
  output: "",
  name: "",
  host: "",
  jvmId: 0,
  jvmPid: 0,
  jvmUptimeSeconds: 0,
  command: [""],
  java: "",
  memory: { limitBytes: 0, usedBytes: 0, cacheBytes: 0, peakBytes: 0, oomKills: 0 },
  jvmBytes: 0,
  xmxBytes: 0,
  heap: { usedBytes: 0, committedBytes: 0, maxBytes: 0, residentBytes: 0 },
  memoryHistory: [{ timeMs: 0, usedBytes: 0, heapBytes: 0 }],
  nativeMemory: [{ name: "", bytes: 0 }],
};
const MAY_BE_NULL =
  /^(warning|stopTimeMs|java|memory|limitBytes|peakBytes|jvm[A-Z]\w+|heap|xmxBytes)$/;

export function bootId(): string {
  return readSmallFile("/proc/sys/kernel/random/boot_id")?.trim() ?? "";
}

/** Keeps the fields of `shape`. Throws if one is missing or is of another type. */
function conform(value: unknown, shape: unknown, name = ""): unknown {
  if (value === null && MAY_BE_NULL.test(name)) return null;
  const isWild = typeof value === "number" && !(value >= 0 && value < 2 ** 52);
  if (typeof value !== typeof shape || isWild) throw new TypeError(name);
  if (typeof shape !== "object") return value;
  if (Array.isArray(shape)) {
    return (value as unknown[]).slice(0, MAX_ITEMS).map((item) => conform(item, shape[0]));
  }
  return Object.fromEntries(
    Object.entries(shape!).map((
      [key, inner],
    ) => [key, conform((value as Record<string, unknown>)[key], inner, key)]),
  );
}

/** The JVM's user can write the file, so nothing in it is taken on trust. */
export function parseRecord(text: string | undefined): RunRecord | undefined {
  try {
    const record = conform(JSON.parse(text ?? ""), SHAPE) as RunRecord;
    record.memoryHistory.sort((a, b) => a.timeMs - b.timeMs);
    return record;
  } catch {
    return undefined;
  }
}

interface Verdict {
  known: string[];
  likely: string;
  isAtLimit: boolean;
  advice: string[];
}

/** What a record shows of the end that came after it. */
export function judge(record: RunRecord): Verdict {
  const { memory, memoryHistory: history, stopTimeMs, timeMs } = record;
  const [used, limit] = [memory?.usedBytes ?? 0, memory?.limitBytes ?? Infinity];
  const earlier = history.findLast((sample) => sample.timeMs <= timeMs - 1000) ?? history.at(0);
  const perSecond = earlier && history.at(-1) !== earlier
    ? 1000 * (used - earlier.usedBytes) / Math.max(250, timeMs - earlier.timeMs)
    : 0;
  // Most runtimes make a new cgroup for each start, whose counter begins at 0.
  const isSameBoot = record.boot === bootId();
  const kills = memory && isSameBoot && record.group === groupIdentity()
    ? oomKills() - memory.oomKills
    : undefined;
  const isClimbing = used >= limit / 2 && used + perSecond >= limit;
  const isAtLimit = kills === undefined ? used >= 0.9 * limit || isClimbing : kills > 0;
  const known = [
    record.warning,
    stopTimeMs !== null && `It had been asked to stop at ${new Date(stopTimeMs).toISOString()}.`,
    kills && kills > 0 && `OOM kills in its cgroup since then: ${kills}.`,
  ].filter((fact) => typeof fact === "string");
  const level = `Memory was last at ${share(used, limit)} of the limit`;
  const confirm = "The platform knows for sure: see 'kubectl describe pod' or 'docker inspect'.";
  if (isAtLimit && (kills || stopTimeMs === null || isClimbing)) {
    const rise = perSecond >= 2 ** 20 ? `, and rose by ${inMegabytes(perSecond)} a second` : "";
    const likely = "the kernel's OOM killer ended the whole container." +
      (limit < Infinity ? ` ${level}${rise}.` : "");
    return { known, likely, isAtLimit, advice: [confirm] };
  }
  if (stopTimeMs !== null) {
    const likely = "the stop took longer than the platform's grace period.";
    const advice = "Lengthen the grace period, or set wrapper.init.stop_deadline below it to get " +
      "a report of what holds the stop up.";
    return { known, likely, isAtLimit: false, advice: [advice] };
  }
  const likely = "a KILL from outside, or the loss of the machine." +
    (limit < Infinity && kills === undefined
      ? ` ${level}, so only a sudden burst could have reached that.`
      : "");
  return { known, likely, isAtLimit, advice: [confirm] };
}

/** Decides when the record is written. */
export class RecordSchedule {
  readonly #timer: Timer;
  readonly #write: () => void;
  /** The writes that may be made now, as of `#countedAt`. */
  #allowance = BURST;
  #countedAt = now();
  #isDueSoon = false;

  constructor(loop: Loop, write: () => void) {
    this.#write = write;
    this.#timer = loop.timer(() => this.#save());
  }

  /** Urgent news is written at once, while the allowance lasts. */
  changed(isUrgent = false): void {
    if (this.#isDueSoon && !isUrgent) return;
    const lack = (isUrgent ? 1 : RESERVE) - this.#count();
    if (isUrgent && lack <= 0) return this.#save();
    this.#isDueSoon = true;
    this.#timer.setWithin(Math.max(DELAY_MS, lack * WRITE_MS));
  }

  stop(): void {
    this.#timer.discard();
  }

  #count(): number {
    const time = now();
    this.#allowance = Math.min(BURST, this.#allowance + (time - this.#countedAt) / WRITE_MS);
    this.#countedAt = time;
    return this.#allowance;
  }

  #save(): void {
    this.#allowance = this.#count() - 1;
    this.#isDueSoon = false;
    this.#timer.set(HEARTBEAT_MS);
    this.#write();
  }
}
