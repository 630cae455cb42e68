// The built-in wrapper.jar, and a path at which a JVM can read it, whichever user it runs as.

import { engine } from "../../os/engine.ts";
import { stat } from "../../os/fs/file_system.ts";
import { close } from "../../os/fs/files.ts";
import { memoryFile } from "../../os/fs/memory_file.ts";
import { dirname } from "../../os/fs/paths.ts";
import { SystemError } from "../../os/libc.ts";
import { executableJar } from "../../os/process/own_program.ts";
import { effectiveUser } from "../../os/system.ts";
import { JarCopy } from "./copy.ts";

/** Java's options give `:`, `=` and `!` a meaning, and with no locale it garbles all but ASCII. */
const UNFIT_FOR_JAVA = /[:=!*]|[^ -~]/;
const OTHERS_READ = 0o4;
const OTHERS_SEARCH = 0o1;

export function bridgeJarBytes(): Uint8Array {
  return engine.bridgeJar();
}

/** Only root's JVM can turn into another user. */
function suitsJvm(path: string, permission: number): boolean {
  const info = UNFIT_FOR_JAVA.test(path) ? undefined : stat(path);
  if (!info || effectiveUser() !== 0) return info !== undefined;
  return (info.mode & permission) !== 0 && (path === "/" || suitsJvm(dirname(path), OTHERS_SEARCH));
}

export class BridgeJar {
  #copy: JarCopy | undefined;

  /**
   * The executable itself where that will do, else a copy in a temporary folder, else a file in
   * memory. `lend` hands a descriptor to the next child and returns its number there.
   * Throws a `SystemError`.
   */
  locate(temporaryFolder: string | undefined, lend: (fd: number) => number): string {
    const executable = executableJar();
    if (executable && suitsJvm(executable, OTHERS_READ)) return executable;
    if (this.#copy?.isIntact) return this.#copy.path;
    this.release();
    for (const folder of [temporaryFolder, "/tmp", "/dev/shm"]) {
      if (!folder?.startsWith("/") || !suitsJvm(folder, OTHERS_SEARCH)) continue;
      this.#copy = JarCopy.make(folder, bridgeJarBytes());
      if (this.#copy) return this.#copy.path;
    }
    const fd = memoryFile("wrapper-init-bridge.jar", bridgeJarBytes());
    if (fd < 0) throw new SystemError("Cannot give the JVM the bridge's jar. Set TMPDIR", fd);
    try {
      return `/proc/self/fd/${lend(fd)}`;
    } finally {
      close(fd);
    }
  }

  release(): void {
    this.#copy?.release();
    this.#copy = undefined;
  }
}
