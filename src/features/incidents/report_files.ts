// Writes one report. It is built under a hidden name, so that it appears whole or not at all.

import { parseThreadDump } from "../../jvm/attach/thread_dump.ts";
import { setMode, setOwner } from "../../os/fs/descriptors.ts";
import { type Ids, withFileRights } from "../../os/fs/file_rights.ts";
import { withUmask } from "../../os/fs/files.ts";
import type { Folder } from "../../os/fs/folder.ts";
import { Errno, SystemError } from "../../os/libc.ts";
import { effectiveUser, randomHex } from "../../os/system.ts";
import { toBytes } from "../../os/text.ts";
import { adviceFor } from "./advice.ts";
import { crashIn } from "./crash_log.ts";
import { PENDING_PREFIX } from "./jvm_options.ts";
import { clearPending, OUTPUT } from "./pending.ts";
import { type Bounds, prune, reportName } from "./store.ts";
import type { Summary } from "./summary.ts";
import { inWords } from "./summary_text.ts";

const FOLDER_MODE = 0o750;
const FILE_MODE = 0o640;
/** Files that are made in such a folder get its group. */
const SET_GROUP = 0o2000;
/** What the two summaries take, beyond twice the JSON that is known beforehand. */
const SUMMARY_BYTES = 2048;
const MAX_DEADLOCKED = 20;

/** Every text in it is already masked. */
export interface Report {
  summary: Summary;
  /** The container's memory limit ended the run, or probably did. */
  isAtLimit: boolean;
  output: string | undefined;
  threads: string | undefined;
  crashLog: string | undefined;
  heapDump: { folder: Folder; name: string } | undefined;
}

/** Returns the report's path. The group of `reader` may read it. Throws a `SystemError`. */
export function writeReport(store: Folder, report: Report, bounds: Bounds, reader?: Ids): string {
  const attempt = () => withUmask(reader && 0o027, () => publish(store, report, bounds, reader));
  try {
    return attempt();
  } catch (error) {
    if ((error as SystemError).errno !== Errno.ENOSPC || !report.heapDump) throw error;
    // The dump has most likely filled the disk, and been cut short by that.
    clearPending(report.heapDump.folder);
    report.summary.notes.push("The heap dump was removed, because the disk was full.");
    return attempt();
  }
}

function publish(store: Folder, report: Report, bounds: Bounds, reader: Ids | undefined): string {
  const { kind, time } = report.summary;
  const name = reportName(Date.parse(time), kind, randomHex(4));
  // Named as a pending folder, so that a later init clears it away after a kill.
  const draftName = PENDING_PREFIX + randomHex(6);
  const draft = store.makeFolder(draftName, FOLDER_MODE);
  try {
    // Whoever can write to the store may just have put another of its folders in this one's place.
    if (reader && draft.names().length === 0) {
      // An owner needs no capability to hand a file to a group that it is in.
      withFileRights(
        { ...reader, uid: effectiveUser() },
        () => setOwner(draft.fd, -1, reader.gid) || setMode(draft.fd, SET_GROUP | FOLDER_MODE),
      );
    }
    fill(draft, report, bounds.maxBytes);
    const result = store.move(draftName, store, name);
    if (result < 0) throw new SystemError(`Cannot rename ${draft.path}`, result);
  } catch (error) {
    store.removeFolder(draftName);
    throw error;
  } finally {
    draft.close();
  }
  prune(store, name, bounds);
  return `${store.path}/${name}`;
}

/** The files come in the order of their worth, and one that does not fit is left out. */
function fill(draft: Folder, report: Report, maxBytes: number): void {
  const { heapDump } = report;
  const files: string[] = [];
  const notes = [...report.summary.notes];
  let room = maxBytes - SUMMARY_BYTES - 2 * JSON.stringify(report.summary).length;
  const admits = (name: string, size: number) => {
    if (size > room) {
      notes.push(`${name} (${size} bytes) did not fit in wrapper.init.incident.max_size.`);
      return false;
    }
    room -= size;
    files.push(name);
    return true;
  };
  const texts = {
    [OUTPUT]: report.output,
    "hs_err.log": report.crashLog,
    "threads.txt": report.threads,
  };
  for (const [name, text] of Object.entries(texts)) {
    if (text === undefined) continue;
    const bytes = toBytes(text);
    if (admits(name, bytes.length)) draft.write(name, bytes, FILE_MODE);
  }
  const heap = heapDump?.folder.stat(heapDump.name);
  const heapName = heapDump?.name.endsWith(".gz") ? "heap.hprof.gz" : "heap.hprof";
  const takesHeap = heap?.kind === "file" && admits(heapName, heap.size);

  const threads = parseThreadDump(report.threads ?? "");
  const deadlockedThreads = threads.deadlocked.slice(0, MAX_DEADLOCKED).map((
    { frames, ...thread },
  ) => ({ ...thread, frame: frames.find((some) => !/^(java|jdk|sun)\./.test(some)) ?? null }));
  const summary: Summary = { ...report.summary, deadlockedThreads, files, notes };
  const crash = summary.crash = crashIn(report.crashLog ?? "");
  if (crash && summary.kind === "crash") {
    summary.cause = crash.signal
      ? `The JVM crashed with ${crash.signal}${crash.frame ? ` in ${crash.frame}` : ""}.`
      : `The JVM gave up: ${crash.error}`;
  }
  summary.advice = [...adviceFor(summary, report.isAtLimit), ...summary.advice];
  draft.write("summary.json", toBytes(`${JSON.stringify(summary, null, 2)}\n`), FILE_MODE);
  draft.write("summary.txt", toBytes(inWords(summary, report.output, threads)), FILE_MODE);
  // Last, so that it is still there to be given up if the disk turns out to be full.
  if (takesHeap) heapDump!.folder.move(heapDump!.name, draft, heapName);
}
