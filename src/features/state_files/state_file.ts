// One small file that shows the init's state. A reader never sees it half written.

import { setOwner } from "../../os/fs/descriptors.ts";
import { type FileInfo, statOf } from "../../os/fs/file_system.ts";
import { close, Open, withUmask, write } from "../../os/fs/files.ts";
import {
  atPlace,
  describeFileError,
  isSameFile,
  openPlace,
  type Place,
  PLANTED_LINK,
  removeAt,
  renameAt,
} from "../../os/fs/safe_file.ts";
import { describeErrno, Errno } from "../../os/libc.ts";
import { randomHex } from "../../os/system.ts";
import { toBytes } from "../../os/text.ts";

interface StateFileOptions {
  path: string;
  umask: number | undefined;
  group: number | undefined;
  onTrouble(message: string): void;
}

/** A device, a pipe or /dev/stdout is written to, and never replaced or removed. */
function isReplaceable({ info, isDescriptor }: Place): boolean {
  return !isDescriptor && (!info || info.kind === "file" || info.kind === "link");
}

export class StateFile {
  failed = false;
  readonly #options: StateFileOptions;
  /** What it should hold; undefined if it should not exist, and null until that is known. */
  #content: string | undefined | null = null;
  /** The file that we last wrote. */
  #own: FileInfo | undefined;
  #groupFailed = false;

  constructor(options: StateFileOptions) {
    this.#options = options;
  }

  get path(): string {
    return this.#options.path;
  }

  /** Without content, the file is removed. The first time, that clears away a stale one. */
  set(content: string | undefined): void {
    if (content === this.#content) return;
    const isFirst = this.#content === null;
    this.#content = content;
    if (content === undefined) {
      if (isFirst) this.#at((place) => isReplaceable(place) ? removeAt(place) : 0);
      return this.removeOwn();
    }
    const { umask, onTrouble } = this.#options;
    const result = withUmask(umask, () => this.#at((place) => this.#replace(place, content)));
    if (result < 0 && !this.failed) {
      onTrouble(`cannot write ${this.path}: ${describeFileError(result)}.  Going on without it.`);
    }
    this.failed = result < 0;
  }

  /** A file that another init has put there since stays. So does one that cannot be removed. */
  removeOwn(): void {
    const own = this.#own;
    this.#own = undefined;
    if (!own) return;
    this.#at((place) => isReplaceable(place) && isSameFile(own, place.info) ? removeAt(place) : 0);
  }

  /** The operator's link is followed. One that another user planted is itself replaced. */
  #at(use: (place: Place) => number): number {
    const result = atPlace(this.path, true, use);
    const isLinkAtFault = result === PLANTED_LINK || result === -Errno.ELOOP;
    return isLinkAtFault ? atPlace(this.path, false, use) : result;
  }

  #replace(place: Place, content: string): number {
    if (!isReplaceable(place)) return this.#fill(place, Open.APPEND, content);
    const temporary = { folder: place.folder, name: `.${place.name}.${randomHex(4)}` };
    const before = this.#own;
    const result = this.#fill(temporary, Open.CREATE | Open.EXCLUSIVE, content) ||
      renameAt(temporary, place);
    if (result === 0) return 0;
    removeAt(temporary);
    this.#own = before;
    // A single mounted file cannot be replaced, only rewritten.
    return this.#fill(place, Open.TRUNCATE, content) && result;
  }

  /** Returns 0 or minus the error. */
  #fill(place: Place, flags: number, content: string): number {
    const fd = openPlace(place, Open.WRITE | flags);
    if (fd < 0) return fd;
    const count = write(fd, toBytes(content));
    if (isReplaceable(place)) {
      this.#own = statOf(fd);
      this.#changeGroup(fd);
    }
    close(fd);
    return count < 0 ? count : count < content.length ? -Errno.ENOSPC : 0;
  }

  #changeGroup(fd: number): void {
    const { group, onTrouble } = this.#options;
    const result = group === undefined ? 0 : setOwner(fd, -1, group);
    if (result === 0 || this.#groupFailed) return;
    this.#groupFailed = true;
    onTrouble(`cannot give ${this.path} to group ${group}: ${describeErrno(result)}.`);
  }
}
