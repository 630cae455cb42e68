// Finds what the table says about a name as a user wrote it.

import { spellingsOf, WHOLE_LIBRARY_PATH } from "./aliases.ts";
import { EVENTS } from "./events.ts";
import type { Row } from "./row.ts";
import { TABLE } from "./table.ts";
import { NO_EFFECT, UNSUPPORTED, type Unused } from "./unused.ts";

export interface Classified {
  /** The table's spelling, with <n> and <event>. */
  pattern: string;
  /** What stands in those places. */
  fills: string[];
  status: "supported" | "no effect" | "unsupported" | "unknown";
  row?: Row;
  /** Why it is not supported. */
  reason?: string;
}

const MAX_NAME_LENGTH = 100;

const SECRET_PREFIX = "wrapper.init.secret.";

/** A name in lower case, but for the name of a variable at its end. */
export function keyOf(name: string): string {
  const key = name.toLowerCase();
  return key.startsWith(SECRET_PREFIX) ? SECRET_PREFIX + name.slice(SECRET_PREFIX.length) : key;
}

/** `key` comes from {@link keyOf}. */
export function classify(key: string): Classified {
  const supported = (pattern: string, ...fills: string[]): Classified => (
    { pattern, fills, status: "supported", row: TABLE.get(pattern) }
  );
  if (key.startsWith(SECRET_PREFIX) && key !== SECRET_PREFIX) {
    return supported(`${SECRET_PREFIX}<NAME>`, key.slice(SECRET_PREFIX.length));
  }
  if (key === WHOLE_LIBRARY_PATH) return supported(`${key}.<n>`, "1");
  // Most names have no number or event in them, and need not be taken apart.
  const plain = (spellingsOf(key) ?? [key]).find((name) => TABLE.has(name));
  if (plain && !key.includes("<")) return supported(plain);

  const fills: string[] = [];
  const pattern = key.split(".").map((part, i, parts) => {
    const isEvent = i === 2 && parts[1] === "event" &&
      (EVENTS.includes(part) || /^user_[1-9]\d*$/.test(part));
    if (!isEvent && !/^\d+$/.test(part)) return part;
    fills.push(part);
    return isEvent ? "<event>" : "<n>";
  }).join(".");
  if (TABLE.has(pattern) && !key.includes("<")) return supported(pattern, ...fills);
  const covers = ({ names }: Unused) =>
    names.some((name) => `${pattern}.`.startsWith(`wrapper.${name}.`));
  if (NO_EFFECT.some(covers)) return { pattern, fills, status: "no effect" };
  const reason = UNSUPPORTED.find(covers)?.reason;
  return { pattern, fills, status: reason ? "unsupported" : "unknown", reason };
}

/** Puts `fills` into a pattern's places, in order. */
export function fill(pattern: string, fills: readonly string[]): string {
  let next = 0;
  return fills.length ? pattern.replace(/<\w+>/g, (place) => fills[next++] ?? place) : pattern;
}

/** The supported name that an unknown one is a near miss of. */
export function suggest(key: string): string | undefined {
  // Most unknown names are the application's own, and are not worth a search of the table.
  if (key.length > MAX_NAME_LENGTH || editDistance(key.slice(0, 8), "wrapper.", 4) > 4) {
    return undefined;
  }
  const [, event] = key.match(/^wrapper\.event\.([^.]+)\./) ?? [];
  const { pattern, fills } = classify(key);
  if (event && !pattern.includes("<event>")) {
    const meant = nearest(event, EVENTS);
    return meant && key.replace(`event.${event}`, `event.${meant}`);
  }
  if (TABLE.has(`${pattern}.<n>`)) return `${key}.1`;
  // One character for a number keeps "classpath1" close to "classpath.<n>".
  const short = (name: string) => name.replaceAll("<n>", "1");
  const names = [...TABLE.keys()];
  const meant = nearest(short(pattern), names.map(short));
  // A name may also lack its last part, as wrapper.ulimit.nofile does.
  const found = meant === undefined
    ? names.find((name) => key.split(".").length > 2 && name.startsWith(`${pattern}.`))
    : names.find((name) => short(name) === meant);
  return found && fill(found, fills);
}

function nearest(word: string, candidates: readonly string[]): string | undefined {
  let best: string | undefined;
  let limit = word.length > 20 ? 3 : 2;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) > limit) continue;
    const distance = editDistance(word, candidate, limit);
    if (distance > limit) continue;
    best = candidate;
    limit = distance - 1;
  }
  return best;
}

/** Levenshtein's, or anything above `limit` once that is certain. */
function editDistance(a: string, b: string, limit: number): number {
  // Names share long beginnings, which add nothing to the distance.
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  a = a.slice(shared);
  b = b.slice(shared);
  const row = [0];
  for (let j = 1; j <= b.length; j++) row.push(j);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]++;
    let least = row[0];
    for (let j = 1; j <= b.length; j++) {
      const cost = Math.min(row[j] + 1, row[j - 1] + 1, diagonal + (a[i] === b[j - 1] ? 0 : 1));
      diagonal = row[j];
      row[j] = cost;
      least = Math.min(least, cost);
    }
    if (least > limit) return least;
  }
  return row[b.length];
}
