// Kubernetes shows this file's text as the reason why the container ended.

import type { Config } from "../../config/config.ts";
import { now, sleep } from "../../os/clock.ts";
import { AT_FDCWD, type FileInfo, stat, statAt } from "../../os/fs/file_system.ts";
import { close, Open, read, write } from "../../os/fs/files.ts";
import { describeFileError, openSafely } from "../../os/fs/safe_file.ts";
import { Errno, isAbsence, wouldBlock } from "../../os/libc.ts";
import { fromBytes, toBytes } from "../../os/text.ts";

/** Kubernetes keeps no more than this, and cuts from the front. */
const MAX_BYTES = 4096;
/** The exit waits this long for a program to give up its lease on the file. */
const LEASE_WAIT_MS = 1000;
const RETRY_MS = 10;

export class TerminationLog {
  readonly #path: string;
  /** What an earlier run left. */
  readonly #before: FileInfo | undefined;

  constructor({ properties, workingDir }: Pick<Config, "properties" | "workingDir">) {
    const path = properties.get("wrapper.init.termination_log");
    this.#path = path.startsWith("/") ? path : `${workingDir}/${path}`;
    this.#before = stat(this.#path);
  }

  /**
   * Does nothing unless the file exists. A message of the application's stays, and comes first.
   * Returns a warning if it fails.
   */
  write(reason: string, code: number): string | undefined {
    const end = now() + LEASE_WAIT_MS;
    let result: number;
    while (wouldBlock(result = this.#append(reason, code)) && now() < end) sleep(RETRY_MS);
    if (result >= 0) return undefined;
    const cause = wouldBlock(result) ? "another program is holding it" : describeFileError(result);
    return `Cannot write the reason for the exit to ${this.#path}: ${cause}.  ` +
      "Correct that, or name another file in wrapper.init.termination_log.";
  }

  /** Returns minus the error if it fails. */
  #append(reason: string, code: number): number {
    const info = statAt(AT_FDCWD, this.#path, true);
    if (typeof info === "number") return isAbsence(info) ? 0 : info;
    const isStale = info.mtimeMs === this.#before?.mtimeMs && info.size === this.#before.size;
    let text = `${reason}  (Exit code: ${code})\n`.trimStart();
    if (info.kind === "file" && info.size > 0 && !isStale) {
      const theirs = this.#read();
      if (theirs === undefined) return -Errno.EAGAIN;
      if (!theirs.endsWith("\n")) text = `\n${text}`;
      // Programs read a message in JSON, and anything after it would spoil it for them.
      const isJson = /^\s*[[{][^]*[\]}]\s*$/.test(theirs);
      if (isJson || info.size + toBytes(text).length > MAX_BYTES) return 0;
    }
    const fd = openSafely(this.#path, Open.WRITE | Open.APPEND | (isStale ? Open.TRUNCATE : 0));
    if (fd < 0) return fd;
    const count = write(fd, toBytes(text));
    close(fd);
    return count;
  }

  /** Undefined while the file is leased. */
  #read(): string | undefined {
    const fd = openSafely(this.#path, Open.READ);
    if (fd < 0) return wouldBlock(fd) ? undefined : "";
    const bytes = new Uint8Array(MAX_BYTES);
    const count = read(fd, bytes);
    close(fd);
    return fromBytes(bytes.subarray(0, Math.max(0, count)));
  }
}
