// People quote a value, and YAML or a template may leave the quotes in.

/** The text inside a pair of quotes that enclose all of it. `marks` are the quotes that count. */
export function withoutQuotes(text: string, marks = '"'): string {
  const isEnclosed = text.length > 1 && marks.includes(text[0]) && text.endsWith(text[0]);
  return isEnclosed ? text.slice(1, -1) : text;
}
