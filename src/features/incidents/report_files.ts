// Writes one report. It is built under a hidden name, so that it appears whole or not at all.

import type { Folder } from "../../os/fs/folder.ts";
import { Errno, SystemError } from "../../os/libc.ts";
import { randomHex } from "../../os/system.ts";
import { toBytes } from "../../os/text.ts";
import { CRASH_LOG, HEAP_DUMP, PENDING_PREFIX } from "./jvm_options.ts";
import { clearPending, OUTPUT } from "./pending.ts";
import { type Bounds, prune, reportName } from "./store.ts";
import { inWords, type Summary } from "./summary.ts";

const FOLDER_MODE = 0o750;
const FILE_MODE = 0o640;
/** Kept out of the size bound for the two summaries. */
const SUMMARY_BYTES = 4096;

/** Every text in it is already masked. */
export interface Report {
  summary: Summary;
  output: string | undefined;
  threads: string | undefined;
  crashLog: string | undefined;
  /** The folder from which to take a heap dump. */
  pending: Folder | undefined;
}

/** Returns the report's path. Throws a `SystemError`. */
export function writeReport(store: Folder, report: Report, bounds: Bounds): string {
  try {
    return publish(store, report, bounds);
  } catch (error) {
    const { pending, summary } = report;
    if ((error as SystemError).errno !== Errno.ENOSPC || !pending?.stat(HEAP_DUMP)) throw error;
    // The dump has most likely filled the disk, and been cut short by that.
    clearPending(pending);
    summary.notes.push("The heap dump was removed, because the disk was full.");
    return publish(store, report, bounds);
  }
}

function publish(store: Folder, report: Report, bounds: Bounds): string {
  const { kind, time } = report.summary;
  const name = reportName(Date.parse(time), kind, randomHex(4));
  // Named as a pending folder, so that a later init clears it away after a kill.
  const draftName = PENDING_PREFIX + randomHex(6);
  const draft = store.makeFolder(draftName, FOLDER_MODE);
  try {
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
  const { pending } = report;
  const files: string[] = [];
  const notes = [...report.summary.notes];
  let room = maxBytes - SUMMARY_BYTES;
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
    [CRASH_LOG]: report.crashLog,
    "threads.txt": report.threads,
  };
  for (const [name, text] of Object.entries(texts)) {
    if (text === undefined) continue;
    const bytes = toBytes(text);
    if (admits(name, bytes.length)) draft.write(name, bytes, FILE_MODE);
  }
  const heap = pending?.stat(HEAP_DUMP);
  const takesHeap = heap?.kind === "file" && admits(HEAP_DUMP, heap.size);

  const summary: Summary = { ...report.summary, files, notes };
  draft.write("summary.json", toBytes(`${JSON.stringify(summary, null, 2)}\n`), FILE_MODE);
  draft.write("summary.txt", toBytes(inWords(summary)), FILE_MODE);
  // Last, so that it is still there to be given up if the disk turns out to be full.
  if (takesHeap) pending!.move(HEAP_DUMP, draft, HEAP_DUMP);
}
