// Paths as text. Nothing here looks at the disk. Portable path libraries also read `\` and `C:` as
// Windows does, which would break names that are valid on Linux.

/** Joins the parts, and removes `.`, `..` and repeated or trailing slashes. */
export function join(...parts: string[]): string {
  const whole = parts.filter(Boolean).join("/");
  const isAbsolute = whole.startsWith("/");
  const steps: string[] = [];
  for (const step of whole.split("/")) {
    if (step === "" || step === ".") continue;
    if (step !== "..") steps.push(step);
    else if (steps.length > 0 && steps.at(-1) !== "..") steps.pop();
    else if (!isAbsolute) steps.push(step);
  }
  return (isAbsolute ? "/" : "") + steps.join("/") || ".";
}

/** Where `path` leads from the absolute `folder`. */
export function resolve(folder: string, path: string): string {
  return path.startsWith("/") ? join(path) : join(folder, path);
}

/** The folder that holds `path`. */
export function dirname(path: string): string {
  const names = path.split("/");
  const last = names.findLastIndex(Boolean);
  const folder = names.slice(0, names.findLastIndex((name, i) => name && i < last) + 1).join("/");
  return folder || (path.startsWith("/") ? "/" : ".");
}

/** The last name in `path`. */
export function basename(path: string): string {
  return path.split("/").findLast(Boolean) ?? "";
}
