// A cache is made in a folder of its own and then moved into place, so that a failed training leaves
// the old cache as it was.

import type { Config } from "../../../config/config.ts";
import { childUser } from "../../../config/process/user.ts";
import { setMode, setTimes } from "../../../os/fs/descriptors.ts";
import { asOwnerOf, shareFolder } from "../../../os/fs/file_rights.ts";
import { linkStat, listFolder } from "../../../os/fs/file_system.ts";
import { close, Open, withUmask, writeAll } from "../../../os/fs/files.ts";
import { dirname } from "../../../os/fs/paths.ts";
import {
  describeFileError,
  makeFoldersSafely,
  openSafely,
  removeSafely,
  renameSafely,
} from "../../../os/fs/safe_file.ts";
import { SystemError } from "../../../os/libc.ts";
import { randomHex } from "../../../os/system.ts";
import { ARCHIVE_NAMES, type CacheRecord, RECORD_NAME, stampOf } from "../cache_record.ts";

/** Why there is no new cache, worded for the user. */
export class TrainingError extends Error {}

function checked(result: number, action: string): number {
  if (result < 0) throw new TrainingError(`cannot ${action}: ${describeFileError(result)}`);
  return result;
}

function withOpen(path: string, flags: number, action: (fd: number) => void): void {
  const fd = checked(openSafely(path, flags), `open ${path}`);
  try {
    action(fd);
  } finally {
    close(fd);
  }
}

/**
 * A new folder in `folder`, in which the JVM's user can write. One for an unpacked jar is never
 * moved, because the archive records the paths of the jars.
 */
export function makeDraft(config: Config, folder: string, use: "draft" | "unpacked"): string {
  const draft = `${folder}/${use}-${randomHex(6)}`;
  const user = childUser(config);
  // Whatever the umask, that user must be able to reach the cache.
  const made = withUmask(user && 0o022, () => makeFoldersSafely(draft));
  checked(made, `create the folder ${draft}`);
  if (user) {
    withOpen(draft, Open.FOLDER, (fd) => {
      const result = shareFolder(fd, user);
      if (result < 0) throw new SystemError(`Cannot give away ${draft}`, result);
    });
  }
  return draft;
}

export function discardDraft(draft: string): void {
  if (linkStat(draft)?.kind === "folder") {
    asOwnerOf(draft, () => listFolder(draft).forEach((name) => discardDraft(`${draft}/${name}`)));
  }
  removeSafely(draft);
}

/** Lets every user read what is in a folder, since the image may be run by any. */
export function openToAll(path: string): void {
  const kind = linkStat(path)?.kind;
  if (kind !== "folder" && kind !== "file") return;
  asOwnerOf(path, () => {
    withOpen(path, Open.READ, (fd) => setMode(fd, kind === "folder" ? 0o755 : 0o444));
    for (const name of listFolder(path)) openToAll(`${path}/${name}`);
  });
}

/** Gives the archive that the run wrote its final name, within the draft. */
export function nameArchive(path: string, kind: CacheRecord["kind"]): void {
  checked(renameSafely(path, `${dirname(path)}/${ARCHIVE_NAMES[kind]}`), `rename ${path}`);
}

/** Moves the draft's archive up into the cache's folder, with its record. Returns its new path. */
export function publish(draft: string, record: Omit<CacheRecord, "stamp">): string {
  const folder = dirname(draft);
  const name = ARCHIVE_NAMES[record.kind];
  const archive = `${draft}/${name}`;
  // Without CAP_FOWNER, only its owner may change a file's mode and time.
  asOwnerOf(archive, () =>
    withOpen(archive, Open.READ, (fd) => {
      // The image may be run by any user.
      setMode(fd, 0o444);
      // The archive is dated back, so that even a write within this second changes its stamp.
      setTimes(fd, Math.floor(Date.now() / 1000) - 2);
    }));
  const whole: CacheRecord = { ...record, stamp: stampOf(archive)! };
  withOpen(`${draft}/${RECORD_NAME}`, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, (fd) => {
    setMode(fd, 0o444);
    checked(writeAll(fd, `${JSON.stringify(whole, null, 2)}\n`), `write to ${folder}`);
  });
  // The record goes first and comes last, so that it never describes another archive.
  for (const old of [RECORD_NAME, ...Object.values(ARCHIVE_NAMES)]) {
    removeSafely(`${folder}/${old}`);
  }
  for (const file of [name, RECORD_NAME]) {
    checked(renameSafely(`${draft}/${file}`, `${folder}/${file}`), `write ${folder}/${file}`);
  }
  for (const old of listFolder(folder)) {
    const isInUse = record.unpacked?.copy.startsWith(`${old}/`);
    if (/^unpacked-[\da-f]{12}$/.test(old) && !isInUse) discardDraft(`${folder}/${old}`);
  }
  return `${folder}/${name}`;
}
