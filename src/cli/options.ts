// Reads options one at a time, in the manner of getopt_long. A parser that takes the whole line at
// once cannot serve, since the line is ours only up to the word that names the command.

import { quote, UsageError } from "../config/problem.ts";
import { parseSignal } from "../os/process/signal_names.ts";

interface Option {
  short?: string;
  takesValue?: boolean;
}

type Token<Name> =
  /** `value` is empty for an option that takes none. */
  | { kind: "option"; name: Name; value: string }
  /** `at` is its place among the arguments. Nothing is read past the dashes. */
  | { kind: "word" | "dashes"; at: number };

/** An option that cannot be read. */
export class OptionError extends UsageError {
  /** The option, with its dashes and without its value. */
  readonly typed: string;
  readonly isUnknown: boolean;

  constructor(typed: string, problem?: string) {
    super(problem ? `Option '${typed}' ${problem}` : `Unknown option '${typed}'`);
    this.typed = typed;
    this.isUnknown = problem === undefined;
  }
}

/** Which long options there are: none, whole names, or also any start that fits only one name. */
type LongOptions = "none" | "whole" | "abbreviated";

/** The keys of `options` are the long names. Throws an {@link OptionError}. */
export function* readOptions<Name extends string>(
  args: readonly string[],
  options: Record<Name, Option>,
  long: LongOptions,
): Generator<Token<Name>> {
  const names = Object.keys(options) as Name[];
  let at = 0;
  const nextValue = (typed: string) => {
    if (++at === args.length) throw new OptionError(typed, "needs a value");
    return args[at];
  };
  for (; at < args.length; at++) {
    const argument = args[at];
    if (argument === "--") return yield { kind: "dashes", at };
    if (!argument.startsWith("-") || argument === "-") {
      yield { kind: "word", at };
    } else if (argument.startsWith("--")) {
      const typed = argument.split("=", 1)[0];
      const fitting = names.filter((name) =>
        long === "abbreviated" ? `--${name}`.startsWith(typed) : `--${name}` === typed
      );
      if (long === "none" || fitting.length !== 1) throw new OptionError(typed);
      const [name] = fitting;
      const joined = typed === argument ? undefined : argument.slice(typed.length + 1);
      const { takesValue } = options[name];
      if (!takesValue && joined !== undefined) throw new OptionError(typed, "takes no value");
      yield { kind: "option", name, value: takesValue ? joined ?? nextValue(typed) : "" };
    } else {
      for (let letters = argument.slice(1); letters !== "";) {
        const typed = `-${letters[0]}`;
        const name = names.find((name) => options[name].short === letters[0]);
        if (name === undefined) throw new OptionError(typed);
        const { takesValue } = options[name];
        const rest = letters.slice(1);
        yield { kind: "option", name, value: takesValue ? rest || nextValue(typed) : "" };
        letters = takesValue ? "" : rest;
      }
    }
  }
}

export function exitCodeFrom(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 255) return Number(text);
  throw new UsageError(`${quote(text)} is not an exit code from 0 to 255`);
}

export function signalFrom(text: string): number {
  const signal = parseSignal(text);
  if (signal) return signal;
  throw new UsageError(`${quote(text)} is not a signal. Give a name such as TERM, or a number`);
}
