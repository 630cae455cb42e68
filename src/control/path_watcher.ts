// Says when a path may have changed: at once through inotify, and at intervals for the volumes that
// send no events. The path's folder need not exist yet.

import { linkStat, stat } from "../os/fs/file_system.ts";
import { Change, Inotify, type Notification } from "../os/fs/inotify.ts";
import { basename, dirname } from "../os/fs/paths.ts";
import type { Loop, Timer } from "../os/loop.ts";

const ENTRY_CHANGES = Change.CREATE | Change.DELETE | Change.MOVED_FROM | Change.MOVED_TO |
  Change.ATTRIBUTES | Change.DELETE_SELF | Change.MOVE_SELF;

export const CONTENT_CHANGES: number = Change.MODIFY | Change.CLOSE_WRITE;

/** A watched folder, and the entry in it that leads to the path. */
interface WatchedFolder {
  id: number;
  entry: string;
  /** The entry is the path's own. */
  isLast: boolean;
}

export class PathWatcher {
  /** For watching files themselves; their notifications are passed on as well. */
  readonly inotify: Inotify;
  readonly #path: string;
  readonly #mask: number;
  readonly #intervalMs: number;
  readonly #onChange: () => void;
  readonly #timer: Timer;
  /** The nearest folder that exists, and each one above it that holds a link on the way. */
  #steps: WatchedFolder[] = [];

  constructor(loop: Loop, path: string, mask: number, seconds: number, onChange: () => void) {
    this.#path = path;
    this.#mask = mask;
    this.#intervalMs = 1000 * seconds;
    this.#onChange = onChange;
    this.#timer = loop.timer(() => this.check());
    this.inotify = new Inotify(loop, () => {
      if (this.collect()) this.check();
    });
  }

  /** `aboutPath` if it came through the folder's watch. */
  onNotification: (notification: Notification, aboutPath: boolean) => void = () => {};

  /** Reads the waiting notifications. Returns whether any of them matters. */
  collect(): boolean {
    let matters = false;
    for (const notification of this.inotify.take()) {
      const { id, name } = notification;
      const step = this.#steps.find((step) => step.id === id && step.entry === name);
      if (name !== "" && !step) continue;
      matters = true;
      this.onNotification(notification, step?.isLast ?? false);
    }
    return matters;
  }

  check(): void {
    this.#timer.set(this.#intervalMs);
    // Again until it holds: a deeper folder may appear before the watch is in place.
    for (let tries = 0; tries < 100 && this.#aim(); tries++);
    this.#onChange();
  }

  checkWithin(milliseconds: number): void {
    this.#timer.setWithin(milliseconds);
  }

  close(): void {
    this.#timer.clear();
    this.inotify.close();
  }

  /** Returns whether a watch moved. */
  #aim(): boolean {
    const before = this.#steps;
    this.#steps = [];
    for (let path = this.#path; path !== "/"; path = dirname(path)) {
      const matters = this.#steps.length === 0
        ? stat(dirname(path))?.kind === "folder"
        : linkStat(path)?.kind === "link";
      if (!matters) continue;
      const isLast = path === this.#path;
      const id = this.inotify.add(dirname(path), ENTRY_CHANGES | (isLast ? this.#mask : 0));
      const entry = basename(path);
      // A folder that is closed to us for now keeps its watch, which will tell when it opens again.
      const kept = id < 0 && before.find((step) => step.entry === entry && step.isLast === isLast);
      this.#steps.push(kept || { id, entry, isLast });
    }
    const isAmong = (steps: WatchedFolder[], { id }: WatchedFolder) =>
      steps.some((step) => step.id === id);
    for (const old of before) if (!isAmong(this.#steps, old)) this.inotify.remove(old.id);
    return this.#steps.some((step) => !isAmong(before, step));
  }
}
