// Keeps what looks like a secret out of reports and logs.

const SECRET_NAME =
  /passw|passphrase|pwd|secret|token|credential|(api|access|private|license).?key|(^|[._-])(key|pass|auth)($|\.\d)/i;
const MASK = "********";

export function isSecretName(name: string): boolean {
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

export function maskValue(name: string, value: string): string {
  return value !== "" && isSecretName(name) ? MASK : maskText(value);
}

/** Also masks the argument after one such as `--password`. */
export function maskArgument(argument: string, previous = ""): string {
  const announced = /^--?[\w.-]+$/.test(previous) && !previous.startsWith("-D") &&
    !argument.startsWith("-");
  return announced ? maskValue(previous, argument) : maskText(argument);
}

export function maskArguments(argv: readonly string[]): string[] {
  return argv.map((argument, i) => maskArgument(argument, argv[i - 1]));
}
