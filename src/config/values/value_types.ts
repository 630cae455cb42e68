// The kinds of value that properties take.

import type { Action, Level } from "../../lifecycle/actions.ts";
import { ipAddress } from "../../os/net/sockets.ts";
import { bytesIn, millisecondsIn, plainNumber, unquoted } from "./units.ts";

/** A value, and what is doubtful about it. Without a value, the default applies. */
interface Parsed<T> {
  value?: T;
  /** What was made of the text, where it was not wholly right. */
  doubt?: string;
  /** No default is safe here: the launch is refused. */
  fatal?: boolean;
}

export interface ValueType<T> {
  /** For messages and the reference page. */
  allowed: string;
  parse(text: string): Parsed<T>;
}

export const text: ValueType<string> = { allowed: "text", parse: (value) => ({ value }) };

/** Files written on Windows separate folders with backslashes. */
export const path: ValueType<string> = {
  allowed: "a path",
  parse: (value) => ({ value: value.replaceAll("\\", "/") }),
};

export function oneOf<const T extends string>(...words: T[]): ValueType<T> {
  return {
    allowed: `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`,
    parse: (text) => ({ value: words.find((word) => word.toUpperCase() === text.toUpperCase()) }),
  };
}

export const boolean: ValueType<boolean> = {
  allowed: "TRUE or FALSE",
  parse: (text) => ({ value: /^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined }),
};

/** The units of {@link number} that are lengths of time, in milliseconds. */
const TIME_SCALES: Record<string, number | undefined> = { seconds: 1000, milliseconds: 1 };

/** The reference page says this once, and not on every row. */
export const TIME_HINT = ", or a time such as 2m";

function amountIn(text: string, scale: number | undefined): number {
  return plainNumber(text) ?? (scale ? (millisecondsIn(text) ?? NaN) / scale : NaN);
}

/** A guess at a mistyped timeout or count could cost data, so one that is no number is fatal. */
export function number(unit: string, min: number, max: number, whole = false): ValueType<number> {
  const scale = TIME_SCALES[unit];
  return {
    allowed: `${unit} from ${min} to ${max}${scale ? TIME_HINT : ""}`,
    parse(given) {
      // Every default is a plain number, and is read at each launch.
      const amount = /^\d+$/.test(given) ? Number(given) : amountIn(unquoted(given), scale);
      if (Number.isNaN(amount) || whole && !Number.isInteger(amount)) return { fatal: true };
      const value = Math.min(max, Math.max(min, amount));
      return { value, doubt: value === amount ? undefined : `Using ${value}.` };
    },
  };
}

const A_YEAR = 31_536_000;

export const seconds = (min = 0, max = A_YEAR): ValueType<number> => number("seconds", min, max);

export const integer = (min: number, max: number): ValueType<number> =>
  number("a whole number", min, max, true);

const MAX_MEGABYTES = 2 ** 31 - 1;

export const megabytes: ValueType<number> = {
  allowed: "whole megabytes, or a size such as 512m or 2g",
  parse(given) {
    const text = unquoted(given);
    const bytes = bytesIn(text);
    // Tanuki reads a number as C does, so a leading 0 or 0x changes its base.
    const isOtherBase = /^(0[0-7]+|0x[\da-f]+)$/i.test(text);
    let amount: number;
    if (bytes !== undefined) amount = Math.ceil(bytes / 2 ** 20);
    else if (isOtherBase) amount = /x/i.test(text) ? Number(text) : parseInt(text, 8);
    // "1.024" and "1,024" mean a thousand to some people and one to others.
    else if (/^[-+]?\d+(\.0{1,2})?$/.test(text)) amount = Number(text);
    else return { fatal: true };
    const value = Math.min(MAX_MEGABYTES, Math.max(0, amount));
    return { value, doubt: value === amount && !isOtherBase ? undefined : `Using ${value} MB.` };
  },
};

