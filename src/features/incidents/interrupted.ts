// Makes a report of what an init that was killed has left in its pending folder.

import { fileSystemType } from "../../os/fs/descriptors.ts";
import type { Folder } from "../../os/fs/folder.ts";
import { printable } from "../../os/text.ts";
import { CRASH_LOGS, filesOf, HEAP_DUMPS, NOTE, OUTPUT } from "./pending.ts";
import { bootId, HEARTBEAT_MS, judge, parseRecord, RECORD } from "./record.ts";
import type { Report } from "./report_files.ts";
import { newSummary, type RunFacts } from "./summary.ts";

/** A record that has not been rewritten for this long has no init, whatever the clocks' skew. */
export const SILENCE_MS = 4 * HEARTBEAT_MS;
/** ext4, XFS, Btrfs, ZFS, tmpfs and overlayfs, which only one machine can have mounted. */
const LOCAL = [0xef53, 0x58465342, 0x9123683e, 0x2fc12fc1, 0x01021994, 0x794c7630];

interface Reading {
  /** One of the folder's files. */
  read(name: string | undefined): string | undefined;
  mask(text: string): string;
  /** What stands in for the facts of a folder that has no record. */
  origin: Pick<RunFacts, "name" | "host">;
}

/** Undefined if its init may still run on another machine, whose lock this one cannot see. */
export function interruptedReport(
  pending: Folder,
  { read, mask, origin }: Reading,
): Report | undefined {
  const record = parseRecord(read(RECORD));
  // The JVM's user can give the folder any time, even one that no Date can hold.
  const timeMs = Math.max(0, Math.min(record?.timeMs ?? pending.stat()?.mtimeMs ?? 0, Date.now()));
  const isRemote = record && record.boot !== bootId() &&
    !LOCAL.includes(fileSystemType(pending.fd));
  const age = Math.abs(Date.now() - (pending.stat(RECORD)?.mtimeMs ?? 0));
  if (isRemote && age < SILENCE_MS) return undefined;

  const clean = (text: string) => printable(mask(text.slice(0, 4096)));
  const verdict = record && judge(record);
  const cause = [
    "An earlier init was killed before it could write a report.",
    read(NOTE) ?? "",
    ...verdict?.known ?? [],
  ].filter(Boolean).map(clean).join("  ");
  const failure = { kind: "interrupted", time: new Date(timeMs).toISOString(), cause };
  const summary = newSummary([failure], origin);
  if (record && verdict) {
    const { jvmId, jvmPid, jvmUptimeSeconds, memory, jvmBytes, heap, memoryHistory } = record;
    Object.assign(summary, {
      jvmId,
      jvmPid,
      jvmUptimeSeconds,
      memory,
      jvmBytes,
      heap,
      memoryHistory,
    }, {
      xmxBytes: record.xmxBytes,
      name: clean(record.name),
      host: clean(record.host),
      command: record.command.map(clean),
      java: record.java && clean(record.java),
      nativeMemory: record.nativeMemory.map(({ name, bytes }) => ({ name: clean(name), bytes })),
      likelyCause: verdict.likely,
      advice: verdict.advice,
    });
    summary.notes.push("The time is that of the init's last record. The end came after it.");
  }
  const author = { pid: record?.jvmPid ?? null, isSure: false, timeMs };
  const [heapDump] = filesOf(pending, HEAP_DUMPS, author);
  const [crashLog] = filesOf(pending, CRASH_LOGS, author);
  summary.notes.push(
    heapDump
      ? "The heap dump may have been cut short."
      : "There is no thread dump or heap dump: a KILL leaves no time for them.",
  );
  const masked = (text: string | undefined) => text && mask(text);
  return {
    summary,
    isAtLimit: verdict?.isAtLimit ?? false,
    output: masked(read(OUTPUT) ?? record?.output),
    threads: undefined,
    crashLog: masked(read(crashLog)),
    heapDump: heapDump === undefined ? undefined : { folder: pending, name: heapDump },
  };
}
