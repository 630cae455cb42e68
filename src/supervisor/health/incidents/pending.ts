// The hidden folder in which the JVM writes its crash log and heap dump. Its init holds a lock in
// it, so one whose lock is free was left by an init that was killed.

import { PENDING_PREFIX, pendingFolderName } from "../../../jvm/incident_options.ts";
import { setOwner, tryLock } from "../../../os/descriptors.ts";
import { close, Open } from "../../../os/files.ts";
import type { Folder } from "../../../os/folder.ts";
import { effectiveUser } from "../../../os/system.ts";

/** What the init last knew to be wrong, in case it is killed before it can report. */
export const NOTE = "note.txt";
export const OUTPUT = "output.log";
/** A file, because NFS does not share a folder's lock between machines. */
const LOCK = "lock";
/** A folder with no lock file is being made, or is a report that is being written. */
const UNLOCKED_GRACE_MS = 600_000;

export interface Owner {
  uid: number;
  gid: number;
}

export class Pending {
  readonly folder: Folder;
  readonly storePath: string;
  readonly #lock: number;

  /** `owner` is the user of the JVM, if that is not the init's. Throws a `SystemError`. */
  constructor(store: Folder, owner: Owner | undefined) {
    this.folder = store.makeFolder(pendingFolderName(), 0o700);
    this.storePath = store.path;
    this.#lock = this.folder.open(LOCK, Open.WRITE | Open.CREATE, 0o600);
    tryLock(this.#lock, "exclusive");
    if (owner) setOwner(this.folder.fd, owner.uid, owner.gid);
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
  const lock = pending.open(LOCK, Open.WRITE);
  if (lock < 0) return Date.now() - pending.stat()!.mtimeMs > UNLOCKED_GRACE_MS;
  const isFree = tryLock(lock, "exclusive") === 0;
  close(lock);
  return isFree;
}

/** Calls `use` for each abandoned folder that holds anything, and removes them all. */
export function takeAbandoned(
  store: Folder,
  owner: Owner | undefined,
  use: (pending: Folder) => void,
): void {
  for (const name of store.names()) {
    if (!name.startsWith(PENDING_PREFIX) || !/-[\da-f]{12}$/.test(name)) continue;
    const pending = store.enter(name);
    try {
      const uid = pending?.stat()?.uid;
      const isOurs = uid !== undefined && (uid === effectiveUser() || uid === owner?.uid);
      if (!pending || !isOurs || !isAbandoned(pending)) continue;
      if (pending.names().some((file) => file !== LOCK)) use(pending);
      store.removeFolder(name);
    } finally {
      pending?.close();
    }
  }
}
