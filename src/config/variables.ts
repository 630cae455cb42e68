// %NAME% references.

import { localTime } from "../os/clock.ts";
import { MAX_TOTAL_EXPANSION, MAX_VALUE_LENGTH, MAX_VARIABLE_DEPTH } from "./limits.ts";

export interface Expansion {
  text: string;
  /** Names that have no value. They stay in the text as typed. */
  unset: string[];
  /** Why the text was left as it is. */
  refusal?: string;
}

export type Lookup = (name: string) => string | undefined;

class Refusal extends Error {}

/** The built-in variables whose value differs at each use. */
function generated(name: string): string | undefined {
  const digits = name.match(/^WRAPPER_RAND_(N{1,6})$/)?.[1].length;
  if (digits) return String(Math.floor(Math.random() * 10 ** digits)).padStart(digits, "0");
  const pattern = name.match(/^WRAPPER_TIME_(YYYYMMDD(_?HH(II(SS)?)?)?)$/)?.[1];
  if (!pattern) return undefined;
  const { year, month, day, hour, minute, second } = localTime(Date.now());
  return pattern.replace("YYYYMMDD", year + month + day).replace("HH", hour)
    .replace("II", minute).replace("SS", second);
}

export class Expander {
  #budget = MAX_TOTAL_EXPANSION;

  /** A variable's own value is expanded in turn, so a variable may be used before it is set. */
  expand(text: string, lookup: Lookup): Expansion {
    const unset: string[] = [];
    if (!text.includes("%")) return { text, unset };
    let room = MAX_VALUE_LENGTH;

    const replace = (source: string, within: readonly string[]): string =>
      source.replace(/%([^%]*)%/g, (reference, name: string) => {
        // Left for the end, so that it never opens a reference.
        if (name === "WRAPPER_PERCENTAGE") return reference;
        const value = lookup(name) ?? generated(name);
        if (value === undefined) {
          if (/^[A-Za-z_][\w.-]+$|^[A-Z]$/.test(name)) unset.push(name);
          return reference;
        }
        if (within.includes(name)) {
          const chain = [...within.slice(within.indexOf(name)), name].join(" -> ");
          throw new Refusal(`the variable ${name} expands to itself (${chain}). Give it a value.`);
        }
        room -= value.length + 1;
        this.#budget -= value.length + 1;
        if (room < 0 || this.#budget < 0 || within.length >= MAX_VARIABLE_DEPTH) {
          throw new Refusal(
            `expanding ${reference} passes a limit (${MAX_VALUE_LENGTH >> 10} KiB a value, ` +
              `${MAX_TOTAL_EXPANSION >> 20} MiB in all, ${MAX_VARIABLE_DEPTH} levels). Shorten it.`,
          );
        }
        return replace(value, [...within, name]);
      });

    try {
      return { text: replace(text, []), unset };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { text, unset: [], refusal: error.message };
    }
  }
}

/** The last step, for text that will not be expanded again. */
export function finishText(text: string): string {
  return text.replaceAll("%WRAPPER_PERCENTAGE%", "%");
}

export function describeUnset(name: string): string {
  return `the variable ${name} is not set, so %${name}% stays as typed. ` +
    `Set it in the environment or with set.${name}=VALUE.`;
}
