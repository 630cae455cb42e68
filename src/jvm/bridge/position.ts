// Where on the classpath the bridge goes.

import { listFolder, stat } from "../../os/fs/file_system.ts";
import { dirname, resolve } from "../../os/fs/paths.ts";
import { withJar } from "../runtime/jar_file.ts";
import { manifestClassPath } from "../runtime/manifest_class_path.ts";

export const WRAPPER_CLASS = "org/tanukisoftware/wrapper/WrapperManager.class";

/** Unpacking a manifest takes time, and a classpath longer than this lists its jars itself. */
const MAX_ENTRIES_FOR_MANIFESTS = 16;

/**
 * The classpath with the bridge in it. It comes last, because a class-data archive's classpath must
 * be a prefix of the launch's. It comes earlier only to shadow a copy of Tanuki's classes.
 */
export function placeBridge(classpath: readonly string[], jar: string, folder: string): string[] {
  const first = firstEntryWith(WRAPPER_CLASS, classpath, folder);
  return classpath.toSpliced(first < 0 ? classpath.length : first, 0, jar);
}

/** The index of the first entry that has the file `name` in it, or -1. */
export function firstEntryWith(name: string, classpath: readonly string[], folder: string): number {
  const seen = new Set<string>();
  const followsManifest = classpath.length <= MAX_ENTRIES_FOR_MANIFESTS;
  return classpath.findIndex((entry) => holds(resolve(folder, entry), name, followsManifest, seen));
}

function holds(path: string, name: string, followsManifest: boolean, seen: Set<string>): boolean {
  if (seen.has(path)) return false;
  seen.add(path);
  const anyHolds = (paths: string[]) => paths.some((one) => holds(one, name, false, seen));
  if (path.endsWith("/*")) return anyHolds(jarsIn(dirname(path)));
  if (stat(path)?.kind === "folder") return stat(`${path}/${name}`) !== undefined;
  return withJar(
    path,
    (jar) => jar.has(name) || followsManifest && anyHolds(manifestClassPath(jar, path)),
  ) ?? false;
}

export function jarsIn(folder: string): string[] {
  return listFolder(folder).filter((name) => /\.jar$/i.test(name)).map((name) =>
    `${folder}/${name}`
  );
}
