// The folder of incident reports: adding one, and keeping their count and size within bounds.

import { Open, withUmask } from "../../os/fs/files.ts";
import { Folder } from "../../os/fs/folder.ts";
import { describeFileError, makeFoldersSafely, openSafely } from "../../os/fs/safe_file.ts";
import { effectiveUser } from "../../os/system.ts";

/** Only folders with such a name are ever removed. They sort by time. */
const REPORT_NAME = /^\d{8}T\d{6}\.\d{3}Z-[a-z_]+-[\da-f]{8}$/;

/** A failure to read or write reports, worded for the user. */
export class StoreError extends Error {}

export interface Bounds {
  maxCount: number;
  maxBytes: number;
}

/** Creates the folder if need be, under `umask` if given. Throws a {@link StoreError}. */
export function openStore(path: string, umask?: number): Folder {
  const made = withUmask(umask, () => makeFoldersSafely(path, 0o755));
  const fd = openSafely(path, Open.READ | Open.FOLDER);
  if (fd < 0) {
    throw new StoreError(`Cannot use the folder ${path}: ${describeFileError(made || fd)}`);
  }
  return new Folder(fd, path);
}

export function reportName(time: number, kind: string, random: string): string {
  return `${new Date(time).toISOString().replace(/[-:]/g, "")}-${kind}-${random}`;
}

/** Removes the oldest reports until the rest are within the bounds. `newest` always stays. */
export function prune(store: Folder, newest: string, { maxCount, maxBytes }: Bounds): void {
  const older = store.names().filter((name) =>
    name !== newest && REPORT_NAME.test(name) && store.stat(name)?.uid === effectiveUser()
  );
  let bytes = sizeOf(store, newest);
  older.sort().reverse().forEach((name, i) => {
    bytes += sizeOf(store, name);
    if (i + 1 >= maxCount || bytes > maxBytes) store.removeFolder(name);
  });
}

function sizeOf(store: Folder, name: string): number {
  const report = store.enter(name);
  const size = report?.names().reduce((sum, file) => sum + (report.stat(file)?.size ?? 0), 0);
  report?.close();
  return size ?? 0;
}
