// HotSpot's performance counters, which `jstat` reads. The file is the application's to write, so
// no offset in it is trusted. It is read and not mapped, since a mapped file that shrinks is fatal.

import { statOf } from "../../os/fs/file_system.ts";
import { close, Open, open } from "../../os/fs/files.ts";
import { readAt } from "../../os/fs/shared_file.ts";
import { fromBytes, latin1 } from "../../os/text.ts";
import type { JvmProcess } from "./jvm_process.ts";

export type Counters = ReadonlyMap<string, number | string>;

const MAGIC = 0xcafec0c0;
const HEADER_BYTES = 32;
const ENTRY_HEADER_BYTES = 20;
const TYPE_LONG = 0x4a;
/** The JVM's default is 32 or 64 KB. */
const MAX_FILE_BYTES = 256 << 10;
const MAX_ENTRIES = 2048;
const MAX_NAME_BYTES = 128;
const MAX_TEXT_BYTES = 2048;

/** The entries before the first damaged one. Undefined if it is no counter file. */
export function parseCounters(bytes: Uint8Array): Counters | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < HEADER_BYTES || view.getUint32(0) !== MAGIC) return undefined;
  const word = (at: number) => view.getUint32(at, true);
  const counters = new Map<string, number | string>();
  let at = word(24);
  for (let left = Math.min(word(28), MAX_ENTRIES); left > 0; left--) {
    if (at + ENTRY_HEADER_BYTES > bytes.length) break;
    const [end, name, data] = [at + word(at), at + word(at + 4), at + word(at + 16)];
    if (end > bytes.length || name < at + ENTRY_HEADER_BYTES || name >= data || data >= end) break;
    const text = (from: number, limit: number) => {
      const field = bytes.subarray(from, Math.min(end, from + limit));
      const length = field.indexOf(0);
      return length < 0 ? field : field.subarray(0, length);
    };
    const key = latin1(text(name, MAX_NAME_BYTES));
    if (bytes[at + 12] !== TYPE_LONG) counters.set(key, fromBytes(text(data, MAX_TEXT_BYTES)));
    else if (data + 8 <= end) counters.set(key, Number(view.getBigInt64(data, true)));
    at = end;
  }
  return counters;
}

/** A counter's number; -1 if there is none. */
export function numberIn(counters: Counters, name: string): number {
  const value = counters.get(name);
  return typeof value === "number" && value >= 0 ? value : -1;
}

/** One JVM's counter file. It is kept open, so that it outlasts a cleaning of /tmp. */
export class CounterFile {
  readonly #process: JvmProcess;
  #fd = -1;
  #isAbsent = false;

  constructor(process: JvmProcess) {
    this.#process = process;
  }

  read(): Counters | undefined {
    if (this.#fd < 0 && !this.#isAbsent) this.#open();
    if (this.#fd < 0) return undefined;
    const size = Math.min(statOf(this.#fd)?.size ?? 0, MAX_FILE_BYTES);
    return parseCounters(readAt(this.#fd, 0, size));
  }

  #open(): void {
    const process = this.#process;
    // The file is made before this thread is, so from then on the map need not be read again.
    this.#isAbsent = process.threads().has("VM Thread") || process.ageSeconds > 60;
    const mapped = process.counterFile();
    if (!mapped) return;
    const path = `${process.tmp}/${mapped.path}`;
    const fd = process.asOwner(() => open(path, Open.READ | Open.NO_FOLLOW));
    const info = statOf(fd);
    // In a /tmp that containers share, the name may by now be another JVM's.
    if (info?.kind === "file" && info.ino === mapped.inode) this.#fd = fd;
    else if (fd >= 0) close(fd);
  }

  close(): void {
    if (this.#fd >= 0) close(this.#fd);
    this.#fd = -1;
    this.#isAbsent = true;
  }
}
