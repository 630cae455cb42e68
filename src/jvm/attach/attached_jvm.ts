// One JVM, reached from outside through its attach socket and its counters.

import type { Loop } from "../../os/loop.ts";
import type { JvmMetrics } from "../metrics.ts";
import { JDWP_SESSION } from "../runtime/debugger.ts";
import { AttachClient } from "./attach_client.ts";
import { AttachSocket } from "./attach_socket.ts";
import { CounterFile, type Counters } from "./counters.ts";
import { figuresOf, heapFiguresOf } from "./figures.ts";
import type { JvmProcess } from "./jvm_process.ts";
import { Silence } from "./silence.ts";

const MAX_DUMP_BYTES = 64 << 20;
/** Of a longer dump, only the start and the end are kept. Deadlocks come at the end. */
const DUMP_HEAD_BYTES = 1536 << 10;
const DUMP_TAIL_BYTES = 256 << 10;

export class AttachedJvm {
  hasAnswered = false;
  readonly process: JvmProcess;
  readonly client: AttachClient;
  readonly #counterFile: CounterFile;
  #name = "";
  /** Set while a ping is out. */
  #silence: Silence | undefined;

  constructor(loop: Loop, process: JvmProcess) {
    this.process = process;
    this.#counterFile = new CounterFile(process);
    this.client = new AttachClient(loop, process, new AttachSocket(process, this.#counterFile));
  }

  get isAwaited(): boolean {
    return this.#silence !== undefined;
  }

  /** Calls back when the JVM answers or cannot be asked, however late. Only one is out at a time. */
  ping(onEnd: () => void): void {
    if (this.#silence) return this.#silence.look();
    this.#silence = new Silence(this.process, this.#counterFile);
    this.client.ask(["jcmd", "VM.uptime"], { seconds: Infinity, maxBytes: 256 }, (text) => {
      this.#silence = undefined;
      this.hasAnswered ||= text !== undefined;
      onEnd();
    });
  }

  threadDump(seconds: number, onReply: (text: string | undefined, why: string) => void): void {
    // Without -l, which would walk the whole heap. Deadlocks on locks are found all the same.
    const kept = { head: DUMP_HEAD_BYTES, tail: DUMP_TAIL_BYTES };
    this.client.ask(["threaddump"], { seconds, maxBytes: MAX_DUMP_BYTES, kept }, onReply);
  }

  /**
   * Undefined with -XX:-UsePerfData or -XX:+PerfDisableSharedMem, and for a user that /etc/passwd
   * does not name. It does not involve the JVM, and so works while that is silent.
   */
  counters(): Counters | undefined {
    return this.#counterFile.read();
  }

  /** From the counters, at once. A JVM that has none is asked, and tells only of its heap. */
  figures(seconds: number, onReply: (figures: JvmMetrics | undefined) => void): void {
    const counters = this.counters();
    if (counters) return onReply(figuresOf(counters));
    const limits = { seconds, maxBytes: 4096 };
    let maximum = "";
    this.client.ask(["printflag", "MaxHeapSize"], limits, (text) => maximum = text ?? "");
    this.client.ask(["jcmd", "GC.heap_info"], limits, (text) => {
      onReply(text === undefined ? undefined : heapFiguresOf(text, maximum));
    });
  }

  /** A dump can be large, so this keeps only its last line, which gives the count. */
  countDeadlocks(seconds: number, onReply: (count: number) => void): void {
    const limits = { seconds, maxBytes: MAX_DUMP_BYTES, kept: { head: 0, tail: 64 } };
    this.client.ask(["threaddump"], limits, (text = "") => {
      onReply(Number(text.trimEnd().match(/\nFound (\d+) deadlocks?\.$/)?.[1] ?? 0));
    });
  }

  /** As two options at its start would, except that a path or a choice of its own stands. */
  dumpHeapOnOutOfMemory(path: string): void {
    const ask = (words: string[], onReply: (text?: string) => void = () => {}) =>
      this.client.ask(words, { seconds: Infinity, maxBytes: 16384 }, onReply);
    ask(["jcmd", "VM.flags"], (flags = "") => {
      if (!flags.includes("-XX:HeapDumpPath=")) ask(["setflag", "HeapDumpPath", path]);
      if (!flags.includes("-XX:-HeapDumpOnOutOfMemoryError")) {
        ask(["setflag", "HeapDumpOnOutOfMemoryError", "1"]);
      }
    });
  }

  /** Its main class or jar with the arguments, as `jcmd` lists it, or else its whole command. */
  name(): string {
    this.#name ||= `${this.counters()?.get("sun.rt.javaCommand") ?? ""}`;
    return this.#name || this.process.read("cmdline").replaceAll("\0", " ").trim();
  }

  /** Whether it is silent only because it is starting or serves another tool. */
  isOtherwiseEngaged(): boolean {
    const { client } = this;
    if (this.process.state === "T") return false;
    // A tool that is being served is stuck as well if the JVM cannot reach a safepoint.
    return client.obstacle?.type === "early" ||
      client.isQueuedInJvm && !this.#silence?.isStuckBeforeSafepoint;
  }

  /** Why the silence after a ping is no hang. Undefined if it is one. */
  excuse(mindsDebuggers: boolean): string | undefined {
    const { state } = this.process;
    if (state === "T") return undefined;
    if (mindsDebuggers && (state === "t" || this.process.threads().has(JDWP_SESSION))) {
      return "a debugger is attached";
    }
    if (!this.#silence) return undefined;
    this.#silence.look();
    if (this.#silence.isWritingDump) return "it is writing a heap dump";
    return this.isOtherwiseEngaged() ? "it is starting, or serves another tool" : undefined;
  }

  close(): void {
    this.client.close();
    this.#counterFile.close();
  }
}
