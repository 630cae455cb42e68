// An open folder. Names are looked up from its descriptor and links are never followed, so another
// user who can write beside it cannot redirect what is written or removed.

import { syscall, SystemError } from "../libc.ts";
import { toCString } from "../text.ts";
import { type FileInfo, listFolder, stat, statAt, statOf } from "./file_system.ts";
import { close, Open, pathOf, read, writeAll } from "./files.ts";
import { openAt, renameAt } from "./safe_file.ts";

const AT_REMOVEDIR = 0x200;

/** At most `limit` bytes of a plain file; undefined for anything else. */
export function readStart(fd: number, limit: number): Uint8Array | undefined {
  const info = statOf(fd);
  if (info?.kind !== "file") return undefined;
  const bytes = new Uint8Array(Math.min(info.size, limit));
  return bytes.subarray(0, Math.max(0, read(fd, bytes)));
}

export class Folder {
  readonly fd: number;
  readonly path: string;

  /** Takes over the descriptor. */
  constructor(fd: number, path: string) {
    this.fd = fd;
    this.path = path;
  }

  names(): string[] {
    // The path may lead elsewhere by now.
    return listFolder(stat(pathOf(this.fd)) ? pathOf(this.fd) : this.path);
  }

  /** With no name, it describes the folder itself. */
  stat(name?: string): FileInfo | undefined {
    const info = name === undefined ? statOf(this.fd) : statAt(this.fd, name, false);
    return typeof info === "number" ? undefined : info;
  }

  /** Undefined unless `name` is a folder that can be opened. */
  enter(name: string): Folder | undefined {
    const fd = this.open(name, Open.READ | Open.FOLDER);
    return fd < 0 ? undefined : new Folder(fd, `${this.path}/${name}`);
  }

  /** Throws a `SystemError`, also if the name is taken. */
  makeFolder(name: string, mode: number): Folder {
    const path = `${this.path}/${name}`;
    const made = syscall("mkdirat", this.fd, toCString(name), mode);
    const fd = made < 0 ? made : this.open(name, Open.READ | Open.FOLDER);
    if (fd < 0) throw new SystemError(`Cannot create the folder ${path}`, fd);
    return new Folder(fd, path);
  }

  /** At most `limit` bytes; undefined unless `name` is a plain file. */
  read(name: string, limit: number): Uint8Array | undefined {
    if (this.stat(name)?.kind !== "file") return undefined;
    // A second name may be a link that somebody made to a file that they cannot read.
    const fd = this.open(name, Open.READ);
    const bytes = statOf(fd)?.links === 1 ? readStart(fd, limit) : undefined;
    if (fd >= 0) close(fd);
    return bytes;
  }

  /** Replaces the file whole, or leaves it as it was. Throws a `SystemError`. */
  write(name: string, content: Uint8Array, mode: number): void {
    const draft = `.${name}`;
    const fd = this.open(draft, Open.WRITE | Open.CREATE | Open.EXCLUSIVE, mode);
    const failure = fd < 0 ? fd : writeAll(fd, content) || this.move(draft, this, name);
    if (fd >= 0) close(fd);
    if (failure === 0) return;
    this.remove(draft);
    throw new SystemError(`Cannot write ${this.path}/${name}`, failure);
  }

  /** Returns 0 or minus the error. */
  move(name: string, to: Folder, newName: string): number {
    return renameAt({ folder: this.fd, name }, { folder: to.fd, name: newName });
  }

  /** Removes a file or a link, if it can. */
  remove(name: string): void {
    syscall("unlinkat", this.fd, toCString(name), 0);
  }

  /** Removes a folder with the files directly in it, as far as it can. */
  removeFolder(name: string): void {
    const folder = this.enter(name);
    if (!folder) return;
    for (const file of folder.names()) folder.remove(file);
    folder.close();
    syscall("unlinkat", this.fd, toCString(name), AT_REMOVEDIR);
  }

  close(): void {
    close(this.fd);
  }

  /** Returns a descriptor or minus the error. */
  open(name: string, flags: number, mode = 0): number {
    return openAt(this.fd, name, flags | Open.NO_FOLLOW, mode);
  }
}
