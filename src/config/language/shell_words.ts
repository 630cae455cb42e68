// One text, split into words as a shell would split it. Nothing is expanded.

import type { Place, Problems } from "../problem.ts";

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

/** Splits what a person typed into a variable, and reports what cannot have been meant. */
export function typedWords(text: string, at: Place, problems: Problems): string[] {
  // In a file from Windows, a backslash at a line's end stands before a CR.
  const words = splitAsShell(text.replace(/^\ufeff/, "").replaceAll("\\\r\n", "\\\n"));
  if (words === undefined) {
    problems.add("error", at, "a quote is not closed. Close it, or put a backslash before it.");
  } else if (/[\u00a0\u2018\u2019\u201c\u201d]/.test(text)) {
    const message = "a no-break space or a typographic quote is read as plain text. Type it anew.";
    problems.add("warning", at, message);
  }
  return words ?? [];
}
