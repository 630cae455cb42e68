// What /proc tells about a process that may be a JVM.

import { listFolder, readLink } from "../../os/fs/file_system.ts";
import { close, Open, open, read, readSmallFile } from "../../os/fs/files.ts";
import { processStat } from "../../os/process/process_table.ts";
import { withEffectiveIds } from "../../os/process/users.ts";
import { fromBytes } from "../../os/text.ts";

const BLOCK_BYTES = 32768;
const MAX_BLOCKS = 4096;
/** The JVM starts its own threads first, so an application's thousands need not be read. */
const MAX_THREADS = 512;
/** The java program has loaded its JVM long before this. */
const LOADING_SECONDS = 3;

/** The counter file, by its path in the JVM's /tmp and its inode. */
interface MappedFile {
  path: string;
  inode: bigint;
}

export class JvmProcess {
  readonly pid: number;
  /** Tells it from a later process with the same pid. In hundredths of a second since boot. */
  readonly startTime: number;

  constructor(pid: number) {
    this.pid = pid;
    this.startTime = Number(processStat(pid)?.startTime);
  }

  /** A letter, as `ps` shows it. Undefined once it has ended. */
  get state(): string | undefined {
    const stat = processStat(this.pid);
    // A process whose first thread alone has ended is a zombie with threads.
    const isDead = !stat || /[ZX]/.test(stat.state) && stat.threads <= 1;
    return !isDead && Number(stat.startTime) === this.startTime ? stat.state : undefined;
  }

  get ageSeconds(): number {
    return parseFloat(readSmallFile("/proc/uptime") ?? "") - this.startTime / 100;
  }

  /** The words of a line of /proc/PID/status. */
  status(name: string): string[] {
    const line = `\n${readSmallFile(`/proc/${this.pid}/status`)}`.split(`\n${name}:`).at(1);
    return line?.split("\n", 1)[0].trim().split(/\s+/) ?? [];
  }

  /** `mask` is SigCgt or SigIgn, and `signal` is below 17. */
  hasSignal(mask: string, signal: number): boolean {
    return (parseInt(this.status(mask)[0]?.slice(-4), 16) >> signal - 1 & 1) === 1;
  }

  get uid(): number {
    return Number(this.status("Uid")[1]);
  }

  /** Runs `action` with its user's rights, so that nothing it plants can lead root astray. */
  asOwner<T>(action: () => T): T {
    const ids = { uid: this.uid, gid: Number(this.status("Gid")[1]) };
    return ids.uid >= 0 && ids.gid >= 0 ? withEffectiveIds(ids, action) : action();
  }

  /** The start of a file that only its user may read. `path` is absolute, or within /proc/PID. */
  read(path: string): string {
    let text = "";
    this.#scan(path, (block) => (text += block).length > 8 * BLOCK_BYTES);
    return text;
  }

  /** Hands on block after block, until `isDone` says so. */
  #scan(path: string, isDone: (block: string) => boolean): void {
    const whole = path.startsWith("/") ? path : `/proc/${this.pid}/${path}`;
    const fd = this.asOwner(() => open(whole, Open.READ));
    if (fd < 0) return;
    const block = new Uint8Array(BLOCK_BYTES);
    for (let i = 0, count; i < MAX_BLOCKS && (count = read(fd, block)) > 0; i++) {
      if (isDone(fromBytes(block.subarray(0, count)))) break;
    }
    close(fd);
  }

  /** The first match in its memory map. The kernel gives whole lines with each read. */
  #mapped(pattern: RegExp, hint: string): RegExpMatchArray | undefined {
    let match: RegExpMatchArray | undefined;
    this.#scan("maps", (block) => {
      const lines = block.includes(hint) ? block.split("\n") : [];
      match = lines.find((line) => line.includes(hint) && pattern.test(line))?.match(pattern)!;
      return match !== undefined;
    });
    return match;
  }

  /** Thread ids by name, which the kernel cuts to 15 bytes. An old Java 8 names none. */
  threads(): Map<string, string> {
    const folder = `/proc/${this.pid}/task`;
    const ids = listFolder(folder);
    return new Map(
      ids.filter((_, i) => i < MAX_THREADS || i >= ids.length - MAX_THREADS)
        .map((id) => [readSmallFile(`${folder}/${id}/comm`)?.trim() ?? "", id]),
    );
  }

  /** The names of the threads that are on a CPU, or wait for one. */
  runningThreads(): string[] {
    return [...this.threads()].filter(([, id]) => processStat(Number(id))?.state === "R")
      .map(([name]) => name);
  }

  /** Undefined if it is no JVM, or not yet. HotSpot is known under any program's name. */
  kind(): "HotSpot" | "other" | undefined {
    if ((processStat(this.pid)?.threads ?? 0) > 1) {
      if (this.threads().has("VM Thread")) return "HotSpot";
      // OpenJ9 has a library of this name too.
      if (this.#mapped(/\/libjvm\.so/, "libjvm")) {
        return this.#mapped(/\/libj9/, "libj9") ? "other" : "HotSpot";
      }
    }
    const isJava = this.status("Name")[0] === "java" && this.ageSeconds > LOADING_SECONDS &&
      this.asOwner(() => readLink(`/proc/${this.pid}/exe`))?.endsWith("/java");
    return isJava ? "other" : undefined;
  }

  counterFile(): MappedFile | undefined {
    const match = this.#mapped(/ (\d+) +\/\S*\/(hsperfdata_[^/]+\/\d+)$/, "hsperfdata_");
    return match && { inode: BigInt(match[1]), path: match[2] };
  }

  /** Its /tmp, which may not be ours. HotSpot ignores java.io.tmpdir for its own files. */
  get tmp(): string {
    const own = `/proc/${this.pid}/root/tmp`;
    const fd = this.asOwner(() => open(own, Open.READ | Open.FOLDER));
    if (fd >= 0) close(fd);
    return fd < 0 ? "/tmp" : own;
  }
}
