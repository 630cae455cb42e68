// Classpath wildcards.

import type { Config } from "../../config/config.ts";
import { withoutQuotes } from "../../config/language/quotes.ts";
import { type Problems, quote } from "../../config/problem.ts";
import { isAbsent, listFolder, stat } from "../../os/fs/file_system.ts";
import { globMatcher } from "../../os/fs/glob.ts";
import { resolve } from "../../os/fs/paths.ts";
import { compareNaturally } from "../../os/natural_order.ts";

/** The paths of a numbered list. One that does not exist is kept, as it may be made later. */
export function expandPaths(
  { properties, workingDir }: Config,
  list: "wrapper.java.classpath.<n>" | "wrapper.java.module_path.<n>",
  problems: Problems,
): string[] {
  const level = properties.find("wrapper.java.classpath.missing.loglevel") &&
    properties.get("wrapper.java.classpath.missing.loglevel");
  // A note is for `check` alone, and a chosen level asks for it in the log too.
  const severity = level && level !== "DEBUG" && level !== "NONE" ? "warning" : "note";
  return properties.list(list).flatMap((entry) => {
    const paths = expandEntry(entry.text, workingDir);
    const exists = (path: string) => !isAbsent(resolve(workingDir, path));
    // One entry may hold a whole path, with colons.
    if (!paths[0]?.split(":").some(exists)) {
      problems.add(severity, entry, `${quote(entry.text)} matches no file.`, level);
    }
    return paths;
  });
}

/** The entry itself, or what its wildcards match. Relative entries stay relative to `folder`. */
function expandEntry(entry: string, folder: string): string[] {
  const pattern = withoutQuotes(entry);
  if (!/[*?]/.test(pattern)) return [pattern];
  let paths = [""];
  pattern.split("/").forEach((part, i) => {
    const prefixes = i === 0 ? paths : paths.map((path) => `${path}/`);
    const matches = /[*?[]/.test(part) ? globMatcher(part) : undefined;
    paths = prefixes.flatMap((prefix) => {
      const names = matches ? listFolder(resolve(folder, prefix)).filter(matches) : [part];
      return names.map((name) => prefix + name);
    });
  });
  return paths.flatMap((path) => {
    const info = stat(resolve(folder, path));
    // The JVM may be able to read what the init cannot look at, or can a moment later.
    if (!info) return isAbsent(resolve(folder, path)) ? [] : path;
    if (path.endsWith("/") && info.kind !== "folder") return [];
    return info.kind === "folder" && !path.endsWith("/") ? `${path}/` : path;
  }).sort(classpathOrder);
}

/** Tanuki's order, which decides between duplicate classes. */
function classpathOrder(a: string, b: string): number {
  return compareNaturally(a, b, { numbersFirst: true });
}
