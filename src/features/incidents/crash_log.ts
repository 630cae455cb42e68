// Reads a JVM's crash log (hs_err), and finds one that the JVM wrote to a place of its own.

import { statOf } from "../../os/fs/file_system.ts";
import { close } from "../../os/fs/files.ts";
import { readStart } from "../../os/fs/folder.ts";
import { openRegularSafely } from "../../os/fs/safe_file.ts";
import { fromBytes } from "../../os/text.ts";
import type { Crash } from "./summary.ts";

export const MAX_TEXT_BYTES = 1 << 20;
const CRASH_LOG_PATH = /with more information is saved as:\n.*?# (\/.*)/g;
const CRASH_LOG_START = /^#\n# (A fatal error|There is insufficient memory)/;

/**
 * Any output can name a path, so the file must be a crash log, and one of this JVM's lifetime. With
 * a `pid`, that of a JVM which the application started is left alone.
 */
export function namedCrashLog(
  output: string,
  uptimeSeconds: number,
  pid: number | undefined,
): Uint8Array | undefined {
  const path = [...output.matchAll(CRASH_LOG_PATH)].at(-1)?.[1];
  const fd = path === undefined ? -1 : openRegularSafely(path);
  if (fd < 0) return undefined;
  const age = (Date.now() - (statOf(fd)?.mtimeMs ?? 0)) / 1000;
  const bytes = age <= uptimeSeconds + 1 ? readStart(fd, MAX_TEXT_BYTES) : undefined;
  close(fd);
  const head = bytes ? fromBytes(bytes.subarray(0, 4096)) : "";
  const writer = head.match(/, pid=(\d+),/)?.[1];
  const isOwn = pid === undefined || writer === undefined || Number(writer) === pid;
  return CRASH_LOG_START.test(head) && isOwn ? bytes : undefined;
}

/** What went wrong and where, from the log's head and the crashed thread's stack. */
export function crashIn(log: string): Crash | null {
  if (!CRASH_LOG_START.test(log)) return null;
  const lines = log.slice(0, 65536).split("\n").map((line) => line.slice(0, 300));
  const after = (start: string) => {
    const at = lines.findIndex((line) => line.startsWith(start));
    return at < 0 ? [] : lines.slice(at + 1);
  };
  const tidy = (line: string) => line.split(" ").filter((word) => /[^#]/.test(word)).join(" ");
  const head = lines.slice(1, 6).filter((line) => /^# +(?!A fatal|JRE|Possible)\S/.test(line));
  const error = head.map((line) =>
    tidy(line.replace(/, pid=\d+( \(sent by kill\))?, tid=\w+/, "$1"))
  )
    .join(" ");
  const [frame] = after("# Problematic frame:");
  const javaFrame = after("Native frames:").slice(0, 200).find((line) => /^[jJ] /.test(line));
  return {
    signal: error.match(/^SIG[A-Z]+/)?.[0] ?? null,
    error,
    frame: frame ? tidy(frame) : null,
    javaFrame: javaFrame ? tidy(javaFrame.slice(2)) : null,
  };
}
