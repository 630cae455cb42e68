// Gathers the evidence of an incident into a report. A failure to write one is only ever a warning.

import { childUser } from "../../config/process/user.ts";
import {
  foreignIdsOf,
  hasCapability,
  shareFolder,
  withFileRights,
} from "../../os/fs/file_rights.ts";
import { stat } from "../../os/fs/file_system.ts";
import type { Folder } from "../../os/fs/folder.ts";
import { SystemError } from "../../os/libc.ts";
import { hostName } from "../../os/system.ts";
import { fromBytes, toBytes } from "../../os/text.ts";
import { RecentLines } from "../../output/recent_lines.ts";
import type { Host } from "../../supervisor/feature.ts";
import { VERSION } from "../../version.ts";
import { MAX_TEXT_BYTES, namedCrashLog } from "./crash_log.ts";
import { CRASH_LOG, HEAP_DUMP, incidentFolder, pendingFolderName } from "./jvm_options.ts";
import { clearPending, NOTE, OUTPUT, Pending, takeAbandoned } from "./pending.ts";
import { type Report, writeReport } from "./report_files.ts";
import { openStore, StoreError } from "./store.ts";
import type { Failure, Summary } from "./summary.ts";

type JvmFacts = Pick<
  Summary,
  "jvmId" | "jvmPid" | "jvmUptimeSeconds" | "exitCode" | "signal"
>;

export interface Evidence {
  /** The first names the incident. */
  failures: Failure[];
  jvm: JvmFacts;
  memory: Summary["memory"];
  threads: string | undefined;
  /** Where the JVM said that it dumped its heap. */
  heapDump: string | undefined;
  /** It did not say that the dump was complete. */
  isInHeapDump: boolean;
}

const NO_JVM: JvmFacts = {
  jvmId: null,
  jvmPid: null,
  jvmUptimeSeconds: null,
  exitCode: null,
  signal: null,
};

export class Reporter {
  /** The reports written so far. */
  count = 0;
  readonly recentLines = new RecentLines();
  readonly #host: Host;
  #pending: Pending | undefined;
  #lastWarning = "";

  constructor(host: Host) {
    this.#host = host;
  }

  get hasHeapDump(): boolean {
    return this.#pending?.folder.stat(HEAP_DUMP) !== undefined;
  }

  /** Before each launch, since somebody may have cleared the reports away, folder and all. */
  prepare(): void {
    this.close();
    this.#withStore((store) => {
      const owner = childUser(this.#host.config);
      takeAbandoned(store, owner, (pending) => this.#reportAbandoned(store, pending));
      this.#pending = new Pending(store, owner);
      this.#checkReach(this.#pending.folder.path);
    });
  }

  /** Where a JVM that was found running is to dump its heap. Its script may have changed user. */
  heapDumpPathFor(pid: number): string | undefined {
    const { config } = this.#host;
    const folder = this.#pending?.folder;
    if (!folder || !config.properties.get("wrapper.init.incident.heap_dump")) return undefined;
    const user = foreignIdsOf(pid);
    if (user && !childUser(config)) shareFolder(folder.fd, user);
    return `${folder.path}/${HEAP_DUMP}`;
  }

