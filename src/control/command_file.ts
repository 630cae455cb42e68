// wrapper.commandfile. Writers take no lock, so one may have opened the file just before we delete
// it, and write after that. A deleted file is therefore kept open and read until no writer can be
// left. A file that cannot be deleted is read by offset, and emptied when nobody is writing.

import { now } from "../os/clock.ts";
import { type FileInfo, statOf } from "../os/fs/file_system.ts";
import { close, hasSpareDescriptors } from "../os/fs/files.ts";
import { Change, type Notification } from "../os/fs/inotify.ts";
import {
  atPlace,
  describeFileError,
  isSameFile,
  type Place,
  PLANTED_LINK,
} from "../os/fs/safe_file.ts";
import { describeErrno, Errno, isAbsence } from "../os/libc.ts";
import type { Loop } from "../os/loop.ts";
import { deleteEntry, openEntry } from "./command_entry.ts";
import {
  type Activity,
  activityAfter,
  CommandSource,
  MAX_COMMAND_BYTES,
} from "./command_source.ts";
import { CONTENT_CHANGES, PathWatcher } from "./path_watcher.ts";

/** Covers an open(2) that found the file before it was deleted and has not returned yet. */
const LINGER_MS = 1000;
/** With this many lingering, the next file waits its turn, and its writers append to it. */
const MAX_LINGERING = 16;
const MAX_DELETED = 32;
/** Under a low limit, deleted files leave this many descriptors for a launch. */
const SPARE_DESCRIPTORS = 6;
/** For what no notification announces, such as the end of a lock. */
const RECHECK_MS = 20;
const LOCK_WARNING_MS = 1000;

interface CommandFileListener {
  /** Whole lines, as many as were read at once. */
  onLines(text: string): void;
  onWarning(message: string): void;
}

export class CommandFile {
  readonly #path: string;
  readonly #listener: CommandFileListener;
  readonly #watcher: PathWatcher;
  /** The file that is at the path now. */
  #current: CommandSource | undefined;
  /** Those that were there before, oldest first, and when each left. */
  readonly #deleted = new Map<CommandSource, number>();
  #activity: Activity = "unknown";
  #lockedSince: number | undefined;
  #warned: string | undefined;

  constructor(loop: Loop, path: string, pollSeconds: number, listener: CommandFileListener) {
    this.#path = path;
    this.#listener = listener;
    this.#watcher = new PathWatcher(loop, path, CONTENT_CHANGES, pollSeconds, () => this.#scan());
    this.#watcher.onNotification = (notification, aboutPath) => this.#note(notification, aboutPath);
    this.#watcher.check();
  }

