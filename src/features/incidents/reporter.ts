// Gathers the evidence of an incident into a report. A failure to write one is only ever a warning.

import { EventSettings } from "../../config/event_settings.ts";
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
import type { Timer } from "../../os/loop.ts";
import { hasMetLimit } from "../../os/process/cgroup.ts";
import { hostName } from "../../os/system.ts";
import { fromBytes, toBytes } from "../../os/text.ts";
import { RecentLines } from "../../output/recent_lines.ts";
import type { Host } from "../../supervisor/feature.ts";
import { MAX_TEXT_BYTES, namedCrashLog } from "./crash_log.ts";
import { interruptedReport, SILENCE_MS } from "./interrupted.ts";
import { incidentFolder, pendingFolderName, wantsGzip } from "./jvm_options.ts";
import {
  type Author,
  clearPending,
  CRASH_LOGS,
  filesOf,
  HEAP_DUMPS,
  NOTE,
  OUTPUT,
  Pending,
  takeAbandoned,
} from "./pending.ts";
import { RECORD, type RunRecord } from "./record.ts";
import { type Report, writeReport } from "./report_files.ts";
import { openStore, StoreError } from "./store.ts";
import { isHeapError, type RunFacts, type Summary } from "./summary.ts";

/** How much of the output goes into the record. */
const RECORD_LINES = 200;
const RECORD_OUTPUT_BYTES = 16 << 10;

interface Evidence {
  /** Its causes and notes are not yet masked. */
  summary: Summary;
  author: Author;
  threads: string | undefined;
  /** Where the JVM said that it dumped its heap. */
  heapDump: string | undefined;
  /** It did not say that the dump was complete. */
  isInHeapDump: boolean;
}

export class Reporter {
  /** The reports written so far. */
  count = 0;
  readonly recentLines = new RecentLines();
  readonly #host: Host;
  readonly #lookAgain: Timer;
  #pending: Pending | undefined;
  #lastWarning = "";
  #hasDroppedDump = false;

