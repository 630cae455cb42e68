// wrapper.init.java_opts: one text, split into options as a shell would split it. Nothing is expanded.

import type { Config } from "../../config/config.ts";
import type { Argument } from "../../config/language/parameter_file.ts";
import type { Problems } from "../../config/problem.ts";
import { TAKES_VALUE } from "./java_command_line.ts";

/** Undefined if a quote is left open. */
export function splitAsShell(text: string): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  for (let at = 0; at < text.length; at++) {
    let character = text[at];
    const isEscape = character === "\\" && at + 1 < text.length &&
      (quote === "" || quote === '"' && '$`"\\\n'.includes(text[at + 1]));
    if (isEscape) {
      character = text[++at];
      // A backslash at a line's end joins the lines.
      if (character === "\n") continue;
    } else if (quote === "" && " \t\r\n".includes(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    } else if (quote === "" ? character === '"' || character === "'" : character === quote) {
      quote = quote === "" ? character : "";
      character = "";
    }
    word = (word ?? "") + character;
  }
  if (word !== undefined) words.push(word);
  return quote === "" ? words : undefined;
}

export function javaOpts({ properties }: Config, problems: Problems): Argument[] {
  const property = properties.find("wrapper.init.java_opts")!;
  let words = splitAsShell(property.text.replace(/^\ufeff/, ""));
  if (words === undefined) {
    problems.add(
      "error",
      property,
      "a quote is not closed. Close it, or put a backslash before it.",
    );
    return [];
  }
  // An env file or a Compose list keeps the quotes of JAVA_OPTS="-Xms1g -Xmx1g" in the value.
  if (words.length === 1 && /^\s*(["'])-\S+\s+-.*\1\s*$/s.test(property.text)) {
    if (!/^-D/.test(words[0])) words = splitAsShell(words[0]) ?? words;
    else {
      const message = "read as one option, because of its quotes. Remove them if it is several.";
      problems.add("warning", property, message);
    }
  }
  if (/[\u00a0\u2018\u2019\u201c\u201d]/.test(property.text)) {
    const message = "a no-break space or a typographic quote is read as plain text. Type it anew.";
    problems.add("warning", property, message);
  }
  const options = words.filter(Boolean);
  const stray = options.findIndex((word, i) =>
    !/^[-@]/.test(word) && !TAKES_VALUE.test(options[i - 1])
  );
  if (stray >= 0) {
    // The word is not quoted, as it may be the second half of a password.
    const remedy = /^[\u2010-\u2015\u2212]/.test(options[stray])
      ? "Replace its typographic dash."
      : "Put quotes around a value that holds spaces.";
    const message = `word ${
      stray + 1
    } does not start with '-', so Java would take it for the main class. ${remedy}`;
    problems.add("error", property, message);
  }
  return options.map((text) => ({ ...property, text, strip: false }));
}
