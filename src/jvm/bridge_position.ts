// Where on the classpath the bridge goes.

import { listFolder, stat } from "../os/file_system.ts";
import { dirname, resolve } from "../os/paths.ts";
import { withJar } from "./jar_file.ts";
import { manifestClassPath } from "./manifest_class_path.ts";

export const WRAPPER_CLASS = "org/tanukisoftware/wrapper/WrapperManager.class";

/** Unpacking a manifest takes time, and a classpath longer than this lists its jars itself. */
const MAX_ENTRIES_FOR_MANIFESTS = 16;

/**
 * The classpath with the bridge in it. It comes last, because a class-data archive's classpath must
 * be a prefix of the launch's. It comes earlier only to shadow a copy of Tanuki's classes.
 */
export function placeBridge(classpath: readonly string[], jar: string, folder: string): string[] {
  const seen = new Set<string>();
  const followsManifest = classpath.length <= MAX_ENTRIES_FOR_MANIFESTS;
  const first = classpath.findIndex((entry) =>
    holdsWrapper(resolve(folder, entry), followsManifest, seen)
  );
  return classpath.toSpliced(first < 0 ? classpath.length : first, 0, jar);
}

function holdsWrapper(path: string, followsManifest: boolean, seen: Set<string>): boolean {
  if (seen.has(path)) return false;
  seen.add(path);
  if (path.endsWith("/*")) {
    return jarsIn(dirname(path)).some((one) => holdsWrapper(one, false, seen));
  }
  if (stat(path)?.kind === "folder") return stat(`${path}/${WRAPPER_CLASS}`) !== undefined;
  return withJar(path, (file) => {
    if (file.has(WRAPPER_CLASS)) return true;
    return followsManifest &&
      manifestClassPath(file, path).some((named) => holdsWrapper(named, false, seen));
  }) ?? false;
}

export function jarsIn(folder: string): string[] {
  return listFolder(folder).filter((name) => /\.jar$/i.test(name)).map((name) =>
    `${folder}/${name}`
  );
}
