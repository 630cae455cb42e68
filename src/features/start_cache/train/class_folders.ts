// A JVM archives nothing from a classpath's folder that has files in it, nor from the entries after
// it. It even refuses to write an archive if the run has used one of those.

import { quote } from "../../../config/problem.ts";
import { jarsIn } from "../../../jvm/bridge/position.ts";
import { withJar } from "../../../jvm/runtime/jar_file.ts";
import { manifestClassPath } from "../../../jvm/runtime/manifest_class_path.ts";
import { listFolder, realPath } from "../../../os/fs/file_system.ts";
import { dirname, resolve } from "../../../os/fs/paths.ts";

/** Such a folder, if the entry is one, or brings one in through the Class-Path of a manifest. */
export function classFolderOf(entry: string, workingDir: string): string | undefined {
  const start = resolve(workingDir, entry);
  const paths = new Set(start.endsWith("/*") ? jarsIn(dirname(start)) : [realPath(start) ?? start]);
  for (const path of paths) {
    if (listFolder(path).length > 0) return path;
    for (const listed of withJar(path, (jar) => manifestClassPath(jar, path)) ?? []) {
      const named = realPath(listed);
      if (named !== undefined) paths.add(named);
    }
  }
}

/** The first such folder on a classpath, and the entry that brings it in. */
export function firstClassFolder(
  classpath: string,
  workingDir: string,
): { entry: string; folder: string } | undefined {
  for (const entry of classpath.split(":").filter(Boolean)) {
    const folder = classFolderOf(entry, workingDir);
    if (folder !== undefined) return { entry, folder };
  }
}

export function adviceOnFolders(classpath: string, workingDir: string): string | undefined {
  const found = firstClassFolder(classpath, workingDir);
  if (!found) return undefined;
  const { entry, folder } = found;
  const isItself = folder === realPath(resolve(workingDir, entry));
  const cause = isItself ? "is a folder" : `names the folder ${folder} in a manifest's Class-Path`;
  const remedy = isItself ? "List it last, or pack it into a jar" : "Take it out of the manifest";
  return `the classpath entry ${
    quote(entry)
  } ${cause}, so it and all after it stay out of the cache. ${remedy}`;
}
