// The order of file names in which numbers compare by value: "log.9" comes before "log.10".

/** With `numbersFirst`, a number also comes before punctuation, such as "-" and ".". */
export function compareNaturally(a: string, b: string, { numbersFirst = false } = {}): number {
  const mark = numbersFirst ? "\0" : "";
  const key = (name: string) => name.replace(/\d+/g, (digits) => mark + digits.padStart(20, "0"));
  const [left, right] = [key(a), key(b)];
  return (left === right ? a < b : left < right) ? -1 : 1;
}
