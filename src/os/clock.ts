import { engine } from "./engine.ts";
import { libc } from "./libc.ts";
import { inheritedEnvironment, variableIn } from "./process/inherited.ts";
import { toCString } from "./text.ts";
import { isRule, readZone, type Zone, zonePaths } from "./zone_file.ts";

/** Monotonic milliseconds. */
export function now(): number {
  return engine.now();
}

/** Blocks the whole process, signals notwithstanding. */
export function sleep(milliseconds: number): void {
  const end = now() + milliseconds;
  while (now() < end) libc.poll(null, 0, Math.min(Math.ceil(end - now()), 60_000));
}

/** The local time's fields as zero-padded text. */
type LocalTime = Record<"year" | "month" | "day" | "hour" | "minute" | "second", string>;

/** Where `struct tm` keeps its offset from UTC, counted in ints. glibc and musl agree. */
const TM_OFFSET = 10;
/** A zone file that could not be read is tried again after this long. */
const ZONE_RETRY_MS = 1000;

let chosen: { tz: string | undefined } | undefined;
let loaded: { zone: Zone | undefined; until: number } | undefined;
let cached: { seconds: number; time: LocalTime } | undefined;

/**
 * Sets the zone of all local times to a value of the variable TZ, or with undefined to that of
 * /etc/localtime. No file is read before a time is asked for, and no child inherits the value.
 */
export function useTimeZone(tz: string | undefined): void {
  chosen = { tz };
  loaded = cached = undefined;
}

function presentTz(): string | undefined {
  chosen ??= { tz: variableIn(inheritedEnvironment(), "TZ") };
  return chosen.tz;
}

/** Reads the zone's file, if it has one, and gives libc its rule. */
function loadZone(): NonNullable<typeof loaded> {
  const tz = presentTz() ?? "/etc/localtime";
  const name = tz.replace(/^:/, "");
  const paths = /^[./]/.test(name) ? [name] : zonePaths(name);
  const found = isRule(tz) || name === "" ? [] : paths.map(readZone);
  const zone = found.find((some) => typeof some === "object");
  const rule = zone?.rule ?? tz;
  libc.setenv(toCString("TZ"), toCString(isRule(rule) ? rule : "UTC0"), 1);
  libc.tzset();
  return { zone, until: !zone && found.includes("unreadable") ? now() + ZONE_RETRY_MS : Infinity };
}

export function localTime(epochMilliseconds: number): LocalTime {
  const seconds = Math.floor(epochMilliseconds / 1000);
  if (cached?.seconds === seconds) return cached.time;
  const shifted = new Date(1000 * (seconds + utcOffset(seconds)));
  const [year, month, day, hour, minute, second] = shifted.toISOString().split(/\D/);
  cached = { seconds, time: { year, month, day, hour, minute, second } };
  return cached.time;
}

/** The local time under another value of TZ; with undefined, the same as {@link localTime}. */
export function localTimeIn(tz: string | undefined, epochMilliseconds: number): LocalTime {
  if (tz === undefined) return localTime(epochMilliseconds);
  const before = presentTz();
  useTimeZone(tz);
  const time = localTime(epochMilliseconds);
  useTimeZone(before);
  return time;
}

/** The seconds by which local time is ahead of UTC at a moment. */
export function utcOffset(epochSeconds: number): number {
  if (!loaded || now() > loaded.until) loaded = loadZone();
  const listed = loaded.zone?.offsetAt(epochSeconds);
  if (listed !== undefined) return listed;
  // libc works out the rule, since the engines' `Date` cannot change its zone.
  const tm = new Int32Array(16);
  libc.localtime_r(new Int32Array(BigInt64Array.of(BigInt(epochSeconds)).buffer), tm);
  return tm[TM_OFFSET];
}
