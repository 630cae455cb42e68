// Questions to one JVM, for a person's command. Unlike the init, it waits for each answer.

import { now, sleep } from "../../os/clock.ts";
import { Loop } from "../../os/loop.ts";
import { processUsage } from "../../os/process/usage.ts";
import { AttachedJvm } from "./attached_jvm.ts";
import type { Snapshot } from "./diagnosis.ts";
import { figuresOf, heapFiguresOf } from "./figures.ts";
import type { JvmProcess } from "./jvm_process.ts";
import { parseThreadDump, type ThreadDump } from "./thread_dump.ts";

const ANSWER_SECONDS = 20;
const MAX_DUMP_BYTES = 32 << 20;
const SAMPLE_MS = 1000;
const HEAP_FULL = "its heap is too full to open its attach socket. " +
  "'wrapper-init dump' still logs its threads, and --watch opens the socket ahead of time";
const STOPPED = "a signal has stopped it. Send it CONT";

export class Examination {
  readonly jvm: AttachedJvm;
  /** Why the JVM gave no thread dump. It is then asked nothing more. */
  failure: string | undefined;
  readonly #loop = new Loop();
  /** From the first line of a thread dump. */
  #version: string | undefined;

  constructor(process: JvmProcess) {
    this.jvm = new AttachedJvm(this.#loop, process);
    if (process.state === "T") this.failure = STOPPED;
  }

  /** Runs a jcmd command, however long it takes. Returns the JVM's code, or why there is none. */
  run(command: string, onData: (bytes: Uint8Array) => void): number | string {
    const { client } = this.jvm;
    if (this.failure === STOPPED) return STOPPED;
    const result = this.#await<number | string>((onEnd) => {
      const giveUp = () => client.obstacle && onEnd("it opened no attach socket in time");
      this.#loop.timer(giveUp, { patient: true }).set(1000 * ANSWER_SECONDS);
      const unlimited = { seconds: Infinity, maxBytes: Infinity };
      client.stream({ words: ["jcmd", command], ...unlimited, onData, onEnd });
    });
    return typeof result === "string" ? this.#explain(result) : result;
  }

  threads(): ThreadDump | undefined {
    if (this.failure) return undefined;
    // The init keeps only a long dump's start and end, which would give wrong counts here.
    const limits = { seconds: ANSWER_SECONDS, maxBytes: MAX_DUMP_BYTES };
    const [text, why] = this.#await<[string | undefined, string]>((done) =>
      this.jvm.client.ask(["threaddump"], limits, (...reply) => done(reply))
    );
    if (text === undefined) return void (this.failure = this.#explain(why));
    this.#version = text.slice(0, 400).match(/^Full thread dump ([^:\n]*)/m)?.[1];
    return parseThreadDump(text);
  }

  /** Two, a second apart. */
  snapshots(): [Snapshot, Snapshot] {
    const first = this.#snapshot();
    sleep(SAMPLE_MS);
    const last = this.#snapshot();
    // The counters have the heap only as of the last collection.
    const heap = heapFiguresOf(
      this.#ask("jcmd", "GC.heap_info"),
      this.#ask("printflag", "MaxHeapSize"),
    );
    if (heap.heapUsed >= 0) last.figures = { ...heap, collectors: last.figures?.collectors ?? [] };
    return [first, last];
  }

  java(): string {
    const counters = this.jvm.counters();
    const parts = ["name", "version"].map((name) => counters?.get(`java.property.java.vm.${name}`));
    return this.#version ?? (parts.join(" ").trim() || "unknown");
  }

  #snapshot(): Snapshot {
    const { process } = this.jvm;
    const dump = this.threads();
    const counters = this.jvm.counters();
    return {
      at: now() / 1000,
      age: process.ageSeconds,
      dump,
      figures: counters && figuresOf(counters),
      usage: processUsage(process.pid),
    };
  }

  #ask(...words: string[]): string {
    const limits = { seconds: ANSWER_SECONDS, maxBytes: 4096 };
    return this.failure ? "" : this.#await<string>((done) => {
      this.jvm.client.ask(words, limits, (text) => done(text ?? ""));
    });
  }

  #explain(why: string): string {
    if (this.jvm.client.isQueuedInJvm) return "it is still serving another tool. Try again later";
    const { heapUsed, heapMax } = figuresOf(this.jvm.counters() ?? new Map());
    // The thread behind the socket is a Java object, which has to fit in the heap.
    const isFull = heapMax > 0 && heapUsed > 0.95 * heapMax;
    if (isFull && why.startsWith("it opened no attach socket")) return HEAP_FULL;
    // The bridge guards a JVM whose doors are closed, but opens no door for this command.
    return why.replace(/, or use --jvm$|\. Use --jvm.*/, "");
  }

  #await<T>(begin: (done: (result: T) => void) => void): T {
    const results: T[] = [];
    begin((result) => results.push(result));
    while (results.length === 0) {
      this.#loop.turn((error) => {
        throw error;
      });
    }
    return results[0];
  }
}
