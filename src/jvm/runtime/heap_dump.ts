// Tells a JVM that is writing a heap dump, and so answers nothing, from one that hangs.

import { now } from "../../os/clock.ts";
import { foreignIdsOf, withFileRights } from "../../os/fs/file_rights.ts";
import { listFolder, readLink, stat } from "../../os/fs/file_system.ts";

/** A dump that has not grown for this long no longer explains the JVM's silence. */
const QUIET_MS = 10_000;
/** After a heap dump, the JVM needs a moment before it can pass a probe again. */
const RECOVERY_MS = 3000;

function isGrowing(path: string): boolean {
  return Math.abs(Date.now() - (stat(path)?.mtimeMs ?? 0)) < QUIET_MS;
}

/**
 * `announced` is the file that the JVM said it was writing. A dump that jcmd or JMX asked for is not
 * announced, so the JVM's open files are looked at too.
 */
export function isDumpingHeap(pid: number, announced: string | undefined): boolean {
  // Without CAP_SYS_PTRACE, only a process's own user may see its open files.
  return withFileRights(foreignIdsOf(pid), () => hasGrowingDump(pid, announced));
}

function hasGrowingDump(pid: number, announced: string | undefined): boolean {
  // Newer JVMs write the bulk of a dump to numbered parts, and join them at the end.
  if (announced !== undefined && [announced, `${announced}.p0`].some(isGrowing)) return true;
  const folder = `/proc/${pid}/fd`;
  return listFolder(folder).map((fd) => `${folder}/${fd}`).some((link) =>
    /\.hprof(\.gz)?(\.p?\d+)?$/.test(readLink(link) ?? "") && isGrowing(link)
  );
}

export class HeapDumpExcuse {
  #last: { pid: number; time: number } | undefined;

  /** The excuse, while the process is dumping its heap and for a moment afterwards. */
  for(pid: number | undefined, announced?: string): string | undefined {
    if (pid === undefined) return undefined;
    if (isDumpingHeap(pid, announced)) this.#last = { pid, time: now() };
    const holds = this.#last?.pid === pid && now() - this.#last.time < RECOVERY_MS;
    return holds ? "it is writing a heap dump" : undefined;
  }
}
