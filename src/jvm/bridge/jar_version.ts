// Tanuki's jar refuses a launcher that announces another version, and its manifest names none. The
// version is a string constant of its WrapperInfo class, so that is where it is read.

import { latin1 } from "../../os/text.ts";
import { withJar } from "../runtime/jar_file.ts";

const ENTRY = "org/tanukisoftware/wrapper/WrapperInfo.class";

/** The version of the first wrapper.jar among `paths`. */
export function findJarVersion(paths: readonly string[]): string | undefined {
  for (const path of paths) {
    const version = withJar(path, (jar) => versionIn(jar.read(ENTRY)));
    if (version) return version;
  }
}

/** A constant pool string is a 1, a two-byte length and the text. */
function versionIn(classFile: Uint8Array | undefined): string | undefined {
  // deno-lint-ignore no-control-regex
  const found = classFile && latin1(classFile).match(/\x01\x00([\x05-\x20])(\d+\.\d+\.\d[\w.-]*)/);
  return found?.[2].slice(0, found[1].charCodeAt(0));
}
