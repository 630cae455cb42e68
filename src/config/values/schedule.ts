// The value of wrapper.timer.<n>.interval, such as `day-of-week=MON-FRI; hour=3; minute=*/15`.

import { withoutQuotes } from "../language/quotes.ts";

/** The local times at which a timer fires. Each list is in rising order. */
export interface Schedule {
  /** Sunday is 1. */
  days: number[];
  hours: number[];
  minutes: number[];
  seconds: number[];
  /** It names a time of day, and so fires once for it even when the clocks change. */
  isDaily: boolean;
}

interface Field {
  name: string;
  min: number;
  max: number;
}

/** From the coarsest to the finest. */
const FIELDS: readonly Field[] = [
  { name: "day-of-week", min: 1, max: 7 },
  { name: "hour", min: 0, max: 23 },
  { name: "minute", min: 0, max: 59 },
  { name: "second", min: 0, max: 59 },
];

const DAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

class Mistake extends Error {}

function parseNumber(word: string, { name, min, max }: Field): number {
  const isDayName = name === "day-of-week" && /^[a-z]{3}/.test(word);
  const value = isDayName ? 1 + DAYS.findIndex((day) => day.startsWith(word)) : Number(word);
  if ((isDayName || /^\d+$/.test(word)) && value >= min && value <= max) return value;
  const days = name === "day-of-week" ? " (Sunday is 1), or SUN to SAT" : "";
  throw new Mistake(`The ${name} must be ${min} to ${max}${days}.`);
}

/** One item of a list: `*`, `5` or `9-17`, each with an optional step such as `/2`. */
function parseItem(item: string, field: Field): number[] {
  const [whole, first, last, stepText] = item.match(/^(\*|\w+)(?:-(\w+))?(?:\/(\d+))?$/) ?? [];
  if (!whole || first === "*" && last) throw new Mistake(`The ${field.name} cannot be read.`);
  const size = field.max - field.min + 1;
  const step = Number(stepText ?? 1);
  if (step < 1 || step > size) throw new Mistake(`The ${field.name}'s step must be 1 to ${size}.`);
  const from = first === "*" ? field.min : parseNumber(first, field);
  const isOpen = first === "*" || stepText !== undefined;
  const to = last ? parseNumber(last, field) : isOpen ? field.max : from;
  // A range may pass the field's end, as 22-2 and FRI-MON do.
  const span = (to - from + size) % size;
  return Array.from(
    { length: 1 + Math.floor(span / step) },
    (_, i) => field.min + (from - field.min + i * step) % size,
  );
}

function parseTerms(text: string): Map<string, string> {
  const terms = new Map<string, string>();
  const compact = withoutQuotes(text.toLowerCase()).split(/([;=,/-])/).map((part) => part.trim())
    .join("");
  for (const term of compact.split(";").filter(Boolean)) {
    const [, name, value] = term.match(/^([a-z-]+)=([^=]*)$/) ?? [];
    if (!FIELDS.some((field) => field.name === name)) {
      throw new Mistake("Each term must be one field and its value.");
    }
    if (terms.has(name)) throw new Mistake(`The ${name} is given twice.`);
    terms.set(name, value);
  }
  if (terms.size === 0) throw new Mistake("No field is given.");
  return terms;
}

/** Returns the schedule, or a sentence that says what is wrong with the text. */
export function parseSchedule(text: string): Schedule | string {
  try {
    const terms = parseTerms(text);
    const coarsest = FIELDS.findIndex((field) => terms.has(field.name));
    const values = FIELDS.map((field, i) => terms.get(field.name) ?? (i < coarsest ? "*" : "0"));
    const [days, hours, minutes, seconds] = FIELDS.map((field, i) => {
      const numbers = values[i].split(",").flatMap((item) => parseItem(item, field));
      return [...new Set(numbers)].sort((a, b) => a - b);
    });
    const [, hour, minute] = values;
    return { days, hours, minutes, seconds, isDaily: !`${hour}${minute}`.includes("*") };
  } catch (error) {
    if (error instanceof Mistake) return error.message;
    throw error;
  }
}