export const percent: ValueType<number> = {
  allowed: "a percentage from 0 to 100",
  parse(text) {
    const value = plainNumber(unquoted(text).replace(/\s?%$/, ""));
    if (value === undefined) return { fatal: true };
    if (value < 0 || value > 100) return {};
    const mayBeFraction = value > 0 && value < 1 && !text.includes("%");
    return {
      value,
      doubt: mayBeFraction ? `Using ${value}%. Add the '%' if you mean that.` : undefined,
    };
  },
};

export const byteSize: ValueType<number> = {
  allowed: "bytes, or a size such as 500k, 10m or 1g",
  parse(given) {
    const text = unquoted(given);
    const bytes = /^[-+]?\d+$/.test(text) ? Number(text) : bytesIn(text);
    if (bytes === undefined) return { fatal: true };
    return bytes < 0 ? {} : { value: Math.ceil(bytes) };
  },
};

/** As in C, only a leading 0 makes it octal, and 0x makes it hexadecimal. */
export const umask: ValueType<number> = {
  allowed: "an octal mask with a leading 0, such as 0022",
  parse(given) {
    const text = unquoted(given);
    if (!/^(0[0-7]*|0x[\da-f]+|[1-9]\d*)$/i.test(text)) return {};
    const value = /^0\d/.test(text) ? parseInt(text, 8) : Number(text);
    if (value > 0o777) return {};
    return { value, doubt: text[0] === "0" ? undefined : `Using 0${value.toString(8)}.` };
  },
};

export const address: ValueType<string> = {
  allowed: "an IPv4 or IPv6 address",
  parse: (value) => ipAddress(value, 0) ? { value } : { fatal: true },
};

/** In rising order. */
export const LEVELS: readonly Level[] = [
  "DEBUG",
  "INFO",
  "STATUS",
  "WARN",
  "ERROR",
  "FATAL",
  "ADVICE",
  "NOTICE",
];

export const level: ValueType<Level | "NONE"> = oneOf(...LEVELS, "NONE");

export const format: ValueType<string> = {
  allowed: "JSON, or letters out of LPDTZUGRWJM",
  parse(text) {
    if (text.toUpperCase() === "JSON") return { value: "JSON" };
    const value = text.toUpperCase().replace(/[^LPDTZUGRWJM]/g, "");
    if (value === "") return {};
    return { value, doubt: value.length === text.length ? undefined : `Using ${value}.` };
  },
};

export const MAX_SUSPENSION = 3600;

function parseAction(word: string): Action | undefined {
  const [, kind, digits] = word.match(/^(user|suspend_timeouts)_(\d+)$/) ?? [];
  const n = Number(digits);
  if (kind === "user") return n >= 1 && n <= 32767 ? { type: kind, number: n } : undefined;
  if (kind) {
    return n >= 1 && n <= MAX_SUSPENSION ? { type: "suspend_timeouts", seconds: n } : undefined;
  }
  if (word === "shutdown") return { type: word, failed: true };
  const simple = [
    "debug",
    "stats",
    "dump",
    "gc",
    "restart",
    "pause",
    "resume",
    "resume_timeouts",
    "none",
  ] as const;
  const type = simple.find((name) => name === word);
  return type && { type };
}

export const actions: ValueType<Action[]> = {
  allowed: "a list of DEBUG, STATS, DUMP, GC, RESTART, SHUTDOWN, PAUSE, RESUME, " +
    "SUSPEND_TIMEOUTS_<1-3600>, RESUME_TIMEOUTS, USER_<1-32767> or NONE",
  parse(text) {
    const parsed = text.toLowerCase().split(/[\s,;"']+/).filter(Boolean).map(parseAction);
    const value = parsed.filter((action) => action !== undefined);
    // Falling back to the default would turn a typing mistake into a restart.
    return { value, doubt: value.length < parsed.length ? "Skipping what is not." : undefined };
  },
};
