// Recognizes secrets by the forms in which they are commonly written. The engine's patterns
// backtrack, so each repetition is bounded, or stops where the next attempt would start.

import { replaceEach } from "../../os/text.ts";
import { holdsSecret, isSecretName } from "./secret_names.ts";

export const MASK = "********";

/** In each, the first group stays and the rest of the match is the secret. */
const FORMS = [
  // A URL's password may hold "/" and "@", so it reaches to the last "@". A port is no password.
  /(:\/\/[^\s:/]{0,256}:)(?!\d{2,5}\/)(?:(?!:\/\/)\S){1,2048}(?=@)/g,
  // A proxy's address often has no scheme, and Oracle's short form has a "/" in place of the ":".
  /((?:^|[=\s])[\w.-]{1,64}:)(?:(?!=[\w.-]{1,64}:)[^\s/@]){1,256}(?=@(?!sha\d)[\w.-]{1,255}:\d)/g,
  /((?:^|[=\s])\w{1,64}\/)(?:(?!=\w{1,64}\/)[^\s@]){1,256}(?=@\/\/)/g,
  // A long user name with no password is a token.
  /(:\/\/)[\w-]{20,256}(?=@)/g,
  /(jdbc:oracle:\w{1,8}:[^\s/@]{1,128}\/)(?:"[^"]{1,512}"|(?:(?!jdbc:)\S){1,512})(?=@)/gi,
  /(\b(?:Bearer|Basic) )(?=\S{0,64}[\d=])[\w+/=.~-]{8,}/g,
  // A JSON web token, and the tokens that their issuers mark with a prefix.
  /(^|[^\w-])eyJ[\w-]{8,2048}\.[\w.-]{8,}/g,
  /(\b(?:gh[opsu]_|github_pat_|glpat-|xox[abp]-|[rs]k_live_))[\w-]{16,}/g,
  /(hooks\.slack\.com\/services\/|\/api\/webhooks\/)[\w/-]+/g,
];

const KEY_START = /(-----BEGIN [A-Z ]{0,32}PRIVATE KEY-----)/;
/** Room for the largest keys, with a log's columns before each line. */
const MAX_KEY_LENGTH = 32_768;
/** A key's lines, and the short one that ends it. */
const KEY_LINE =
  /[A-Za-z\d+/=]{40,}|(?<=\n|\| )(?<=(?:^|[\w+/]{40})\r?\n(?:.{0,80}\| )?)[\w+/=]{4,39}(?!.)/g;

/** Every form has one of these in it. Looking for them is far quicker than trying the patterns. */
// deno-fmt-ignore
const CLUES = [
  "@", "key", "pass", "pw", "psw", "secret", "token", "cred", "auth", "pin", "psk", "salt", "sig",
  "cookie", "bearer", "basic", "eyj", "gho_", "ghp_", "ghs_", "ghu_", "_pat_", "glpat-", "xox",
  "k_live_", "hooks",
];

