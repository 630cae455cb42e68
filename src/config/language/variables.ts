// %NAME% references, and %text|mask%.

import { localTimeIn } from "../../os/clock.ts";
import { memoryLimit } from "../../os/process/cgroup.ts";
import { replaceEach } from "../../os/text.ts";
import { MASK } from "../secrets/secret_forms.ts";
import { MAX_TOTAL_EXPANSION, MAX_VALUE_LENGTH, MAX_VARIABLE_DEPTH } from "./limits.ts";

export interface Expansion {
  text: string;
  /** Names that have no value. They stay in the text as typed. */
  unset: string[];
  /** The parts of `text` that were marked as sensitive. */
  sensitive?: string[];
  /** Why the text cannot be used. */
  refusal?: string;
}

type Lookup = (name: string) => string | undefined;

class Refusal extends Error {}

/** The built-in variables whose value is worked out at each use. */
export function generated(name: string, lookup?: Lookup): string | undefined {
  const digits = name.match(/^WRAPPER_RAND_(N{1,6})$/)?.[1].length;
  if (digits) return String(Math.floor(Math.random() * 10 ** digits)).padStart(digits, "0");
  const share = Number(name.match(/^WRAPPER_SYSMEM_(\d+(\.\d+)?)$/)?.[1]);
  if (share > 0 && share <= 100) {
    const megabytes = Math.max(1, Math.floor(memoryLimit() * share / 100 / 2 ** 20));
    return Number.isFinite(megabytes) ? `${megabytes}m` : undefined;
  }
  const pattern = name.match(/^WRAPPER_TIME_(YYYYMMDD(_?HH(II(SS)?)?)?)$/)?.[1];
  if (!pattern) return undefined;
  const { year, month, day, hour, minute, second } = localTimeIn(lookup?.("TZ"), Date.now());
  return pattern.replace("YYYYMMDD", year + month + day).replace("HH", hour)
    .replace("II", minute).replace("SS", second);
}

const MASKED = /^(.+)\|mask$/is;
/**
 * Tanuki does not publish all its methods' names, so a method has to sound like a cipher, or its
 * text has to look like a cipher's output.
 */
const OBFUSCATED =
  /\|(obf|enc|aes|rsa|xor|base|b64|crypt|cipher)[\w-]*$|^[\w+/=.:-]{12,}\|[a-z][\w-]+$/i;
const CANNOT_DECODE = "Tanuki's obfuscated values cannot be read here. " +
  "Write the clear text as %text|mask%, or use wrapper.init.secret.<NAME>.";
const BROKEN_MASK = "a masked text cannot be empty, hold a '%' or follow a lone '%'. " +
  "Use wrapper.init.secret.<NAME> for such a value.";

export class Expander {
  #budget = MAX_TOTAL_EXPANSION;

  /** A variable's own value is expanded in turn, so a variable may be used before it is set. */
  expand(text: string, lookup: Lookup): Expansion {
    const unset: string[] = [];
    if (!text.includes("%")) return { text, unset };
    const sensitive: string[] = [];
    let room = MAX_VALUE_LENGTH;

    const replace = (source: string, within: readonly string[]): string =>
      replaceEach(source, /%([^%]*)%/g, ({ 0: reference, 1: name, index }) => {
        // Left for the end, so that it never opens a reference.
        if (name === "WRAPPER_PERCENTAGE") return reference;
        if (within.length === 0 && name.includes("|")) {
          const secret = name.match(MASKED)?.[1];
          // In a log pattern such as `%msg|encoded%n`, the second "%" opens the next field.
          const isPattern = /[\w-]/.test(source.charAt(index + reference.length));
          if (secret !== undefined) sensitive.push(secret);
          else if (!isPattern && OBFUSCATED.test(name)) throw new Refusal(CANNOT_DECODE);
          return secret ?? reference;
        }
        const value = lookup(name) ?? generated(name, lookup);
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
      const expanded = replace(text, []);
      // With a "%" too many, a reference ends where the secret starts, and part of it would show.
      if (countMasks(text) !== sensitive.length) throw new Refusal(BROKEN_MASK);
      return { text: expanded, unset, sensitive };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { text: /\|[\w-]+%/.test(text) ? MASK : text, unset: [], refusal: error.message };
    }
  }
}

export function countMasks(text: string): number {
  return text.match(/\|mask%/gi)?.length ?? 0;
}

/** Keeps `text` from being expanded. {@link finishText} gives it back. */
export function literal(text: string): string {
  return text.replaceAll("%", "%WRAPPER_PERCENTAGE%");
}

/** The last step, for text that will not be expanded again. */
export function finishText(text: string): string {
  return text.replaceAll("%WRAPPER_PERCENTAGE%", "%");
}

export function describeUnset(name: string): string {
  return `the variable ${name} is not set, so %${name}% stays as typed. ` +
    `Set it in the environment or with set.${name}=VALUE.`;
}
