// wrapper.init.secret.<NAME>: variables whose values come from mounted files.

import { resolve } from "../../os/fs/paths.ts";
import { fromBytes } from "../../os/text.ts";
import { MAX_VALUE_LENGTH } from "../language/limits.ts";
import { decodeWide, type FileReader, readWholeFile } from "../language/text_file.ts";
import type { Problems } from "../problem.ts";
import type { Property } from "../properties.ts";

/** What an editor or a paste leaves behind, unseen, and a login then fails on. */
const STRAY_ENDINGS: Record<string, string | undefined> = {
  "\n": "a blank line",
  "\r": "a carriage return (CR)",
  " ": "a space",
  "\u00a0": "a no-break space",
  "\t": "a tab",
};

/** Returns the variables that `entries` set. A relative path starts at `folder`. */
export function readSecrets(
  entries: readonly Property[],
  folder: string,
  problems: Problems,
  read: FileReader = readWholeFile,
): Map<string, string> {
  const secrets = new Map<string, string>();
  for (const entry of entries) {
    const [name] = entry.fills;
    const path = resolve(folder, entry.value as string);
    // The kernel's limit on a variable counts its name, the "=" and a closing zero.
    const bytes = read(path, MAX_VALUE_LENGTH - name.length - 2);
    if ("cause" in bytes) {
      const message = `cannot read ${path}: ${bytes.cause}. Mount the secret, or correct the path.`;
      problems.add("error", entry, message);
      continue;
    }
    const value = textOf(bytes);
    if (value.includes("\0")) {
      const message = `${path} has a zero byte, which no variable can hold. Save it as UTF-8 text.`;
      problems.add("error", entry, message);
      continue;
    }
    if (value === "") problems.add("warning", entry, `${path} is empty, so ${name} is too.`);
    const stray = STRAY_ENDINGS[value.slice(-1)];
    if (stray) {
      const message = `${path} ends in ${stray}, which becomes part of ${name}. ` +
        "Remove it, unless the secret really ends so.";
      problems.add("warning", entry, message);
    }
    secrets.set(name, value);
  }
  return secrets;
}

/** Windows adds a byte order mark and a carriage return, and its PowerShell writes UTF-16. */
function textOf(bytes: Uint8Array): string {
  // Bytes with no zero among them can be a variable as they are, and may be a binary key.
  const isWide = [0xfffe, 0xfeff].includes(bytes[0] << 8 | bytes[1]) && bytes.includes(0);
  const text = (isWide ? decodeWide(bytes) : undefined) ?? fromBytes(bytes);
  return text.replace(/^\ufeff/, "").replace(/\r?\n$/, "");
}
