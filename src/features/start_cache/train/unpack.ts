// wrapper.init.cache.unpack: a Spring Boot jar's own tool unpacks it into the cache's folder.

import type { Config } from "../../../config/config.ts";
import { basename } from "../../../os/fs/paths.ts";
import type { BootJar } from "../boot_jar.ts";
import { runJava } from "./archive.ts";
import { openToAll, TrainingError } from "./draft.ts";

/** Why the jar is not unpacked, if the user should hear of that. */
export function adviceOnUnpacking({ properties }: Config, jar: BootJar | undefined) {
  const name = "wrapper.init.cache.unpack";
  const isWanted = properties.get(name);
  if (jar?.hasTool) {
    const suggestion =
      `${jar.path} is a Spring Boot jar, which starts much faster if you add ${name}=TRUE`;
    return isWanted === undefined ? suggestion : undefined;
  }
  if (!isWanted) return undefined;
  return jar
    ? `${name} is ignored: ${jar.path} has no tool to unpack it. Build it with Spring Boot 3.3 or ` +
      "later, and leave includeTools on"
    : `${name} is ignored: the command names no Spring Boot jar. Name java itself and the jar, ` +
      "and not a script or an @file";
}

/** Unpacks `jar` into the empty `folder`. Returns the path of the jar that runs the copy. */
export function unpack(config: Config, java: string, jar: BootJar, folder: string): string {
  const argv = [java, "-Djarmode=tools", "-jar", jar.path, "extract", "--destination", folder];
  const name = basename(jar.path);
  if (runJava(config, [...argv, "--application-filename", name], config.workingDir) !== 0) {
    throw new TrainingError(
      `${jar.path} could not be unpacked. See the lines above, or remove wrapper.init.cache.unpack`,
    );
  }
  openToAll(folder);
  return `${folder}/${name}`;
}
