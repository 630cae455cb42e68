// WRAPPER_INIT_PROPERTIES: `name=value` words, for those who can set a variable but not the command.

import { type Problems, PROPERTIES_VARIABLE } from "../problem.ts";
import { splitAsShell, typedWords } from "./shell_words.ts";

/** What is probably wrong with a word that is no `name=value`. The first match counts. */
const REMEDIES: [RegExp, string][] = [
  [/^#/, "Remove the comment."],
  [/^-D(wrapper|set)\./i, "Remove its '-D'."],
  [/^-$/, "Remove the list's dashes."],
  [/^(wrapper\.|set\.|=)/i, "Join the name and the value with '=', and no spaces."],
  [/^/, "Put quotes around a value that holds spaces."],
];

/** No message quotes a word, since it may be the second half of a password. */
export function wordsOfVariable(text: string, problems: Problems): string[] {
  let words = typedWords(text, PROPERTIES_VARIABLE, problems);
  // An env file or a Compose list keeps the quotes around the whole value.
  const isWrapped = words.length === 1 && /^\s*["']/.test(text) &&
    /\s["']?(wrapper|set)\.[\w.-]{1,200}=/i.test(words[0]);
  if (isWrapped) words = splitAsShell(words[0]) ?? words;
  const stray = words.findIndex((word) => word !== "" && !/^\w[^\s=]*=/.test(word));
  if (stray >= 0) {
    const [, remedy] = REMEDIES.find(([pattern]) => pattern.test(words[stray]))!;
    problems.add("error", PROPERTIES_VARIABLE, `word ${stray + 1} is not name=value. ${remedy}`);
    // The words around it may be cut in the wrong places, and a message could show a secret's half.
    return [];
  }
  const joined = words.findIndex((word) => /([,;]|\\n)wrapper\.[\w.]{1,200}=/i.test(word));
  if (joined >= 0) {
    const message = `word ${joined + 1} is read as one property. Separate properties with spaces.`;
    problems.add("warning", PROPERTIES_VARIABLE, message);
  }
  return words.filter(Boolean);
}
