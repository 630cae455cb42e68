// The log file, and rolling it.

import type { Config } from "../../config/config.ts";
import { localTime, now } from "../../os/clock.ts";
import { setOwner } from "../../os/fs/descriptors.ts";
import {
  AT_FDCWD,
  type FileInfo,
  isAbsent,
  linkStat,
  stat,
  statAt,
  statOf,
} from "../../os/fs/file_system.ts";
import { close, Open, withUmask, write } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import {
  describeFileError,
  isSameFile,
  isStandardOutput,
  openSafely,
  removeSafely,
  renameSafely,
} from "../../os/fs/safe_file.ts";
import { readAt } from "../../os/fs/shared_file.ts";
import { Errno, isAbsence } from "../../os/libc.ts";
import { NEWLINE } from "../backlog.ts";
import type { Transport } from "./outlet.ts";
import { filesToPurge, type PurgeRule } from "./purge.ts";

/** A moved file loses no line, and logrotate needs a moment to make the new one itself. */
const MOVE_CHECK_MS = 1000;

export interface LogFileListener {
  /** The file has another name from now on. */
  onRename(path: string): void;
  onTrouble(message: string): void;
}

interface Settings extends PurgeRule {
  rollMode: string;
  /** 0 is no limit. */
  maxSize: number;
  umask: number | undefined;
  group: number | undefined;
  endsEveryLine: boolean;
}

function settingsOf(
  { properties, workingDir }: Pick<Config, "properties" | "workingDir">,
): Settings {
  const rollMode = properties.get("wrapper.logfile.rollmode");
  const pattern = properties.get("wrapper.logfile.purge.pattern");
  return {
    template: resolve(workingDir, properties.get("wrapper.logfile")!),
    rollMode,
    maxSize: rollMode.includes("SIZE") ? properties.get("wrapper.logfile.maxsize") : 0,
    maxFiles: properties.get("wrapper.logfile.maxfiles"),
    purgePattern: pattern && resolve(workingDir, pattern),
    purgeOrder: properties.get("wrapper.logfile.purge.sort"),
    umask: properties.get("wrapper.logfile.umask"),
    group: properties.get("wrapper.logfile.group") ?? properties.get("wrapper.group"),
    endsEveryLine: properties.get("wrapper.logfile.force_end_of_line"),
  };
}

function today(): string {
  const { year, month, day } = localTime(Date.now());
  return year + month + day;
}

export class LogFile implements Transport {
  fd = -1;
  readonly #settings: Settings;
  readonly #listener: LogFileListener;
  #date = today();
  #size = 0;
  /** After a failed roll, the next try waits for another full measure. */
  #sizeAtFailedRoll = 0;
  #atLineStart = true;
  #checkedAt = 0;
  /** The kinds of trouble that have been reported and have not passed. */
  readonly #troubles = new Set<string>();

