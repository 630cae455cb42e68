// Java's version numbers, in the old spelling (1.8.0_402) and the new (17.0.2).

import { withoutQuotes } from "../language/quotes.ts";
import type { ValueType } from "./value_types.ts";

export interface JavaVersion {
  /** As it was written. */
  text: string;
  /** From the major number on: 1.8.0_402 is 8, 0, 402. */
  parts: number[];
}

/** What follows the numbers, such as `-ea` or `+9`, does not count. */
export function parseJavaVersion(text: string): JavaVersion | undefined {
  const numbers = text.match(/^(?:1\.(?=\d))?(\d+(?:[._u]\d+)*)(?:$|[-+])/)?.[1];
  if (numbers === undefined) return undefined;
  return { text, parts: numbers.replace("u", ".0.").split(/[._]/).map(Number) };
}

/** Negative, zero or positive. Only the parts that `bound` spells out count, so 17.0.2 equals 17. */
export function compareWithBound(version: JavaVersion, bound: JavaVersion): number {
  return bound.parts.map((part, i) => (version.parts[i] ?? 0) - part).find(Boolean) ?? 0;
}

export const javaVersionType: ValueType<JavaVersion> = {
  allowed: "a Java version, such as 17, 17.0.2 or 1.8",
  parse(text) {
    const value = parseJavaVersion(withoutQuotes(text));
    return value ? { value } : { fatal: true };
  },
};

export const javaMaximumType: ValueType<JavaVersion> = {
  allowed: `${javaVersionType.allowed}, or UNLIMITED`,
  parse(text) {
    const isUnlimited = /^"?unlimited"?$/i.test(text);
    return isUnlimited ? { value: { text, parts: [Infinity] } } : javaVersionType.parse(text);
  },
};
