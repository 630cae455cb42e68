// A wrapper.jar on the module path hides the classpath's classes, so there the bridge patches it.

import { stat } from "../../os/fs/file_system.ts";
import { basename, resolve } from "../../os/fs/paths.ts";
import { modulePathIn } from "../command/effective_options.ts";
import { manifestOf, withJar } from "../runtime/jar_file.ts";
import { jarsIn, WRAPPER_CLASS } from "./position.ts";

const TANUKI_MODULE = "org.tanukisoftware.wrapper";

export function patchOptions(options: readonly string[], bridgeJar: string, folder: string) {
  const jars = modulePathIn(options).map((entry) => resolve(folder, entry))
    .flatMap((path) => stat(path)?.kind === "folder" ? jarsIn(path) : path);

  for (const path of jars) {
    const patch = withJar(path, (jar) => {
      if (!jar.has(WRAPPER_CLASS)) return undefined;
      if (!jar.has("module-info.class")) {
        const name = manifestOf(jar).get("automatic-module-name") ?? nameFromFile(path);
        return [`--patch-module=${name}=${bridgeJar}`];
      }
      // Unlike an automatic module, it reads only the modules that it names.
      return [
        `--patch-module=${TANUKI_MODULE}=${bridgeJar}`,
        `--add-reads=${TANUKI_MODULE}=java.management,jdk.unsupported`,
      ];
    });
    if (patch) return patch;
  }
  return [];
}

/** As the JVM names an automatic module: the file's name less its version, in dotted words. */
function nameFromFile(path: string): string {
  const name = basename(path).replace(/\.jar$/, "").replace(/-\d+(\..*|$)/, "");
  return name.split(/[^A-Za-z\d]+/).filter(Boolean).join(".");
}