  /** What has run must not be there for the next start. What has not run stays. */
  close(): void {
    if (this.#current?.isUsed) {
      this.#current.read();
      if (!this.#current.isTooLarge) this.#current.tryToEmpty(true);
    }
    for (const source of this.#deleted.keys()) source.read();
    for (const source of this.#sources()) {
      this.#run(source);
      this.#forget(source);
    }
    this.#watcher.close();
  }

  #sources(): CommandSource[] {
    return [...this.#deleted.keys(), ...this.#current ? [this.#current] : []];
  }

  #note({ id, mask }: Notification, aboutPath: boolean): void {
    const activity = id < 0 ? "unknown" : activityAfter(mask);
    if (!activity) return;
    if (aboutPath || id < 0) this.#activity = activity;
    for (const source of this.#sources()) {
      if (source.watchId === id || id < 0) source.activity = activity;
    }
  }

  #scan(): void {
    this.#watcher.collect();
    const found = atPlace(this.#path, false, (place) => this.#findCurrent(place));
    if (found === PLANTED_LINK) this.#warn(undefined, `is refused: ${describeFileError(found)}.`);
    if (found === -Errno.EMFILE || found === -Errno.ENFILE) this.#watcher.checkWithin(LINGER_MS);
    // After any other error the file may still be there, and forgetting it would run it again.
    else if (found === PLANTED_LINK || isAbsence(found)) this.#retireCurrent();
    const kept = this.#current && this.#isReady(this.#current) && !this.#delete(this.#current)
      ? this.#current
      : undefined;
    // Reading the newest first and running the oldest first keeps each writer's lines in order:
    // whatever it wrote before a line that has been read is in a file that is read later.
    kept?.read();
    for (const source of [...this.#deleted.keys()].reverse()) source.read();
    if (kept?.isUsed) this.#empty(kept);
    for (const source of this.#sources()) {
      this.#run(source);
      if (source.isSettling || source !== this.#current && source.unread > 0) this.#recheck(source);
      if (source.isSettling) break;
    }
    if (kept && kept.unread > 0) this.#recheck(kept);
    this.#release();
  }

  #recheck(source: CommandSource): void {
    // A writer that is still at it will be heard from when it closes the file.
    if (source.activity !== "writing") this.#watcher.checkWithin(RECHECK_MS);
  }

  #run(source: CommandSource): void {
    for (const text of source.texts.splice(0)) this.#listener.onLines(text);
  }

  /** Once for each file and cause. */
  #warn(info: FileInfo | undefined, problem: string): undefined {
    const occasion = `${info?.ino} ${problem}`;
    if (this.#warned !== occasion) {
      this.#listener.onWarning(`Command file ${this.#path} ${problem}`);
    }
    this.#warned = occasion;
  }

  #findCurrent(place: Place): number {
    if (!place.info) this.#warned = undefined;
    if (!isSameFile(this.#current?.info, place.info)) this.#retireCurrent();
    this.#current ??= this.#open(place);
    return 0;
  }

  #retireCurrent(): void {
    // A file that was refused stays refused, even once somebody has removed it.
    if (this.#current?.isTooLarge) this.#forget(this.#current);
    else if (this.#current) this.#linger(this.#current);
    this.#current = undefined;
  }

  #linger(source: CommandSource): void {
    source.isDeleted = true;
    this.#deleted.set(source, now());
  }

  #open(place: Place): CommandSource | undefined {
    const { info } = place;
    if (!info) return undefined;
    const refuse = () => this.#warn(info, "is refused: it is not a regular file.  Remove it.");
    // Checked before opening as well, since opening a device may already have an effect.
    if (info.kind !== "file") return refuse();
    const fd = openEntry(place);
    if (fd === -Errno.ENOENT) return undefined;
    if (fd < 0) {
      if (fd !== -Errno.EACCES) this.#watcher.checkWithin(LINGER_MS);
      return this.#warn(info, `cannot be read: ${describeErrno(fd)}.`);
    }
    const opened = statOf(fd);
    if (opened?.kind !== "file") {
      close(fd);
      return refuse();
    }
    // A file that is linked into place again runs again, so the earlier reading of it ends here.
    const earlier = [...this.#deleted.keys()].find((some) => isSameFile(some.info, opened));
    if (earlier) {
      // What it has not read yet is about to be read from the start.
      earlier.isReused = true;
      this.#run(earlier);
      this.#forget(earlier);
    }
    const source = new CommandSource(fd, opened);
    // A bind-mounted file is written through another folder, so it needs a watch of its own.
    source.watchId = this.#watcher.inotify.add(source.path, CONTENT_CHANGES | Change.ATTRIBUTES);
    if (this.#watcher.collect()) this.#watcher.checkWithin(0);
    source.activity = this.#activity;
    this.#activity = "unknown";
    return source;
  }

  #isReady(source: CommandSource): boolean {
    source.refresh();
    if (source.info.size === 0 && !source.isUsed) return false;
    if (source.isTooLarge) {
      this.#warn(source.info, `is refused: it is over ${MAX_COMMAND_BYTES >> 20} MiB.  Remove it.`);
      return false;
    }
    const locked = this.#sources().some((some) => some.isLocked);
    this.#lockedSince = locked ? this.#lockedSince ?? now() : undefined;
    if (locked && now() - this.#lockedSince! > LOCK_WARNING_MS) {
      this.#warn(source.info, "is locked by another process.  Waiting for it.");
    }
    if (locked) this.#watcher.checkWithin(RECHECK_MS);
    const lingering = [...this.#deleted.values()].filter((since) => now() - since < LINGER_MS);
    const hasRoom = lingering.length < MAX_LINGERING && hasSpareDescriptors(SPARE_DESCRIPTORS);
    return !locked && (hasRoom || lingering.length === 0);
  }

  #delete(source: CommandSource): boolean {
    let newer: CommandSource | undefined;
    const adopt = (place: Place) => (newer = this.#open(place)) !== undefined;
    if (!deleteEntry(this.#path, source.info, adopt)) return false;
    this.#retireCurrent();
    if (newer) {
      newer.activity = "closed";
      this.#linger(newer);
    }
    return true;
  }

  #empty(source: CommandSource): void {
    const outcome = source.tryToEmpty(false);
    if (outcome === "later") this.#recheck(source);
    if (outcome !== "never") return;
    this.#warn(source.info, "can be neither deleted nor emptied.  It runs once for each change.");
  }

  #release(): void {
    for (const [source, since] of this.#deleted) {
      const left = since + LINGER_MS - now();
      if (source.isReused && source.texts.length === 0) this.#forget(source);
      else if (left > 0) this.#watcher.checkWithin(left);
      else if (source.texts.length > 0) continue;
      else if (this.#deleted.size > MAX_DELETED || !hasSpareDescriptors(SPARE_DESCRIPTORS)) {
        this.#forget(source);
      } else if (source.hasWriter === false && !source.isLocked) {
        if (source.refresh() || source.unread > 0 && !source.isTooLarge) {
          this.#watcher.checkWithin(0);
        } else this.#forget(source);
      }
    }
  }

  #forget(source: CommandSource): void {
    if (source.isDeleted && !source.isReused && source.unread > 0) {
      this.#warn(source.info, "held text that its writer never finished.  That text was not run.");
    }
    this.#deleted.delete(source);
    this.#watcher.inotify.remove(source.watchId);
    source.close();
  }
}