  /** Saves words and the output for a later init to report, should this one be killed. */
  leaveNote(words: string): void {
    this.#guard(() => {
      this.#pending?.folder.write(NOTE, toBytes(this.#mask(words)), 0o600);
      this.#pending?.folder.write(OUTPUT, toBytes(this.#mask(this.#output())), 0o600);
    });
  }

  withdrawNote(): void {
    for (const name of [NOTE, OUTPUT]) this.#pending?.folder.remove(name);
  }

  report({ failures, jvm, memory, threads, heapDump, isInHeapDump }: Evidence): void {
    const pending = this.#pending?.folder;
    const output = this.#output();
    const summary = this.#summary(failures, jvm, memory);
    if (heapDump !== undefined && !heapDump.includes(pendingFolderName())) {
      summary.notes.push(`The JVM was told to dump its heap to ${this.#mask(heapDump)}.`);
    }
    if (isInHeapDump) summary.notes.push("The JVM did not finish its heap dump.");
    const crashLog = (pending && this.#read(pending, CRASH_LOG)) ??
      this.#asJvm(() => namedCrashLog(output, jvm.jvmUptimeSeconds!));
    this.withdrawNote();
    this.#withStore((store) =>
      this.#write(store, {
        summary,
        output: this.#mask(output),
        threads: threads && this.#mask(threads),
        crashLog: crashLog && this.#mask(fromBytes(crashLog)),
        pending,
      })
    );
    if (pending) clearPending(pending);
  }

  close(): void {
    if (!this.#pending) return;
    const { storePath } = this.#pending;
    this.#pending.close();
    this.#pending = undefined;
    this.#withStore((store) => store.removeFolder(pendingFolderName()), storePath);
  }

  #asJvm<T>(action: () => T): T {
    return withFileRights(this.#host.config.guard?.user, action);
  }

  /** The init may lack the capability to read the JVM's files, and the JVM cannot read the init's. */
  #read(pending: Folder, name: string): Uint8Array | undefined {
    const read = () => pending.read(name, MAX_TEXT_BYTES);
    return read() ?? this.#asJvm(read);
  }

  #checkReach(path: string): void {
    const { config: { guard, form }, logger } = this.#host;
    if (!guard || !form.expectsJvm || this.#asJvm(() => stat(`${path}/.`))) return;
    const warning = `Reports will lack heap dumps and crash logs: user ${guard.user.uid} cannot ` +
      `reach ${path}.  Let that user enter the folders above it, as with 'chmod o+x'.`;
    if (warning !== this.#lastWarning) logger.log("WARN", warning);
    this.#lastWarning = warning;
  }

  #reportAbandoned(store: Folder, pending: Folder): void {
    const text = (name: string) => {
      const bytes = this.#read(pending, name);
      return bytes && this.#mask(fromBytes(bytes));
    };
    // The JVM's user can give the folder any time, even one that no Date can hold.
    const time = Math.max(0, Math.min(pending.stat()?.mtimeMs ?? Infinity, Date.now()));
    const failure: Failure = {
      kind: "interrupted",
      time: new Date(time).toISOString(),
      cause: `An earlier init was killed before it could write a report.  ${text(NOTE) ?? ""}`
        .trim(),
    };
    const summary = this.#summary([failure], NO_JVM, null);
    const files = { output: text(OUTPUT), threads: undefined, crashLog: text(CRASH_LOG) };
    this.#guard(() => this.#write(store, { summary, ...files, pending }));
  }

  #summary(failures: Failure[], jvm: JvmFacts, memory: Summary["memory"]): Summary {
    const [first, ...followedBy] = failures.map((failure) => ({
      ...failure,
      cause: this.#mask(failure.cause),
    }));
    const name = this.#host.config.properties.get("wrapper.name");
    const origin = { version: VERSION, name, host: hostName() };
    return { ...first, followedBy, ...origin, ...jvm, memory, files: [], notes: [] };
  }

  #write(store: Folder, report: Report): void {
    const { config: { properties }, logger } = this.#host;
    const path = writeReport(store, report, {
      maxCount: properties.get("wrapper.init.incident.max_count"),
      maxBytes: properties.get("wrapper.init.incident.max_size") || Infinity,
    });
    this.count++;
    this.#lastWarning = "";
    logger.log("WARN", `Wrote an incident report: ${path}`);
  }

  #output(): string {
    return this.recentLines.last().map((line) => `${line}\n`).join("");
  }

  #mask(text: string): string {
    return this.#host.config.masker.text(text);
  }

  #withStore(use: (store: Folder) => void, path = incidentFolder(this.#host.config)): void {
    if (path === undefined) return;
    this.#guard(() => {
      // A JVM of another user must be able to pass through, whatever the init's umask.
      const store = openStore(path, this.#host.config.guard && 0o022);
      try {
        use(store);
      } finally {
        store.close();
      }
    });
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof SystemError || error instanceof StoreError)) throw error;
      const lacksRight = this.#host.config.guard && !hasCapability("DAC_OVERRIDE");
      const warning = `No incident report can be written.  ${error.message}.  ` +
        "Give wrapper.init.incident.dir a writable folder with free space." +
        (lacksRight
          ? "  In another user's folder, root needs CAP_DAC_OVERRIDE and CAP_CHOWN."
          : "");
      if (warning !== this.#lastWarning) this.#host.logger.log("WARN", warning);
      this.#lastWarning = warning;
    }
  }
}
