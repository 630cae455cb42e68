// The Class-Path of a jar's manifest: URLs between spaces, which start from the jar's own folder.

import { realPath } from "../../os/fs/file_system.ts";
import { dirname, resolve } from "../../os/fs/paths.ts";
import { fromBytes } from "../../os/text.ts";
import { type Jar, manifestOf } from "./jar_file.ts";

/** The absolute paths that the jar at `path` adds to the classpath. */
export function manifestClassPath(jar: Jar, path: string): string[] {
  const urls = manifestOf(jar).get("class-path")?.match(/[^ \t\f]+/g);
  if (!urls) return [];
  // The JVM follows a link to the jar before it looks for the jar's neighbours.
  const folder = dirname(realPath(path) ?? path);
  return urls.map((url) => resolve(folder, pathOfUrl(url)));
}

/** The path in a relative or `file:` URL. */
export function pathOfUrl(url: string): string {
  return url.replace(/^file:(\/\/(localhost)?(?=\/))?/i, "").replace(
    /(?:%[\da-f]{2})+/gi,
    (run) => fromBytes(Uint8Array.from(run.slice(1).split("%"), (hex) => parseInt(hex, 16))),
  );
}
