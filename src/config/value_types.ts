// The kinds of value that properties take.

import type { Action, Level } from "../lifecycle/actions.ts";
import { ipAddress } from "../os/sockets.ts";

/** A value, and what is doubtful about it. Without a value, the default applies. */
export interface Parsed<T> {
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
  parse: (text) => ({ value: /^(true|false)$/i.test(text) ? text.length === 4 : undefined }),
};

/** A guess at a mistyped timeout or count could cost data, so one that is no number is fatal. */
export function number(unit: string, min: number, max: number, whole = false): ValueType<number> {
  return {
    allowed: `${unit} from ${min} to ${max}`,
    parse(given) {
      const text = given.replace(/^"(.*)"$/, "$1");
      if (!(whole ? /^[-+]?\d+$/ : /^[-+]?(\d+(\.\d*)?|\.\d+)$/).test(text)) return { fatal: true };
      const value = Math.min(max, Math.max(min, Number(text)));
      return { value, doubt: value === Number(text) ? undefined : `Using ${value}.` };
    },
  };
}

const A_YEAR = 31_536_000;

export const seconds = (min = 0, max = A_YEAR): ValueType<number> => number("seconds", min, max);

export const integer = (min: number, max: number): ValueType<number> =>
  number("a whole number", min, max, true);

/** Read as C's strtol does, since Tanuki launches with what that gives: `512M` is 512, `1G` is 1. */
export const megabytes: ValueType<number> = {
  allowed: "a whole number of megabytes, with no unit",
  parse(text) {
    const [digits] = text.match(/^-?(0x[\da-f]+|0[0-7]*|\d+)/i) ?? [];
    if (digits === undefined) return {};
    const radix = /x/i.test(digits) ? 16 : /^-?0/.test(digits) ? 8 : 10;
    const value = Math.min(2 ** 31 - 1, Math.max(0, parseInt(digits, radix)));
    return { value, doubt: String(value) === text ? undefined : `Using ${value} MB.` };
  },
};

export const percent: ValueType<number> = {
  allowed: "a percentage from 0 to 100",
  parse: (text) => ({
    value: /^\d+(\.\d+)? ?%?$/.test(text) && parseFloat(text) <= 100 ? parseFloat(text) : undefined,
  }),
};

export const byteSize: ValueType<number> = {
  allowed: "bytes, or a number with k, m or g",
  parse(text) {
    const [, digits, unit] = text.toLowerCase().match(/^(\d+) ?([kmg]?)b?$/) ?? [];
    return {
      value: digits ? Number(digits) * 1024 ** ["", "k", "m", "g"].indexOf(unit) : undefined,
    };
  },
};

/** As in C, only a leading 0 makes it octal. */
export const umask: ValueType<number> = {
  allowed: "an octal mask with a leading 0, such as 0022",
  parse(text) {
    const value = /^0[0-7]*$/.test(text) ? parseInt(text, 8) : /^[1-9]/.test(text) ? +text : NaN;
    if (!Number.isInteger(value) || value > 0o777) return {};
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
  if (word === "shutdown") return { type: word, code: 1 };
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
    const parsed = text.toLowerCase().split(/[\s,]+/).filter(Boolean).map(parseAction);
    const value = parsed.filter((action) => action !== undefined);
    // Falling back to the default would turn a typing mistake into a restart.
    return { value, doubt: value.length < parsed.length ? "Skipping what is not." : undefined };
  },
};
