import { libc } from "../libc.ts";
import type { Loop, Watch } from "../loop.ts";
import { fromBytes, toCString } from "../text.ts";
import { close, O_CLOEXEC, O_NONBLOCK, POLLIN, read } from "./files.ts";

/** `struct inotify_event`, up to the name. */
const HEADER_BYTES = 16;
const IN_MASK_ADD = 0x20000000;

export const Change = {
  MODIFY: 0x2,
  ATTRIBUTES: 0x4,
  CLOSE_WRITE: 0x8,
  MOVED_FROM: 0x40,
  MOVED_TO: 0x80,
  CREATE: 0x100,
  DELETE: 0x200,
  DELETE_SELF: 0x400,
  MOVE_SELF: 0x800,
} as const;

export interface Notification {
  /** What {@link Inotify.add} returned; -1 if the queue overflowed. */
  id: number;
  mask: number;
  /** The entry's name, where a folder is watched. */
  name: string;
}

/** Where inotify is refused or used up, nothing is ever reported, and callers rely on polling. */
export class Inotify {
  readonly #fd = libc.inotify_init1(O_CLOEXEC | O_NONBLOCK);
  readonly #watch: Watch;
  readonly #buffer = new Uint8Array(new ArrayBuffer(16384));

  constructor(loop: Loop, onReady: () => void) {
    this.#watch = loop.watch(this.#fd, POLLIN, onReady);
  }

  /** Returns an id, or -1. What is watched already keeps its id, and the masks add up. */
  add(path: string, mask: number): number {
    return libc.inotify_add_watch(this.#fd, toCString(path), mask | IN_MASK_ADD);
  }

  remove(id: number): void {
    if (id >= 0) libc.inotify_rm_watch(this.#fd, id);
  }

  take(): Notification[] {
    const count = read(this.#fd, this.#buffer);
    const notifications: Notification[] = [];
    for (let at = 0; at < count;) {
      const [id, mask, , length] = new Int32Array(this.#buffer.buffer, at, 4);
      const name = fromBytes(this.#buffer.subarray(at + HEADER_BYTES, at + HEADER_BYTES + length));
      at += HEADER_BYTES + length;
      notifications.push({ id, mask, name: name.split("\0", 1)[0] });
    }
    return notifications;
  }

  close(): void {
    this.#watch.cancel();
    if (this.#fd >= 0) close(this.#fd);
  }
}
