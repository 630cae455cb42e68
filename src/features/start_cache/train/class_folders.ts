// A JVM archives nothing from a classpath's folder that has files in it, nor from the entries after
// it. It even refuses to write an archive if the run has used one of those.

import { quote } from "../../../config/problem.ts";
import { jarsIn } from "../../../jvm/bridge/position.ts";
import type { JavaCommandLine } from "../../../jvm/command/java_command_line.ts";
import { withJar } from "../../../jvm/runtime/jar_file.ts";
import { manifestClassPath } from "../../../jvm/runtime/manifest_class_path.ts";
import { listFolder, realPath, stat } from "../../../os/fs/file_system.ts";
import { dirname, resolve } from "../../../os/fs/paths.ts";
import type { ObservedJvm } from "../observed_jvm.ts";

/** The default is the working folder, except for a module. */
export function classpathOf({ classpath, application }: JavaCommandLine): string[] {
  return classpath ?? (application && application.kind !== "module" ? ["."] : []);
}

/** The absolute paths that an entry stands for, with those of a wildcard and of manifests. */
export function pathsOf(entry: string, workingDir: string): string[] {
  const start = resolve(workingDir, entry);
  const paths = new Set(start.endsWith("/*") ? jarsIn(dirname(start)) : [realPath(start) ?? start]);
  for (const path of paths) {
    for (const listed of withJar(path, (jar) => manifestClassPath(jar, path)) ?? []) {
      const named = realPath(listed);
      if (named !== undefined) paths.add(named);
    }
  }
  return [...paths];
}

/** Such a folder, if the entry is one, or brings one in through the Class-Path of a manifest. */
export function classFolderOf(entry: string, workingDir: string): string | undefined {
  return pathsOf(entry, workingDir).find((path) => listFolder(path).length > 0);
}

/** Whether an entry of the module path is, or holds, a module that is not in a jar. */
export function isModuleFolder(entry: string, workingDir: string): boolean {
  const path = resolve(workingDir, entry);
  return [".", ...listFolder(path)].some((name) => stat(`${path}/${name}/module-info.class`));
}

/** The first such folder on a classpath, and the entry that brings it in. */
export function firstClassFolder(
  { line, folder: workingDir }: ObservedJvm,
): { entry: string; folder: string } | undefined {
  for (const entry of classpathOf(line).filter(Boolean)) {
    const folder = classFolderOf(entry, workingDir);
    if (folder !== undefined) return { entry, folder };
  }
}

export function adviceOnFolders(jvm: ObservedJvm): string | undefined {
  const found = firstClassFolder(jvm);
  if (!found) return undefined;
  const { entry, folder } = found;
  const isItself = folder === realPath(resolve(jvm.folder, entry));
  const cause = isItself ? "is a folder" : `names the folder ${folder} in a manifest's Class-Path`;
  const remedy = isItself ? "List it last, or pack it into a jar" : "Take it out of the manifest";
  return `the classpath entry ${
    quote(entry)
  } ${cause}, so it and all after it stay out of the cache. ${remedy}`;
}
