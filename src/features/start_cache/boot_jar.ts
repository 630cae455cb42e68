// Spring Boot's executable jar, whose libraries are jars within the jar, and running an unpacked
// copy in its place.

import type { Config } from "../../config/config.ts";
import { typedJava } from "../../jvm/bridge/typed_command.ts";
import { effectiveOptions, systemProperty } from "../../jvm/command/effective_options.ts";
import type { PlannedLaunch } from "../../jvm/command/java_command.ts";
import { manifestOf, withJar } from "../../jvm/runtime/jar_file.ts";
import { resolve } from "../../os/fs/paths.ts";

/** Boot's other launchers find classes in ways that an unpacked copy would not repeat. */
const JAR_LAUNCHER = /^org\.springframework\.boot\.loader\.(launch\.)?JarLauncher$/;

export interface BootJar {
  /** Absolute. */
  path: string;
  /** Tells two builds apart even if they have the same size and date, as reproducible ones may. */
  checksum: number;
  /** Whether it has the tool that unpacks it, as it does by default from Boot 3.3 on. */
  hasTool: boolean;
  /** The words to change so that the launch runs `copy`. */
  replacements(copy: string): [word: string, by: string][];
}

/** The Boot jar that a launch runs: by `-jar`, by WrapperJarApp, or by its launcher's class. */
export function bootJarOf(
  config: Config,
  { options, classpath, main }: Pick<PlannedLaunch, "options" | "classpath" | "main">,
): BootJar | undefined {
  const { form, invocation, environment, workingDir } = config;
  // In a jar mode the jar runs a tool, where its copy would run the application.
  const all = effectiveOptions({ argv: ["java", ...options], environment });
  if (systemProperty(all, "jarmode")) return undefined;
  const starter = main[form.fromFile && /\.Wrapper(Jar|Simple)App$/.test(main[0]) ? 1 : 0] ?? "";
  const isByClass = JAR_LAUNCHER.test(starter);
  if (!form.fromFile) {
    // A word in an @file, or in a script, cannot be replaced.
    const kind = typedJava(config)?.application?.kind;
    const isTyped = [starter, classpath[0]].every((word) => invocation.args.includes(word));
    if (!isTyped || kind !== (isByClass ? "class" : "jar")) return undefined;
  }
  for (const word of isByClass ? classpath : [starter]) {
    const path = resolve(workingDir, word);
    const found = withJar(path, (jar): BootJar | undefined => {
      const manifest = manifestOf(jar);
      const startClass = manifest.get("start-class");
      if (!startClass || !JAR_LAUNCHER.test(manifest.get("main-class") ?? "")) return undefined;
      const tool = `spring-boot-jarmode-tools-${manifest.get("spring-boot-version")}.jar`;
      return {
        path,
        checksum: jar.checksum(),
        hasTool: jar.has(`BOOT-INF/lib/${tool}`),
        replacements: (copy) => isByClass ? [[word, copy], [starter, startClass]] : [[word, copy]],
      };
    });
    if (found) return found;
  }
}
