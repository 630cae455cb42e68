// Every user can read a command line, so a sensitive value must not be on it.

import type { Config } from "../../config/config.ts";
import type { Argument } from "../../config/language/parameter_file.ts";
import type { Problems } from "../../config/problem.ts";

/** A shorter secret would be found by chance in words that have nothing to do with it. */
const SHORTEST_SOUGHT = 4;

/** Those that hold a `%text|mask%` value, or the value of a wrapper.init.secret. */
export function sensitiveAmong({ masker }: Config, words: readonly Argument[]): Argument[] {
  const secrets = masker.declared.filter((secret) => secret.length >= SHORTEST_SOUGHT);
  return words.filter(({ text, sensitive }) =>
    sensitive?.length || secrets.some((secret) => text.includes(secret))
  );
}

/** A masked value is refused. A secret's variable gets a warning, as some programs know no other way. */
export function reportExposed(
  words: readonly Argument[],
  remedy: string,
  problems: Problems,
): void {
  for (const word of words) {
    const message =
      `a sensitive value would be on the command line, which every user can read. ${remedy}`;
    problems.add(word.sensitive?.length ? "error" : "warning", word, message);
  }
}
