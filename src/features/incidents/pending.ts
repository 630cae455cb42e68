// The hidden folder in which the JVM writes its crash log and heap dump, and the init its record.
// The init holds a lock in it, so one whose lock is free was left by an init that was killed.

import { tryLock } from "../../os/fs/descriptors.ts";
import { type Ids, shareFolder } from "../../os/fs/file_rights.ts";
import { close, Open } from "../../os/fs/files.ts";
import type { Folder } from "../../os/fs/folder.ts";
import { effectiveUser, randomHex } from "../../os/system.ts";
import { PENDING_PREFIX, pendingFolderName } from "./jvm_options.ts";

/** What the init last knew to be wrong, in case it is killed before it can report. */
export const NOTE = "note.txt";
export const OUTPUT = "output.log";
/** The JVM's files, with its pid. An init of an older version had them written without one. */
export const HEAP_DUMPS = /^(?:heap|java_pid(\d+))\.hprof(?:\.gz)?$/;
export const CRASH_LOGS = /^hs_err(?:_pid(\d+))?\.log$/;
/** A file, because NFS does not share a folder's lock between machines. */
const LOCK = "lock";
/** A folder with no lock file is being made, or is a report that is being written. */
const UNLOCKED_GRACE_MS = 600_000;
/** A file that is older than this when the run ends is not what ended it. */
const FRESH_MS = 10_000;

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
    // It gets its name once it is locked, or another init could find it free.
    this.#lock = this.folder.open(`.${LOCK}`, Open.WRITE | Open.CREATE, 0o600);
    tryLock(this.#lock, "exclusive");
    this.folder.move(`.${LOCK}`, this.folder, LOCK);
    // Whoever can write to the store may just have put another of its folders in this one's place.
    const isNew = this.folder.names().every((name) => name === LOCK);
    if (owner && isNew) shareFolder(this.folder.fd, owner);
  }

  close(): void {
    if (this.#lock >= 0) close(this.#lock);
    this.folder.close();
  }
}

export function clearPending(pending: Folder, spared?: string): void {
  for (const name of pending.names()) if (name !== LOCK && name !== spared) pending.remove(name);
}

/** Whose files count as the application's. */
export interface Author {
  pid: number | null;
  /** If not, a script may have run a JVM that was never seen, and the newest file is taken for its. */
  isSure: boolean;
  /** When the run was last known to go on, in milliseconds since 1970. */
  timeMs: number;
}

/** The application's file of a kind, and those of other JVMs. */
export function filesOf(
  pending: Folder,
  kind: RegExp,
  author: Author,
): [string | undefined, string[]] {
  const files = pending.names().flatMap((name) => {
    const [isOfKind, pid] = name.match(kind) ?? [];
    const info = isOfKind && pending.stat(name);
    return info && info.kind === "file" ? { name, pid: Number(pid ?? author.pid), ...info } : [];
  }).sort((a, b) => b.mtimeMs - a.mtimeMs);
  const own = files.find(({ pid }) => pid === Number(author.pid)) ??
    files.find(({ mtimeMs }) => !author.isSure && mtimeMs > author.timeMs - FRESH_MS);
  return [own?.name, files.filter((file) => file !== own).map(({ name }) => name)];
}

/**
 * Calls `use` for each abandoned folder that holds anything, and removes it. One for which `use`
 * returns false is left.
 */
export function takeAbandoned(
  store: Folder,
  owner: Ids | undefined,
  use: (pending: Folder) => boolean,
): void {
  for (const name of store.names()) {
    if (!name.startsWith(PENDING_PREFIX) || !/-[\da-f]{12}$/.test(name)) continue;
    const pending = store.enter(name);
    let lock = -1;
    try {
      const { uid, mtimeMs = Infinity } = pending?.stat() ?? {};
      const isOurs = uid !== undefined && (uid === effectiveUser() || uid === owner?.uid);
      if (!pending || !isOurs) continue;
      // The lock is held to the end, so that two inits which start together write one report.
      lock = pending.stat(LOCK)?.kind === "file" ? pending.open(LOCK, Open.WRITE) : -1;
      const isAbandoned = lock < 0
        ? Date.now() - mtimeMs > UNLOCKED_GRACE_MS
        : tryLock(lock, "exclusive") === 0;
      const isEvidence = (file: string) => file !== LOCK && pending.stat(file)?.kind === "file";
      if (isAbandoned && (!pending.names().some(isEvidence) || use(pending))) {
        store.removeFolder(name);
      }
    } finally {
      if (lock >= 0) close(lock);
      pending?.close();
    }
  }
}
