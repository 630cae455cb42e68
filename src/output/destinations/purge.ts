// Chooses the old log files to delete.

import { type FileInfo, linkStat, listFolder } from "../../os/fs/file_system.ts";
import { globMatcher } from "../../os/fs/glob.ts";
import { basename, dirname, join } from "../../os/fs/paths.ts";
import { isSameFile } from "../../os/fs/safe_file.ts";
import { compareNaturally } from "../../os/natural_order.ts";

type PurgeOrder = "NAMES_SMART" | "TIMES" | "NAMES_ASC" | "NAMES_DEC";

export interface PurgeRule {
  /** The log file's name, with its ROLLNUM and YYYYMMDD. */
  template: string;
  /** An absolute path, with `*` and `?` in its last name. */
  purgePattern: string | undefined;
  purgeOrder: PurgeOrder;
  maxFiles: number;
}

interface OldFile {
  name: string;
  info: FileInfo;
  /** The date and number in a name that the log file once had. */
  day?: number;
  roll: number;
}

function escape(text: string): string {
  return text.replace(/[\\^$*+?.()|[\]{}]/g, "\\$&");
}

/** Matches the names that the log file has had. */
function namesOf(template: string): RegExp {
  const literal = escape(basename(template));
  const numbered = literal.includes("ROLLNUM")
    ? literal.replace(/([-_]|\\\.)?ROLLNUM/, "(?:$1(?<roll>\\d+))?")
    : `${literal}(?:\\.(?<roll>\\d+))?`;
  const dated = numbered.replace("YYYYMMDD", "(?<day>\\d{8})").replaceAll("YYYYMMDD", "\\k<day>");
  return new RegExp(`^${dated}$`);
}

function byName(a: OldFile, b: OldFile): number {
  return compareNaturally(a.name, b.name);
}

function byTime(a: OldFile, b: OldFile): number {
  return b.info.mtimeMs - a.info.mtimeMs || byName(a, b);
}

/** Each puts first the files that are to stay. */
const ORDERS: Record<PurgeOrder, (a: OldFile, b: OldFile) => number> = {
  NAMES_SMART: (a, b) => b.day! - a.day! || a.roll - b.roll,
  TIMES: byTime,
  NAMES_ASC: byName,
  NAMES_DEC: (a, b) => byName(b, a),
};

/** The paths beyond `maxFiles`. They are plain files, and the open log file is not among them. */
export function filesToPurge(rule: PurgeRule, openPath: string, open: FileInfo): string[] {
  const paths = beyondLimit(rule, openPath, open);
  if (!rule.purgePattern || rule.purgeOrder !== "NAMES_SMART") return paths;
  // In this order a pattern adds to the log file's own names, and does not replace them.
  const own = beyondLimit({ ...rule, purgePattern: undefined }, openPath, open);
  return [...new Set([...paths, ...own])];
}

function beyondLimit(rule: PurgeRule, openPath: string, open: FileInfo): string[] {
  const { template, purgePattern, purgeOrder, maxFiles } = rule;
  const folder = dirname(purgePattern ?? openPath);
  const ownNames = namesOf(template);
  // Only `*` and `?` are wildcards here, so a bracket is escaped.
  const isWanted = purgePattern
    ? globMatcher(basename(purgePattern).replaceAll("[", "[[]"))
    : (name: string) => ownNames.test(name);
  const files: OldFile[] = [];
  for (const name of listFolder(folder)) {
    const info = isWanted(name) ? linkStat(join(folder, name)) : undefined;
    if (info?.kind !== "file" || isSameFile(info, open)) continue;
    // Compressing an old file changes neither its date nor its number.
    const parts = (ownNames.exec(name) ?? ownNames.exec(name.replace(/\.(gz|bz2|xz|zst|zip)$/, "")))
      ?.groups;
    // This order knows nothing of the age of a file with another kind of name.
    if (!parts && purgeOrder === "NAMES_SMART") continue;
    files.push({ name, info, day: Number(parts?.day ?? 0), roll: Number(parts?.roll ?? 0) });
  }
  return files.sort(ORDERS[purgeOrder]).slice(maxFiles).map(({ name }) => join(folder, name));
}
