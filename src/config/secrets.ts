// Keeps what looks like a secret out of reports and logs.

const SECRET_NAME =
  /passw|passphrase|pwd|secret|token|credential|(api|access|private|license).?key|(^|[._-])(key|pass|auth)($|\.\d)/i;
const MASK = "********";

function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Masks what follows `password=` and the like, and the password in a URL. */
export function maskText(text: string): string {
  const withoutUrls = text.replace(/(:\/\/[^\s:/@]{0,256}:)[^\s/]{1,256}@/g, `$1${MASK}@`);
  for (const { 1: name, 0: whole, index } of withoutUrls.matchAll(/(?<![\w.-])([\w.-]+)=/g)) {
    const end = index + whole.length;
    if (isSecretName(name.replace(/^-D/, "")) && end < withoutUrls.length) {
      return withoutUrls.slice(0, end) + MASK;
    }
  }
  return withoutUrls;
}

export class Masker {
  readonly #known: string[];

  /** The value of a variable such as DB_PASSWORD is masked wherever it turns up. */
  constructor(variables: ReadonlyMap<string, string>) {
    this.#known = [...variables]
      .filter(([name, value]) =>
        isSecretName(name) && !/^(OLD)?PWD$|_FILE$/.test(name) && value.length >= 4
      )
      .slice(0, 100).map(([, value]) => value);
  }

  value(name: string, value: string): string {
    if (value !== "" && isSecretName(name)) return MASK;
    return this.#known.reduce((text, secret) => text.replaceAll(secret, MASK), maskText(value));
  }

  /** Also masks the argument after one such as `--password`. */
  arguments(argv: readonly string[]): string[] {
    return argv.map((argument, i) => {
      const isAnnounced = /^--?(?!D)[\w.-]+$/.test(argv[i - 1]) && !argument.startsWith("-");
      return this.value(isAnnounced ? argv[i - 1] : "", argument);
    });
  }
}
