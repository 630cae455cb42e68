// Time zone files, in the TZif format of RFC 8536. libc must never be given one: musl maps the file
// and trusts its counts, so a `cp` over /etc/localtime would garble the dates or crash the init.

import { readFile } from "./fs/files.ts";
import { isAbsence, SystemError } from "./libc.ts";
import { fromBytes } from "./text.ts";

const ZONE_FOLDERS = [
  "/usr/share/zoneinfo",
  "/usr/lib/zoneinfo",
  "/share/zoneinfo",
  "/etc/zoneinfo",
];
const HEADER_BYTES = 44;
const MAX_FILE_BYTES = 1 << 20;

export interface Zone {
  /** Seconds ahead of UTC. Undefined after the last listed change, from when `rule` holds. */
  offsetAt(epochSeconds: number): number | undefined;
  /** In POSIX's form, such as `CET-1CEST,M3.5.0,M10.5.0/3`. */
  rule: string;
}

/** Whether libc takes this value of TZ for a rule, and so looks for no file. */
export function isRule(tz: string): boolean {
  return /^(<[^>]+>|[a-z]+)[-+\d]/i.test(tz);
}

/** The paths that a zone's name may stand for. */
export function zonePaths(name: string, ownFolder?: string): string[] {
  return [...ownFolder ? [ownFolder] : [], ...ZONE_FOLDERS].map((folder) => `${folder}/${name}`);
}

/** A file that is being copied is unreadable only for the moment. */
export function readZone(path: string): Zone | "absent" | "unreadable" {
  try {
    return parseZone(readFile(path, MAX_FILE_BYTES)) ?? "unreadable";
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return isAbsence(error.errno) ? "absent" : "unreadable";
  }
}

/** Where the parts lie of the block whose header is at `start`. A time has `width` bytes. */
function blockAt(view: DataView, start: number, width: number) {
  if (start + HEADER_BYTES > view.byteLength || view.getUint32(start) !== 0x545a6966) return;
  const [utcFlags, standardFlags, leaps, changes, types, letters] = [20, 24, 28, 32, 36, 40]
    .map((at) => view.getUint32(start + at));
  const timesAt = start + HEADER_BYTES;
  const indexesAt = timesAt + changes * width;
  const typesAt = indexesAt + changes;
  const end = typesAt + 6 * types + letters + leaps * (width + 4) + standardFlags + utcFlags;
  if (types === 0 || end > view.byteLength) return;
  return { changes, types, timesAt, indexesAt, typesAt, end };
}

function parseZone(bytes: Uint8Array): Zone | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const first = blockAt(view, 0, 4);
  // From version 2 on, a second block has 64-bit times, and a line with the rule follows it.
  const isWide = bytes[4] !== 0;
  const block = first && isWide ? blockAt(view, first.end, 8) : first;
  if (!block) return undefined;
  const { changes, types, timesAt, indexesAt, typesAt, end } = block;
  const rule = isWide ? fromBytes(bytes.subarray(end)).match(/^\n(.*)\n/)?.[1] : "";
  const indexes = bytes.subarray(indexesAt, typesAt);
  if (rule === undefined || indexes.some((type) => type >= types)) return undefined;
  const timeOf = (i: number) =>
    isWide ? Number(view.getBigInt64(timesAt + 8 * i)) : view.getInt32(timesAt + 4 * i);
  return {
    rule,
    offsetAt(epochSeconds) {
      let passed = 0;
      for (let limit = changes; passed < limit;) {
        const middle = (passed + limit) >> 1;
        if (timeOf(middle) <= epochSeconds) passed = middle + 1;
        else limit = middle;
      }
      if (passed === changes && isRule(rule)) return undefined;
      return view.getInt32(typesAt + 6 * (indexes[passed - 1] ?? 0));
    },
  };
}
