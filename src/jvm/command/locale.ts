// A JVM decodes its arguments and file names by the locale, and most images set none. Anything
// outside ASCII then turns into question marks.

import type { Config } from "../../config/config.ts";
import { COMMAND_LINE, type Problems } from "../../config/problem.ts";
import { listFolder, stat } from "../../os/fs/file_system.ts";
import { close, Open, open } from "../../os/fs/files.ts";
import { readAt } from "../../os/fs/shared_file.ts";
import { variableIn } from "../../os/process/inherited.ts";
import { latin1 } from "../../os/text.ts";
import type { Command } from "./effective_options.ts";

const UTF8_LOCALE = "C.UTF-8";
const LOCALES = "/usr/lib/locale";
const MAX_NAMES_BYTES = 1 << 16;
const NOT_ASCII = /[^\0-~]/;

/** The variable that decides the encoding. Its value is empty if none is set. */
export function localeOf(command: Pick<Command, "environment">): { name: string; value: string } {
  const name =
    ["LC_ALL", "LC_CTYPE", "LANG"].find((some) => variableIn(command.environment, some)) ?? "LANG";
  return { name, value: variableIn(command.environment, name) ?? "" };
}

/** The variables that let the JVM read `command` whole. Warns where none can. */
export function localeFor(
  config: Config,
  command: Command,
  problems: Problems,
): [string, string][] {
  const configured = config.environment.filter((entry) =>
    NOT_ASCII.test(entry) && !config.invocation.environment.includes(entry)
  );
  const text = [...command.argv, config.workingDir, ...configured].find((word) =>
    NOT_ASCII.test(word)
  );
  if (text === undefined) return [];
  const { name, value } = localeOf(command);
  const locale = value || UTF8_LOCALE;
  // Text that is not well-formed holds the bytes of a legacy encoding, which such a locale reads.
  const isUnfit = /^(C|POSIX)$/.test(locale) || isLegacy(locale) && text.isWellFormed();
  if (isUnfit || !isInstalled(locale, command)) {
    const source = [...config.properties.all.values()]
      .find((property) => NOT_ASCII.test(property.text) && text.includes(property.text));
    const cause = `the locale ${locale} is not ${isUnfit ? "UTF-8" : "installed"}`;
    const remedy = locale === UTF8_LOCALE ? "Install it." : `Set ${name}=${UTF8_LOCALE}.`;
    const message = `the JVM will garble the characters outside ASCII, because ${cause}. ${remedy}`;
    problems.add(
      "warning",
      source ?? (config.file ? { file: config.file } : COMMAND_LINE),
      message,
    );
  }
  return value ? [] : [["LC_CTYPE", UTF8_LOCALE]];
}

/** Whether a locale's name spells out an encoding other than UTF-8. */
export function isLegacy(locale: string): boolean {
  return /\.(?!utf-?8)/i.test(locale);
}

/** False only where glibc surely lacks it. musl needs no files. */
function isInstalled(locale: string, command: Command): boolean {
  if (stat("/etc/alpine-release") || variableIn(command.environment, "LOCPATH")) return true;
  const simplified = (name: string) => name.toLowerCase().replaceAll("-", "");
  return [...listFolder(LOCALES), ...archivedLocales()].map(simplified).includes(
    simplified(locale),
  );
}

/** glibc's archive begins with the offset and the length of its table of names, at bytes 20 and 24. */
function archivedLocales(): string[] {
  const fd = open(`${LOCALES}/locale-archive`, Open.READ);
  if (fd < 0) return [];
  const fields = new Uint32Array(2);
  new Uint8Array(fields.buffer).set(readAt(fd, 20, fields.byteLength));
  const [offset, length] = fields;
  const names = latin1(readAt(fd, offset, Math.min(length, MAX_NAMES_BYTES)));
  close(fd);
  return names.split("\0");
}
