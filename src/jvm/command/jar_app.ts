// WrapperJarApp runs a jar in a class loader of its own, but some frameworks' jars start only from
// the system class loader. Those are put on the classpath, which that loader asks first.

import { resolve } from "../../os/fs/paths.ts";
import { manifestOf, withJar } from "../runtime/jar_file.ts";

/** The main classes of Spring Boot from 3.2 on, whose URL handler the JDK must find, and of Quarkus. */
const NEEDS_SYSTEM_LOADER =
  /^(org\.springframework\.boot\.loader\.launch|io\.quarkus\.bootstrap\.runner)\./;

/** What the command needs besides, so that WrapperJarApp can run `jar`. */
export function additionsForJar(
  jar: string,
  classpath: readonly string[],
  folder: string,
): { classpath: string[]; options: string[] } | undefined {
  const path = resolve(folder, jar);
  if (classpath.some((entry) => resolve(folder, entry) === path)) return undefined;
  const manifest = withJar(path, manifestOf);
  if (!manifest || !NEEDS_SYSTEM_LOADER.test(manifest.get("main-class") ?? "")) return undefined;
  // The java program obeys these attributes only under -jar.
  const options = ["add-opens", "add-exports"].flatMap((name) =>
    (manifest.get(name)?.match(/\S+/g) ?? []).map((what) => `--${name}=${what}=ALL-UNNAMED`)
  );
  return { classpath: [jar], options };
}
