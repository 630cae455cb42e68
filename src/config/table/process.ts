// The properties of the processes themselves: their user, limits and CPUs.

import { withoutQuotes } from "../language/quotes.ts";
import { boolean, level, text, type ValueType } from "../values/value_types.ts";
import type { Row } from "./row.ts";

/** A guess at a limit could starve the application, so one that cannot be read is fatal. */
function limit(inKilobytes: boolean): ValueType<number | "HARD" | "CURRENT"> {
  const form = inKilobytes ? /^\+?(\d+) ?(?:([kmg])(?:i?b)?)?$/i : /^\+?(\d+)$/;
  const number = inKilobytes ? "kilobytes, a number with k, m or g" : "a whole number";
  return {
    allowed: `${number}, UNLIMITED, HARD or CURRENT`,
    parse(given) {
      const text = withoutQuotes(given).toUpperCase();
      if (text === "HARD" || text === "CURRENT") return { value: text };
      if (text === "UNLIMITED") return { value: Infinity };
      const [, digits, unit = "K"] = text.match(form) ?? [];
      const value = Number(digits) * 1024 ** "KMG".indexOf(unit);
      return value > 0 ? { value } : { fatal: true };
    },
  };
}

const STRICT = {
  type: boolean,
  default: "TRUE",
  doc: "A limit that cannot be had is an error; FALSE takes the highest that can.",
} as const;

export const PROCESS_ROWS = {
  "wrapper.init.user": {
    type: text,
    doc: "`USER` or `USER:GROUP`, by name or number, for every child.",
  },
  "wrapper.ulimit.nofile.soft": { type: limit(false), doc: "The limit on open files." },
  "wrapper.ulimit.nofile.hard": { type: limit(false), doc: "How far a process may raise it." },
  "wrapper.ulimit.nofile.strict": STRICT,
  "wrapper.ulimit.data.soft": { type: limit(true), doc: "The limit on each process's data." },
  "wrapper.ulimit.data.hard": { type: limit(true), doc: "How far a process may raise it." },
  "wrapper.ulimit.data.strict": STRICT,
  "wrapper.ulimit.loglevel": {
    type: level,
    default: "DEBUG",
    doc: "The level at which the limits are logged at the start.",
  },
  "wrapper.cpu_affinity.<n>": {
    type: boolean,
    doc: "Whether the init and its children may use CPU n, counted from 1.",
  },
  "wrapper.cpu_affinity.default": {
    type: boolean,
    doc: "The same for the other CPUs; TRUE unless some CPU is named as TRUE.",
  },
  "wrapper.java.cpu_affinity.<n>": { type: boolean, doc: "Whether the JVM may use CPU n." },
  "wrapper.java.cpu_affinity.default": { type: boolean, doc: "The same for the other CPUs." },
} as const satisfies Record<string, Row>;
