// Finds the crash log (hs_err) of a JVM that wrote it to a place of its own, and said where.

import { statOf } from "../../os/fs/file_system.ts";
import { close } from "../../os/fs/files.ts";
import { readStart } from "../../os/fs/folder.ts";
import { openRegularSafely } from "../../os/fs/safe_file.ts";
import { fromBytes } from "../../os/text.ts";

export const MAX_TEXT_BYTES = 1 << 20;
const CRASH_LOG_PATH = /with more information is saved as:\n.*?# (\/.*)/g;
const CRASH_LOG_START = /^#\n# (A fatal error|There is insufficient memory)/;

/** Any output can name a path, so the file must be a crash log, and one of this JVM's lifetime. */
export function namedCrashLog(output: string, uptimeSeconds: number): Uint8Array | undefined {
  const path = [...output.matchAll(CRASH_LOG_PATH)].at(-1)?.[1];
  const fd = path === undefined ? -1 : openRegularSafely(path);
  if (fd < 0) return undefined;
  const age = (Date.now() - (statOf(fd)?.mtimeMs ?? 0)) / 1000;
  const bytes = age <= uptimeSeconds + 1 ? readStart(fd, MAX_TEXT_BYTES) : undefined;
  close(fd);
  return bytes && CRASH_LOG_START.test(fromBytes(bytes.subarray(0, 64))) ? bytes : undefined;
}
