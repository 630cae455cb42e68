// A copy of the bridge's jar in a temporary folder. Its name and date are the same on every run,
// because a class-data archive records both. Inits of one user therefore share it: each holds a
// shared lock on its folder, and the last to leave removes it.

import { loops } from "../../os/engine.ts";
import { setTimes, tryLock } from "../../os/fs/descriptors.ts";
import {
  linkStat,
  makeFolder,
  removeFolder,
  rename,
  statOf,
  unlink,
} from "../../os/fs/file_system.ts";
import { close, Open, open, readFile, withUmask, writeNewFile } from "../../os/fs/files.ts";
import { SystemError } from "../../os/libc.ts";
import { effectiveUser, randomHex } from "../../os/system.ts";

const OTHERS_MAY_WRITE = 0o022;
const DATE_SECONDS = 1_600_000_000;

export class JarCopy {
  readonly path: string;
  readonly #folder: string;
  readonly #lock: number;

  private constructor(folder: string, lock: number) {
    this.#folder = folder;
    this.#lock = lock;
    this.path = `${folder}/wrapper.jar`;
  }

  /** Undefined if `parent` cannot be written to. */
  static make(parent: string, bytes: Uint8Array): JarCopy | undefined {
    const usual = `${parent}/wrapper-init-${effectiveUser()}-${bytes.length}`;
    // The first try can meet an init that is just leaving, and another user can hold the name.
    for (const folder of [usual, usual, `${usual}-${randomHex(4)}`]) {
      const lock = claimFolder(folder);
      if (lock === undefined) continue;
      const copy = new JarCopy(folder, lock);
      if (copy.#fill(bytes)) return copy;
      copy.release();
    }
  }

  /** A cleaner of temporary files may have been by. */
  get isIntact(): boolean {
    return linkStat(this.#folder)?.ino === statOf(this.#lock)?.ino &&
      linkStat(this.path) !== undefined;
  }

  release(): void {
    const isOurs = linkStat(this.#folder)?.ino === statOf(this.#lock)?.ino;
    if (isOurs && tryLock(this.#lock, "exclusive") === 0) {
      unlink(this.path);
      removeFolder(this.#folder);
    }
    close(this.#lock);
  }

  #fill(bytes: Uint8Array): boolean {
    const draft = `${this.path}.${randomHex(4)}`;
    try {
      const present = linkStat(this.path)?.size === bytes.length && readFile(this.path);
      if (present && loops.find(present, 0, present.length, bytes) === 0) return true;
      withUmask(0, () => writeNewFile(draft, bytes, 0o644));
      const fd = open(draft, Open.READ);
      setTimes(fd, DATE_SECONDS);
      close(fd);
      rename(draft, this.path);
      return true;
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      unlink(draft);
      return false;
    }
  }
}

/** Makes the folder, or finds that it is ours alone. Returns its descriptor, locked. */
function claimFolder(path: string): number | undefined {
  withUmask(0, () => makeFolder(path, 0o755));
  const fd = open(path, Open.READ | Open.FOLDER | Open.NO_FOLLOW);
  if (fd < 0) return undefined;
  const isLocked = tryLock(fd, "shared") === 0;
  const info = statOf(fd);
  const isOurs = info?.uid === effectiveUser() && (info.mode & OTHERS_MAY_WRITE) === 0;
  if (isLocked && isOurs && info.links > 0) return fd;
  close(fd);
}
