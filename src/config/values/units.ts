// Sizes and lengths of time, with their units as people write them.

import { withoutQuotes } from "../language/quotes.ts";

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)`;

/** A number or a word, less its quotes of either kind and the spaces inside them. */
export function unquoted(text: string): string {
  return withoutQuotes(text, `"'`).trim();
}

/** A number with no unit. `Number` alone would also take "1e9", "0x10" and "". */
export function plainNumber(text: string): number | undefined {
  return /^[-+]?(\d+(\.\d*)?|\.\d+)$/.test(text) ? Number(text) : undefined;
}

/** The bytes in "2g", "1.5 GiB" or "100 bytes". As for the JVM, a kilobyte is 1,024 bytes. */
export function bytesIn(text: string): number | undefined {
  const size = new RegExp(`^(${NUMBER})\\s*(?:([kmgt])(?:i?b?|[a-z]{3}bytes?)|b|bytes?)$`, "i");
  const [, amount, prefix] = text.match(size) ?? [];
  if (amount === undefined) return undefined;
  const power = prefix === undefined ? 0 : 1 + "kmgt".indexOf(prefix.toLowerCase());
  return Number(amount) * 1024 ** power;
}

const TIME_UNITS = [
  { spelling: /^(ms|msecs?|millis|milliseconds?)$/, milliseconds: 1 },
  { spelling: /^(s|secs?|seconds?)$/, milliseconds: 1000 },
  { spelling: /^(m|mins?|minutes?)$/, milliseconds: 60_000 },
  { spelling: /^(h|hrs?|hours?)$/, milliseconds: 3_600_000 },
  { spelling: /^(d|days?)$/, milliseconds: 86_400_000 },
];

/** The milliseconds in "30s", "2 minutes" or "1h30m". */
export function millisecondsIn(text: string): number | undefined {
  const term = new RegExp(`(${NUMBER})\\s*([a-z]+)\\s*`, "gy");
  let total = 0;
  let length = 0;
  for (const [whole, amount, word] of text.toLowerCase().matchAll(term)) {
    const unit = TIME_UNITS.find(({ spelling }) => spelling.test(word));
    // Only the whole can have a sign: "1m-2m" is a range, not a sum.
    if (!unit || length > 0 && /^[-+]/.test(amount)) return undefined;
    total += Number(amount) * unit.milliseconds;
    length += whole.length;
  }
  return length > 0 && length === text.length ? total : undefined;
}

/** For messages. A size that is unknown is negative or undefined. */
export function inMegabytes(bytes = -1): string {
  return bytes < 0 ? "?" : `${Math.round(bytes / 2 ** 20)} MB`;
}
