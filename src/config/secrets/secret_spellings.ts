// The ways in which a program spells a secret when it writes JSON, a URL, XML or a properties file.
// Libraries disagree on which characters to escape, so each format has several.

import { toBytes } from "../../os/text.ts";

type Escape = (text: string) => string;

/** Two escapes of the characters that `pattern` finds: with small hex digits, and with capitals. */
function inHex(pattern: RegExp, prefix: "%" | "\\u"): Escape[] {
  const codesOf = (character: string) =>
    prefix === "%"
      ? [...toBytes(character)].map((byte) => byte.toString(16).padStart(2, "0"))
      : [character.charCodeAt(0).toString(16).padStart(4, "0")];
  return [false, true].map((isUpper) => (text) =>
    text.replace(
      pattern,
      (character) =>
        codesOf(character).map((code) => prefix + (isUpper ? code.toUpperCase() : code)).join(""),
    )
  );
}

function replacing(pattern: RegExp, replacement: string): Escape {
  return (text) => text.replace(pattern, replacement);
}

function xml(quote: string, apostrophe: string): Escape {
  return (text) =>
    text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")
      .replaceAll('"', quote).replaceAll("'", apostrophe);
}

const json: Escape = (text) => JSON.stringify(text).slice(1, -1);
const ASCII_ONLY = inHex(/[^\0-~]/g, "\\u");

/** A format is a series of steps. Each step is one of its escapes, or is left out. */
const FORMATS: Escape[][][] = [
  // JSON, then what PHP, Gson, Go and .NET add to it.
  [[json], [
    replacing(/\//g, "\\/"),
    ...[/[<>&=']/g, /[<>&]/g].map((pattern) => inHex(pattern, "\\u")[0]),
    (text) => inHex(/[<>&'+`]/g, "\\u")[1](text.replaceAll('\\"', "\\u0022")),
  ], ASCII_ONLY],
  // A URL: the strictest way, RFC 3986's, a path's, Java's URLEncoder, and JavaScript's two.
  [
    [
      /[^a-z\d]/giu,
      /[^\w.~-]/gu,
      /[^\w.~/-]/gu,
      /[^\w.*-]/gu,
      /[^\w.~!*'()-]/gu,
      /[^!#$&-;=?-Z_a-z~]/gu,
    ]
      .flatMap((pattern) => inHex(pattern, "%")),
    [replacing(/%20/g, "+")],
  ],
  // Properties.store.
  [[(text) => text.replace(/[\\=:#!]|^ /g, "\\$&").replaceAll("\t", "\\t")], ASCII_ONLY],
  [[
    ...["'", "&apos;", "&#39;", "&#x27;"].map((apostrophe) => xml("&quot;", apostrophe)),
    xml('"', "'"),
    xml("&#34;", "&#39;"),
  ]],
  // Quotes in Python, a shell's trace, SQL and YAML, and CSV.
  [[
    replacing(/['\\]/g, "\\$&"),
    replacing(/'/g, "'\\''"),
    replacing(/'/g, "''"),
    replacing(/"/g, '""'),
  ]],
];

function afterStep(texts: string[], escapes: Escape[]): string[] {
  return [...new Set(texts.flatMap((text) => [text, ...escapes.map((escape) => escape(text))]))];
}

/** A text to mask. Its spellings are worked out only when its core has been seen. */
export class Secret {
  readonly text: string;
  /** Its longest run of letters and digits, which every spelling holds. It may be empty. */
  readonly core: string;
  #spellings: string[] | undefined;

  constructor(text: string) {
    this.text = text;
    this.core = text.split(/[^a-zA-Z\d]+/).reduce((a, b) => b.length > a.length ? b : a);
  }

  /** The text and its escaped forms, the longest first. A JSON log escapes any of them once more. */
  get spellings(): readonly string[] {
    if (this.#spellings) return this.#spellings;
    if (this.core === this.text) return this.#spellings = [this.text];
    const once = new Set(FORMATS.flatMap((steps) => steps.reduce(afterStep, [this.text])));
    return this.#spellings = afterStep([...once], [json]).sort((a, b) => b.length - a.length);
  }
}