  constructor(host: Host) {
    this.#host = host;
    this.#lookAgain = host.loop.timer(() =>
      this.#withStore((store) => this.#reportAbandoned(store))
    );
  }

  get origin(): Pick<RunFacts, "name" | "host"> {
    return { name: this.#host.config.properties.get("wrapper.name"), host: hostName() };
  }

  /** The name of the application's heap dump, if there is one. Those of other JVMs are removed. */
  heapDump(author: Author): string | undefined {
    const pending = this.#pending?.folder;
    if (!pending) return undefined;
    const [own, others] = filesOf(pending, HEAP_DUMPS, author);
    for (const name of author.isSure ? others : []) pending.remove(name);
    this.#hasDroppedDump ||= others.length > 0;
    return own;
  }

  /** Before each launch, since somebody may have cleared the reports away, folder and all. */
  prepare(): void {
    this.close();
    this.#hasDroppedDump = false;
    this.#withStore((store) => {
      this.#reportAbandoned(store);
      this.#pending = new Pending(store, childUser(this.#host.config));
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
    return folder.path;
  }

  /** Saves words and the output for a later init to report, should this one be killed. */
  leaveNote(words: string): void {
    this.#guard(() => {
      this.#pending?.folder.write(NOTE, toBytes(this.#mask(words)), 0o600);
      this.#pending?.folder.write(OUTPUT, toBytes(this.#mask(this.recentLines.text())), 0o600);
    });
  }

  /** A failure to write it is not logged, or a full disk would fill the log too. */
  saveRecord(record: Omit<RunRecord, "output">): void {
    const output = this.#mask(this.recentLines.text(RECORD_LINES, RECORD_OUTPUT_BYTES));
    try {
      this.#pending?.folder.write(RECORD, toBytes(JSON.stringify({ ...record, output })), 0o600);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
    }
  }

  /** The launch is over and has had its report, so a kill of the init now loses nothing. */
  forget(): void {
    if (this.#pending) clearPending(this.#pending.folder);
  }

  report(evidence: Evidence): void {
    const { summary, author, threads } = evidence;
    const pending = this.#pending?.folder;
    const output = this.recentLines.text();
    const dumpName = this.heapDump(author);
    const [logName] = pending ? filesOf(pending, CRASH_LOGS, author) : [];
    const pid = author.isSure ? author.pid! : undefined;
    const crashLog = (pending && this.#read(pending, logName)) ??
      this.#asJvm(() => namedCrashLog(output, summary.jvmUptimeSeconds!, pid));
    summary.notes.push(...this.#heapDumpNotes(evidence, dumpName));
    if (!crashLog && summary.java && /SIG(SEGV|ABRT|BUS|ILL|FPE)/.test(`${summary.signal}`)) {
      summary.notes.push("There is no hs_err.log: the JVM wrote none, or none that could be read.");
    }
    for (const failure of [summary, ...summary.followedBy]) {
      failure.cause = this.#mask(failure.cause);
    }
    summary.notes = summary.notes.map((note) => this.#mask(note));
    for (const name of [NOTE, OUTPUT]) pending?.remove(name);
    this.#withStore((store) =>
      this.#write(store, {
        summary,
        isAtLimit: summary.oomKilled && hasMetLimit(summary.memory),
        output: this.#mask(output),
        threads: threads && this.#mask(threads),
        crashLog: crashLog && this.#mask(fromBytes(crashLog)),
        heapDump: dumpName === undefined ? undefined : { folder: pending!, name: dumpName },
      })
    );
    this.#hasDroppedDump = false;
    if (pending) clearPending(pending, RECORD);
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
  #read(pending: Folder, name: string | undefined): Uint8Array | undefined {
    if (name === undefined) return undefined;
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

  #heapDumpNotes(
    { summary, heapDump, isInHeapDump }: Evidence,
    taken: string | undefined,
  ): string[] {
    const { config } = this.#host;
    const isElsewhere = heapDump !== undefined && !heapDump.includes(pendingFolderName());
    const failures = [summary, ...summary.followedBy].filter(({ kind }) => kind === "oom");
    const whyNone = !config.form.expectsJvm
      ? "a plain command is not told to write one. Use --watch"
      : !config.properties.get("wrapper.init.incident.heap_dump")
      ? "wrapper.init.incident.heap_dump is FALSE"
      : failures.some(({ cause }) => isHeapError(cause))
      ? "the JVM wrote none. It does so only at its first OutOfMemoryError, and its options can forbid it"
      : summary.oomKilled
      ? "the kernel's kill leaves no time for one"
      : "the JVM writes one only when its heap or its class data runs out";
    const isExpected = failures.length > 0 && (config.form.expectsJvm || summary.java !== null);
    return [
      isElsewhere && `The JVM was told to dump its heap to ${heapDump}.`,
      isInHeapDump && "The JVM did not finish its heap dump.",
      !taken && !isElsewhere && isExpected && `There is no heap dump: ${whyNone}.`,
      taken?.endsWith(".hprof") && wantsGzip(config) &&
      "The heap dump is not gzipped. That needs Java 17, and behind a script a JVM that has started.",
      this.#hasDroppedDump &&
      "Another JVM, such as one that the application started, ran out of heap. Its dump is left " +
        "out, and an OutOfMemoryError in the output may be its.",
    ].filter((note) => typeof note === "string");
  }

  #reportAbandoned(store: Folder): void {
    takeAbandoned(store, childUser(this.#host.config), (pending) => {
      const read = (name: string | undefined) => {
        const bytes = this.#read(pending, name);
        return bytes && fromBytes(bytes);
      };
      const mask = (text: string) => this.#mask(text);
      const report = interruptedReport(pending, { read, mask, origin: this.origin });
      if (report) this.#guard(() => this.#write(store, report));
      else this.#lookAgain.set(SILENCE_MS);
      return report !== undefined;
    });
  }

  #write(store: Folder, report: Report): void {
    const { config, logger } = this.#host;
    const { properties } = config;
    const bounds = {
      maxCount: properties.get("wrapper.init.incident.max_count"),
      maxBytes: properties.get("wrapper.init.incident.max_size") || Infinity,
    };
    // The event's command runs as the JVM's user.
    const hasCommand = new EventSettings(properties, "incident").argv.length > 0;
    const path = writeReport(store, report, bounds, hasCommand ? childUser(config) : undefined);
    this.count++;
    this.#lastWarning = "";
    logger.log("WARN", `Wrote an incident report: ${path}`);
    const variables = {
      WRAPPER_EVENT_INCIDENT_DIR: path,
      WRAPPER_EVENT_INCIDENT_KIND: report.summary.kind,
    };
    const action = { type: "fire", event: "incident", variables } as const;
    this.#host.request({ action, origin: "init", cause: "" });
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