/** A name, and what may stand between it and its value in an option, JSON, YAML, XML or a header. */
const NAMED =
  /(?<![\w.-])([\w.-]{2,256})((?:\[\d{1,4})?\]?\\?["']?\s{0,4}[=:]\s{0,4}|>| (?=[^\s-]))/g;
/** Values that say only that there is a secret, or none; C++'s `::`; and `--add-opens`. */
const HARMLESS_VALUE = /(null|true|false|YES|NO)($|[\s,)}\]])|:\w+ \(|:\w+\(|ALL-UNNAMED/y;
/** In a parser's or a database's complaint, a token and a key are no secrets. */
const HARMLESS_BEFORE = /(unexpected|unrecognized|duplicate|primary|foreign|missing|for) $/i;

/** What follows an unquoted value: a further option, the main class, or a further `name=value`. */
const NEXT_OPTION = / (-[-a-zA-Z]|[a-z]\w{0,64}\.[a-z\d_.]{0,256}[A-Z])/g;
const NEXT_PAIR = /,? [a-zA-Z][\w.-]{0,64}=[^=\s]/g;

/** Masks the keys in a text. `maskUnended` is given what follows the start of a key with no end. */
function maskKeys(text: string, maskUnended: (rest: string) => string): string {
  if (!text.includes("PRIVATE KEY-----")) return text;
  return text.split(KEY_START).map((part, i) => {
    if (i === 0 || i % 2 === 1) return part;
    const end = part.indexOf("-----END");
    return end >= 0 && end < MAX_KEY_LENGTH ? MASK + part.slice(end) : maskUnended(part);
  }).join("");
}

/** Masks a log, a crash log or a thread dump, and keeps what stands around each secret. */
export function maskLines(text: string): string {
  // A message may only mention a key's first line, so what looks unlike a key stays.
  const source = maskKeys(
    text,
    (rest) => rest.slice(0, MAX_KEY_LENGTH).replace(KEY_LINE, MASK) + rest.slice(MAX_KEY_LENGTH),
  );
  return replaceEach(source, /[^\r\n]{4,}/g, ([line]) => maskForms(line, true));
}

/** Masks one argument or value. A secret in it that has no quotes reaches to its end. */
export function maskText(text: string): string {
  return maskForms(maskKeys(text, () => MASK), false);
}

/** Masks the password in a URL, and what follows `password=`, `"password":` and the like. */
function maskForms(text: string, isLogLine: boolean): string {
  const lower = text.toLowerCase();
  if (!CLUES.some((clue) => lower.includes(clue))) return text;
  const source = FORMS.reduce(
    (rest, form) => replaceEach(rest, form, ([, kept]) => kept + MASK),
    text,
  );
  let result = "";
  let done = 0;
  for (const { 0: whole, 1: name, 2: separator, index } of source.matchAll(NAMED)) {
    let start = index + whole.length;
    if (index < done || start === source.length) continue;
    // Only an option is followed by a space and its value. A path in a list is followed by ":".
    if (separator === " " && !name.startsWith("-")) continue;
    if (separator === ":" && source[index - 1] === "/") continue;
    if (!(isLogLine ? holdsSecret : isSecretName)(name)) continue;
    const named = { before: source.slice(Math.max(0, index - 16), index), name, separator };
    if (isLogLine && isHarmless(named, source, start)) continue;
    let end = isLogLine || separator.includes(":") ? closingQuote(source, start) : undefined;
    if (end !== undefined) start++;
    else end = isLogLine ? endOfValue(named, source, start) : source.length;
    result += source.slice(done, start) + MASK;
    done = end;
  }
  return result + source.slice(done);
}

interface Named {
  /** The last few characters before the name. */
  before: string;
  name: string;
  separator: string;
}

function isHarmless({ before, name, separator }: Named, line: string, start: number): boolean {
  // Only an opening tag has a value, and `List<Token>` is none.
  if (separator === ">") return !/(^|\W)<(\w+:)?$/.test(before);
  HARMLESS_VALUE.lastIndex = start;
  return HARMLESS_VALUE.test(line) || /^(key|token)$/.test(name) && HARMLESS_BEFORE.test(before);
}

/** Undefined if no quoted text begins at `start`. */
function closingQuote(text: string, start: number): number | undefined {
  const quote = text[start];
  if (quote !== '"' && quote !== "'") return undefined;
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\") at++;
    // A quote that a letter follows is part of the secret.
    else if (text[at] === quote && !/[\w"']/.test(text[at + 1] ?? "")) return at;
  }
  return text.length;
}

/** A password may hold spaces and punctuation, so it reaches to what clearly is something else. */
function endOfValue({ before, name, separator }: Named, line: string, start: number): number {
  const upTo = (pattern: RegExp) => {
    pattern.lastIndex = start;
    return pattern.exec(line)?.index ?? line.length;
  };
  if (separator === ">") return upTo(/<\//g);
  if (name.startsWith("-")) {
    // The init's own key has no space, and a secret that was known has been masked whole.
    const isOneWord = name === "-Dwrapper.key" || line.startsWith(`${MASK} `, start);
    return upTo(isOneWord ? / /g : NEXT_OPTION);
  }
  // A header such as Cookie holds pairs of its own.
  if (separator.includes(":") || /cookie|authorization/i.test(name)) {
    return separator.startsWith('"') ? upTo(/, ?"[\w.-]{1,64}":/g) : line.length;
  }
  if (/[?&]$/.test(before)) return upTo(/&[\w.-]{1,64}=| /g);
  return upTo(before.endsWith(";") ? /;[a-zA-Z ]{4,64}=/g : NEXT_PAIR);
}