  constructor(config: Pick<Config, "properties" | "workingDir">, listener: LogFileListener) {
    this.#settings = settingsOf(config);
    this.#listener = listener;
    if (/WRAPPER|JVM/.test(this.#settings.rollMode)) this.roll();
  }

  get name(): string {
    return this.#path(0);
  }

  get rollsWithJvm(): boolean {
    return this.#settings.rollMode.includes("JVM");
  }

  transmit(bytes: Uint8Array): number {
    const { maxSize, template } = this.#settings;
    if (this.#atLineStart && template.includes("YYYYMMDD") && this.#date !== today()) {
      this.close();
      this.#date = today();
      this.#listener.onRename(this.name);
    }
    if (this.fd >= 0 && this.#isGone()) this.close();
    if (this.fd < 0) this.#open();
    const room = () => maxSize + this.#sizeAtFailedRoll - this.#size;
    if (this.fd >= 0 && maxSize > 0 && room() <= 0 && this.#atLineStart) {
      this.roll();
      this.#open();
    }
    if (this.fd < 0) return this.fd;
    // The line that reaches the limit is this file's last.
    const lastEnd = maxSize > 0 ? bytes.indexOf(NEWLINE, Math.max(0, room() - 1)) : -1;
    const count = write(this.fd, lastEnd < 0 ? bytes : bytes.subarray(0, lastEnd + 1));
    if (count <= 0) return count;
    this.#size += count;
    this.#atLineStart = bytes[count - 1] === NEWLINE;
    return count;
  }

  /** The present file becomes number 1, and each older one moves up. */
  roll(): void {
    this.close();
    const info = stat(this.name);
    if (info?.kind !== "file" || info.size === 0) return;
    this.#sizeAtFailedRoll = info.size;
    // /dev/stdout and its like are links to something that is not ours to rename.
    const isLinkToConsole = linkStat(this.name)?.kind === "link" && isStandardOutput(info);
    if (isLinkToConsole || /^\/(dev\/fd|proc)\//.test(this.name)) return;
    const { maxFiles, purgePattern, purgeOrder } = this.#settings;
    // With a pattern in force, the purge alone decides which files go.
    const limit = purgePattern && purgeOrder !== "NAMES_SMART" ? 0 : maxFiles;
    let last = 1;
    let result = 0;
    for (; last !== limit; last++) {
      const older = statAt(AT_FDCWD, this.#path(last), false);
      if (typeof older !== "number") continue;
      // A file that cannot be looked at must not be taken for a free name, and overwritten.
      if (!isAbsence(older)) result = older;
      break;
    }
    for (let n = last; n > 0 && result === 0; n--) {
      result = renameSafely(this.#path(n - 1), this.#path(n));
    }
    if (result === 0) this.#sizeAtFailedRoll = 0;
    this.#report("roll", result, `Unable to roll ${this.name}`, "  It will keep growing.");
  }

  /** The next line opens it again, which is what logrotate needs. */
  close(): void {
    if (this.fd >= 0) close(this.fd);
    this.fd = -1;
  }

  /** Also takes in the size, which another process may have changed. */
  #isGone(): boolean {
    const info = statOf(this.fd);
    if (info?.kind !== "file") return info === undefined;
    this.#takeSize(info);
    if (info.links === 0) return true;
    if (!this.#atLineStart || now() - this.#checkedAt < MOVE_CHECK_MS) return false;
    this.#checkedAt = now();
    const named = stat(this.name);
    // A name that cannot be looked at could not be opened either, while the open file still works.
    return named ? !isSameFile(info, named) : isAbsent(this.name);
  }

  #takeSize({ size }: FileInfo): void {
    this.#size = size;
    if (size < this.#sizeAtFailedRoll) this.#sizeAtFailedRoll = 0;
  }

  #open(): void {
    const { umask, group, maxFiles, template, purgePattern, endsEveryLine } = this.#settings;
    const flags = Open.WRITE | Open.CREATE | Open.APPEND;
    this.fd = withUmask(umask, () => openSafely(this.name, flags));
    const info = statOf(this.fd);
    this.#size = 0;
    if (info?.kind !== "file") return;
    this.#takeSize(info);
    this.#checkedAt = now();
    if (group !== undefined && !isStandardOutput(info)) {
      const result = setOwner(this.fd, -1, group);
      this.#report("group", result, `Unable to give ${this.name} to group ${group}`);
    }
    if (endsEveryLine && info.size > 0) this.#endLastLine(info.size);
    if (maxFiles > 0 && (purgePattern || template.includes("YYYYMMDD"))) this.#purge(info);
  }

  /** An init that was killed may have left half a line. */
  #endLastLine(size: number): void {
    const reader = openSafely(this.name, Open.READ);
    if (reader < 0) return;
    const last = readAt(reader, size - 1, 1)[0] ?? NEWLINE;
    close(reader);
    if (last !== NEWLINE && this.#atLineStart) write(this.fd, Uint8Array.of(NEWLINE));
  }

  #path(number: number): string {
    const dated = this.#settings.template.replaceAll("YYYYMMDD", this.#date);
    if (number === 0) return dated.replace(/[-_.]?ROLLNUM/, "");
    return dated.includes("ROLLNUM") ? dated.replace("ROLLNUM", `${number}`) : `${dated}.${number}`;
  }

  #purge(open: FileInfo): void {
    for (const path of filesToPurge(this.#settings, this.name, open)) {
      const result = removeSafely(path);
      if (result === -Errno.ENOENT) continue;
      this.#report("purge", result, `Unable to delete the old log file ${path}`);
    }
  }

  /** Each kind of trouble is reported once, until it has passed. */
  #report(kind: string, result: number, action: string, outcome = ""): void {
    if (result >= 0) return void this.#troubles.delete(kind);
    if (this.#troubles.has(kind)) return;
    this.#troubles.add(kind);
    this.#listener.onTrouble(`${action}: ${describeFileError(result)}.${outcome}`);
  }
}
