// How Java splits a text into words. It has one syntax for variables, and one for argument files.

/** Splits one of Java's option variables, or a -XX:VMOptionsFile. They have quotes but no escapes. */
export function splitOptionVariable(text: string): string[] {
  const words = text.match(/(?:[^ \t-\r"']+|"[^"]*"?|'[^']*'?)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"?|'([^']*)'?/g, "$1$2"));
}

/** The word that {@link splitOptionVariable} reads as `option`. */
export function quoteForOptionVariable(option: string): string {
  return /[\s'"]/.test(option) ? `"${option.replaceAll('"', `"'"'"`)}"` : option;
}

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", f: "\f" };

/** The parts of an argument file. A line's end closes a quote, unless a backslash comes before it. */
const FILE_PARTS = [
  /(?<space>[ \t\f\r\n]+)/,
  /#[^\r\n]*[ \t\f\r\n]*/,
  /"(?<double>(?:[^"\\\r\n]+|\\[\r\n][ \t\f\r\n]*|\\[^])*)"?/,
  /'(?<single>(?:[^'\\\r\n]+|\\[\r\n][ \t\f\r\n]*|\\[^])*)'?/,
  /(?<plain>[^ \t\f\r\n"'#]+)/,
];

/** Splits an `@file`. */
export function splitArgumentFile(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const match of text.matchAll(RegExp(FILE_PARTS.map((part) => part.source).join("|"), "g"))) {
    const { space, double, single, plain } = match.groups!;
    // A comment swallows the plain part that touches it, and does not end the word.
    if (plain && text[match.index + plain.length] === "#") continue;
    const part = plain ?? (double ?? single)?.replace(
      /\\(?:[\r\n][ \t\f\r\n]*|([^]))/g,
      (_, escaped = "") => ESCAPES[escaped] ?? escaped,
    );
    if (part !== undefined) word = (word ?? "") + part;
    else if (space && word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word ? [...words, word] : words;
}
