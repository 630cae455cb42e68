// The file that this process runs.

import { engine } from "../engine.ts";
import { readLink, realPath, stat, statOf } from "../fs/file_system.ts";
import { close, Open, open } from "../fs/files.ts";
import { libc, stringAt } from "../libc.ts";

const AT_EXECFN = 31;
const OWN_LINK = "/proc/self/exe";
/** A zip file without a comment ends in a record of this size. */
const END_RECORD_BYTES = 22;
const END_RECORD_MARK = 0x06054b50;

/** Undefined if the file has been deleted or replaced since the start. */
function executablePath(): string | undefined {
  const linked = readLink(OWN_LINK);
  // Without /proc, the path that was given to exec has to do.
  const path = linked ?? realPath(stringAt(libc.getauxval(AT_EXECFN)));
  return path !== undefined && stat(path) ? path : undefined;
}

/** The words that start this program again. Its arguments go after them. */
export function ownProgram(): string[] {
  return engine.host?.launcher ?? [executablePath() ?? OWN_LINK];
}

/** The executable's path, if it is also the bridge's jar. After `strip` it is not. */
export function executableJar(): string | undefined {
  const path = engine.host ? undefined : executablePath();
  const fd = path === undefined ? -1 : open(path, Open.READ);
  if (fd < 0) return undefined;
  const mark = new Int32Array(1);
  libc.pread(fd, mark, 4, (statOf(fd)?.size ?? 0) - END_RECORD_BYTES);
  close(fd);
  return mark[0] === END_RECORD_MARK ? path : undefined;
}
