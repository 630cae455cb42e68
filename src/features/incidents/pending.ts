// The hidden folder in which the JVM writes its crash log and heap dump. Its init holds a lock in
// it, so one whose lock is free was left by an init that was killed.

import { tryLock } from "../../os/fs/descriptors.ts";
import { type Ids, shareFolder } from "../../os/fs/file_rights.ts";
import { close, Open } from "../../os/fs/files.ts";
import type { Folder } from "../../os/fs/folder.ts";
import { effectiveUser, randomHex } from "../../os/system.ts";
import { PENDING_PREFIX, pendingFolderName } from "./jvm_options.ts";

/** What the init last knew to be wrong, in case it is killed before it can report. */
export const NOTE = "note.txt";
export const OUTPUT = "output.log";
/** A file, because NFS does not share a folder's lock between machines. */
const LOCK = "lock";
/** A folder with no lock file is being made, or is a report that is being written. */
const UNLOCKED_GRACE_MS = 600_000;

export class Pending {
  readonly folder: Folder;
  readonly storePath: string;
  readonly #lock: number;

  /** `owner` is the user of the JVM, if that is not the init's. Throws a `SystemError`. */
  constructor(store: Folder, owner: Ids | undefined) {
    // The last JVM may have left in it what cannot be removed, such as a folder.
    store.move(pendingFolderName(), store, PENDING_PREFIX + randomHex(6));
    this.folder = store.makeFolder(pendingFolderName(), 0o700);
    this.storePath = store.path;
    this.#lock = this.folder.open(LOCK, Open.WRITE | Open.CREATE, 0o600);
    tryLock(this.#lock, "exclusive");
    // Whoever can write to the store may just have put another of its folders in this one's place.
    const isNew = this.folder.names().every((name) => name === LOCK);
    if (owner && isNew) shareFolder(this.folder.fd, owner);
  }

  close(): void {
    if (this.#lock >= 0) close(this.#lock);
    this.folder.close();
  }
}

export function clearPending(pending: Folder): void {
  for (const name of pending.names()) if (name !== LOCK) pending.remove(name);
}

function isAbandoned(pending: Folder): boolean {
  const lock = pending.stat(LOCK)?.kind === "file" ? pending.open(LOCK, Open.WRITE) : -1;
  if (lock < 0) return Date.now() - (pending.stat()?.mtimeMs ?? Infinity) > UNLOCKED_GRACE_MS;
  const isFree = tryLock(lock, "exclusive") === 0;
  close(lock);
  return isFree;
}

/** Calls `use` for each abandoned folder that holds anything, and removes them all. */
export function takeAbandoned(
  store: Folder,
  owner: Ids | undefined,
  use: (pending: Folder) => void,
): void {
  for (const name of store.names()) {
    if (!name.startsWith(PENDING_PREFIX) || !/-[\da-f]{12}$/.test(name)) continue;
    const pending = store.enter(name);
    try {
      const uid = pending?.stat()?.uid;
      const isOurs = uid !== undefined && (uid === effectiveUser() || uid === owner?.uid);
      if (!pending || !isOurs || !isAbandoned(pending)) continue;
      const isEvidence = (file: string) => file !== LOCK && pending.stat(file)?.kind === "file";
      if (pending.names().some(isEvidence)) use(pending);
      store.removeFolder(name);
    } finally {
      pending?.close();
    }
  }
}
