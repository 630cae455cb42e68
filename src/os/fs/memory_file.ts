// Files that have no name.

import { syscall } from "../libc.ts";
import { randomHex } from "../system.ts";
import { toCString } from "../text.ts";
import { unlink } from "./file_system.ts";
import { close, Open, open, writeAll } from "./files.ts";

const MFD_CLOEXEC = 1;

/** A file that lives in memory alone. Returns a descriptor or minus the error. */
export function memoryFile(name: string, content: Uint8Array): number {
  let fd = syscall("memfd_create", toCString(name), MFD_CLOEXEC);
  // Before Linux 3.17, a file that is deleted at once has to do.
  for (const folder of ["/dev/shm", "/tmp"]) {
    if (fd >= 0) break;
    const path = `${folder}/.${name}-${randomHex(8)}`;
    fd = open(path, Open.READ_WRITE | Open.CREATE | Open.EXCLUSIVE, 0o644);
    if (fd >= 0) unlink(path);
  }
  const failure = fd < 0 ? fd : writeAll(fd, content);
  if (failure && fd >= 0) close(fd);
  return failure || fd;
}
