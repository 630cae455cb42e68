// Keeps secrets out of reports and logs.

import { replaceEach } from "../../os/text.ts";
import { MASK, maskLines, maskText } from "./secret_forms.ts";
import { holdsSecret, isSecretName } from "./secret_names.ts";
import { Secret } from "./secret_spellings.ts";

/** Each guessed secret is searched for in every masked text, so their number is bounded. */
const MAX_GUESSES = 100;
/** A guessed secret that is also an ordinary word or number, as `postgres` and `1234` are. */
const ORDINARY = /^([a-z]{1,12}|\d{1,6})$/i;
/** What {@link quote} leaves of a long value. */
const SHORTENED = /'(.{77})\.\.\.'/gsu;

/** Masking a word such as "true" wherever it appears would hide much and protect nothing. */
function isDistinctive(value: string): boolean {
  return value.length >= 4 && !/^(true|false|none|null)$/i.test(value);
}

/** A property or an argument, in which there may be a secret that nobody marked. */
type Setting = { name: string; text: string };

export class Masker {
  readonly #variables: ReadonlyMap<string, string>;
  readonly #settings: () => Setting[];
  readonly #marked = new Map<string, Secret>();
  #secrets: readonly Secret[] | undefined;
  #known: readonly Secret[] | undefined;
  #ofVariables: Secret[] | undefined;
  #ofSettings: Secret[] | undefined;

  constructor(variables: ReadonlyMap<string, string>, settings: () => Setting[] = () => []) {
    this.#variables = variables;
    this.#settings = settings;
  }

  /** From now on `secret` is masked wherever it turns up, however short it is. */
  add(secret: string): void {
    // A log takes a key of several lines apart, and many programs trim what they read.
    const lines = secret.split(/[\r\n]/).map((line) => line.trim()).filter(isDistinctive);
    for (const part of [secret, ...lines]) {
      if (part.trim() !== "") this.#marked.set(part, new Secret(part));
    }
    this.#secrets = this.#known = undefined;
  }

  /** The texts that the user marked as sensitive. */
  get declared(): readonly string[] {
    return [...this.#marked.keys()];
  }

  /** The same with their spellings, the longest first. */
  get secrets(): readonly Secret[] {
    return this.#secrets ??= longestFirst([...this.#marked.values()]);
  }

  /** Masks what the user marked as sensitive, and guesses nothing. It is free if there is none. */
  marked(text: string): string {
    return this.#marked.size === 0 ? text : concealInMessage(text, this.secrets);
  }

  /** Also masks the value of a variable such as DB_PASSWORD. For the init's own messages. */
  known(text: string): string {
    this.#known ??= longestFirst([...this.secrets, ...this.#variableSecrets()]);
    return concealInMessage(text, this.#known);
  }

  /** Masks all that is or looks like a secret in free text, such as an application's output. */
  text(text: string): string {
    const secrets = [...this.secrets, ...this.#variableSecrets(), ...this.#settingSecrets()];
    return maskLines(
      longestFirst(secrets).reduce((rest, secret) => {
        const isOrdinary = ORDINARY.test(secret.text) && !this.#marked.has(secret.text);
        return isOrdinary ? concealWord(rest, secret.text) : conceal(rest, secret);
      }, text),
    );
  }

  /** Masks the value of a property or a variable. */
  value(name: string, value: string): string {
    return value !== "" && isSecretName(name) ? MASK : maskText(this.known(value));
  }

  /** Also masks the argument after one such as `--password`. */
  arguments(argv: readonly string[]): string[] {
    return argv.map((argument, i) => {
      if (/^(-u|--user)$/.test(argv[i - 1]) || argument.startsWith("--user=")) {
        argument = argument.replace(/^([^:]*:)\D.*/s, `$1${MASK}`);
      }
      return this.value(announcerOf(argv, i), argument);
    });
  }

  #variableSecrets(): Secret[] {
    return this.#ofVariables ??= guesses(
      [...this.#variables].filter(([name]) => holdsSecret(name)).map(([, value]) => value),
    );
  }

  #settingSecrets(): Secret[] {
    if (this.#ofSettings) return this.#ofSettings;
    const settings = this.#settings();
    const texts = settings.map(({ text }) => text);
    return this.#ofSettings = guesses(settings.map(({ name, text }, i) => {
      if (holdsSecret(name) || holdsSecret(announcerOf(texts, i))) return text;
      let masked = maskLines(text);
      // All the rest of a single option is its value, spaces included.
      if (masked !== text && text.startsWith("-") && !/ -[DX]/.test(text)) masked = maskText(text);
      const start = masked.indexOf(MASK);
      // With one mask in it, the secret is what that mask replaced.
      if (start < 0 || start !== masked.lastIndexOf(MASK)) return "";
      return text.slice(start, text.length - (masked.length - start - MASK.length));
    }));
  }
}

function guesses(values: string[]): Secret[] {
  return values.filter(isDistinctive).slice(0, MAX_GUESSES).map((value) => new Secret(value));
}

/** The option that argument `i` is the value of, or "". */
function announcerOf(argv: readonly string[], i: number): string {
  return /^--?(?!D)[\w.-]+$/.test(argv[i - 1]) && !argv[i].startsWith("-") ? argv[i - 1] : "";
}

/** One secret may be part of another, and must not be masked before it. */
function longestFirst(secrets: Secret[]): Secret[] {
  return secrets.sort((a, b) => b.text.length - a.text.length);
}

function conceal(text: string, secret: Secret): string {
  if (!text.includes(secret.core)) return text;
  return secret.spellings.reduce((rest, spelling) => rest.replaceAll(spelling, MASK), text);
}

/** Spares `org.postgresql.Driver`, `com.admin.Page`, `0x7f1234` and `Page.java:1234`. */
function concealWord(text: string, word: string): string {
  const notAfter = /\d/.test(word) ? String.raw`[\da-fx.]|\.java:` : String.raw`[a-z]\.`;
  const pattern = String.raw`${word}(?<!(?:${notAfter})${word})(?![a-zA-Z\d]|\.\w)`;
  return text.includes(word) ? replaceEach(text, new RegExp(pattern, "g"), () => MASK) : text;
}

function concealInMessage(text: string, secrets: readonly Secret[]): string {
  const masked = secrets.reduce(conceal, text);
  if (secrets.length === 0 || !masked.includes("...'")) return masked;
  // A message may have cut a long value in the middle of a secret.
  return masked.replace(SHORTENED, (whole, kept: string) => {
    for (let at = 0; at < kept.length; at++) {
      const end = kept.slice(at);
      if (secrets.some((secret) => secret.text.startsWith(end))) {
        return `'${kept.slice(0, at)}${MASK}'`;
      }
    }
    return whole;
  });
}
