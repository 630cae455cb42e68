// One open command file: how far it has been read, and whether its writers have finished.

import { now } from "../os/clock.ts";
import { type FileInfo, statOf } from "../os/fs/file_system.ts";
import { close, Open, open, pathOf } from "../os/fs/files.ts";
import { Change } from "../os/fs/inotify.ts";
import { empty, isLocked, readAt, whileAlone } from "../os/fs/shared_file.ts";
import { fromBytes } from "../os/text.ts";

export const MAX_COMMAND_BYTES = 1 << 20;
/** Enough of the bytes last read to tell a file that was rewritten from one that grew. */
const TAIL_BYTES = 256;

/**
 * A lease says for certain whether a writer remains. Without one, the file must stay unchanged for
 * this long, by what inotify last saw a writer do.
 */
const QUIET_MS = { writing: Infinity, closed: 100, unknown: 1000 } as const;

export type Activity = keyof typeof QUIET_MS;

/** What a notification says of a file's writers, if anything. */
export function activityAfter(mask: number): Activity | undefined {
  if (mask & Change.MODIFY) return "writing";
  if (mask & (Change.CLOSE_WRITE | Change.MOVED_TO)) return "closed";
  // A new name need not have a writer: link(2) makes one for a finished file, and nothing follows.
  return mask & Change.CREATE ? "unknown" : undefined;
}

/** Commands are ASCII, so without its zero bytes and marks UTF-16 reads as UTF-8 does. */
function decode(bytes: Uint8Array): string {
  return fromBytes(bytes.includes(0) ? bytes.filter((byte) => byte !== 0) : bytes)
    .replace(/\ufeff|\udcff\udcfe|\udcfe\udcff/gu, "").trim();
}

export class CommandSource {
  /** What has been read and not yet run. Each text is whole lines. */
  readonly texts: string[] = [];
  /** Its last line seems finished, and only needs a moment to prove it. */
  isSettling = false;
  /** It has left the command file's path. */
  isDeleted = false;
  /** It lives on under another name, where it has been put to a new use. */
  isReused = false;
  /** Its inotify watch. */
  watchId = -1;
  activity: Activity = "unknown";
  #fd: number;
  #seen: FileInfo;
  #changedAt = now();
  #offset = 0;
  #tail: Uint8Array = new Uint8Array();
  /** The file's time when it was last read from. */
  #readAtTime = 0;
  #leaseRefusedAt = -1;

  constructor(fd: number, info: FileInfo) {
    this.#fd = fd;
    this.#seen = info;
  }

  get path(): string {
    return pathOf(this.#fd);
  }

  get info(): FileInfo {
    return this.#seen;
  }

  get unread(): number {
    return this.#seen.size - this.#offset;
  }

  get isTooLarge(): boolean {
    return this.unread > MAX_COMMAND_BYTES;
  }

  /** It holds commands that have been read. */
  get isUsed(): boolean {
    return this.#offset > 0;
  }

  get isLocked(): boolean {
    return isLocked(this.#fd);
  }

  /** Whether a process has it open for writing; undefined where the kernel will not say. */
  get hasWriter(): boolean | undefined {
    const lease = whileAlone(this.#fd, false, () => {});
    return lease === "unknown" ? undefined : lease === "in use";
  }

  /** Looks at the file again. Returns whether it changed. */
  refresh(): boolean {
    const info = statOf(this.#fd) ?? this.#seen;
    const changed = info.size !== this.#seen.size || info.mtimeMs !== this.#seen.mtimeMs;
    if (changed) this.#changedAt = now();
    this.#seen = info;
    return changed;
  }

  /** Adds to `lines`. A last line needs no newline once its writer is done. */
  read(): void {
    const lease = whileAlone(this.#fd, false, () => this.#read(() => true));
    if (lease !== "done") this.#read(() => lease === "unknown" && this.#isQuiet());
    this.isSettling = lease === "unknown" && this.activity !== "writing" && this.#mayHoldMore();
  }

  /** Empties a file that has been read, at a moment when that loses no line. */
  tryToEmpty(mustNow: boolean): "emptied" | "later" | "never" {
    // Through a hard link, somebody could have us empty another file.
    if (this.#seen.links > 1) return "never";
    const writer = this.hasWriter;
    const mayLease = writer === false && this.#leaseRefusedAt !== this.#changedAt;
    const withoutLease = mustNow || writer !== true && this.#isQuiet();
    if (this.#mayHoldMore() && !mustNow || !mayLease && !withoutLease) return "later";
    if (!this.#reopen(Open.READ_WRITE)) return "never";
    let outcome: "emptied" | "later" | "never" = "later";
    const attempt = () => {
      if (this.refresh() && !mustNow) return;
      outcome = empty(this.#fd) ? "emptied" : "never";
      if (outcome === "emptied") this.#rewind();
      this.refresh();
    };
    if (whileAlone(this.#fd, true, attempt) !== "done") {
      this.#leaseRefusedAt = this.#changedAt;
      if (withoutLease) attempt();
    }
    this.#reopen(Open.READ);
    return outcome;
  }

  close(): void {
    close(this.#fd);
  }

  /** A lease is refused while any other descriptor is open on the file, even our own. */
  #reopen(flags: number): boolean {
    const fd = open(this.path, flags);
    if (fd < 0) return false;
    this.close();
    this.#fd = fd;
    return true;
  }

  #isQuiet(): boolean {
    return now() - this.#changedAt >= QUIET_MS[this.activity];
  }

  #mayHoldMore(): boolean {
    return this.unread > 0 || this.isUsed && this.#seen.mtimeMs !== this.#readAtTime;
  }

  #rewind(): void {
    this.#offset = 0;
    this.#tail = new Uint8Array();
  }

  #read(isFinished: () => boolean): void {
    this.refresh();
    const finished = isFinished();
    const tail = readAt(this.#fd, this.#offset - this.#tail.length, this.#tail.length);
    const differs = this.#tail.some((byte, i) => byte !== tail[i]);
    // The same text written anew shows only in the time. So does an append that is under way.
    if (differs || finished && this.unread === 0 && this.#mayHoldMore()) {
      this.isReused ||= this.isDeleted && this.#seen.links > 0;
      this.#rewind();
    }
    if (this.isReused) return;
    if (this.unread <= 0 || this.isTooLarge) return;
    const bytes = readAt(this.#fd, this.#offset, this.unread);
    const count = finished ? bytes.length : bytes.lastIndexOf(10) + 1;
    if (count === 0) return;
    const text = decode(bytes.subarray(0, count));
    if (text !== "") this.texts.push(text);
    this.#offset += count;
    this.#tail = bytes.slice(Math.max(0, count - TAIL_BYTES), count);
    this.#readAtTime = this.#seen.mtimeMs;
  }
}
