// What the init asks of a JVM that has failed and still runs: its threads, its largest classes and
// its native memory. A stop or a kill waits a little for the answers.

import { now } from "../../os/clock.ts";
import { handlesSignal } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import type { Host } from "../../supervisor/feature.ts";
import type { Application } from "./application.ts";
import type { Share } from "./summary.ts";

/** How long a stop or a kill waits. A frozen JVM never answers. */
const PATIENCE_SECONDS = 3;
const NO_TIME = "a forced stop left no time for it";

type Question = "threads" | "classes" | "native";

const MISSING: Record<Question, string> = {
  threads: "There is no threads.txt",
  classes: "The largest classes are not known",
  native: "The native memory is not known",
};

export class Inquiry {
  threads: string | undefined;
  largestClasses: Share[] = [];
  nativeMemory: Share[] = [];
  readonly #host: Host;
  readonly #application: Application;
  /** For each question that has had no answer, why that may be. */
  readonly #unanswered = new Map<Question, string>();
  readonly #releases = new Map<Question, () => void>();
  #awaitedUntil = 0;

  constructor(host: Host, application: Application, threads: string | undefined) {
    this.#host = host;
    this.#application = application;
    this.threads = threads;
    if (threads === undefined) this.#unanswered.set("threads", "the process had already ended");
  }

  get isWaiting(): boolean {
    return this.#releases.size > 0 && now() < this.#awaitedUntil;
  }

  get notes(): string[] {
    return [...this.#unanswered].map(([question, why]) => `${MISSING[question]}: ${why}.`);
  }

  /** `isComing` says that the JVM has already been asked for a dump. */
  askForThreads(isComing: boolean): void {
    const { config, child } = this.#host;
    if (this.threads !== undefined || this.#releases.has("threads") && this.isWaiting) return;
    // QUIT means something else to other programs.
    if (!config.form.expectsJvm) {
      return void this.#unanswered.set(
        "threads",
        "a plain command is not asked for one. Use --watch",
      );
    }
    if (this.#await("threads") && !isComing) child.dump();
  }

  takeThreads(text: string): void {
    this.threads ??= text;
    this.#answered("threads");
  }

  askForMemory(withClasses: boolean): void {
    const application = this.#application;
    if (withClasses && this.largestClasses.length === 0 && this.#awaitOnce("classes")) {
      application.largestClasses((shares, why) => {
        this.largestClasses = shares;
        this.#answered("classes", shares.length > 0 ? undefined : why);
      });
    }
    if (application.tracksNativeMemory && this.#awaitOnce("native")) {
      application.nativeMemory((shares, why) => {
        if (shares.length > 0) this.nativeMemory = shares;
        this.#answered("native", shares.length > 0 ? undefined : why);
      });
    }
  }

  /** The JVM answers nothing while it dumps its heap, so its time starts afterwards. */
  allowMoreTime(): void {
    this.#awaitedUntil = now() + 1000 * PATIENCE_SECONDS;
  }

  close(): void {
    for (const release of this.#releases.values()) release();
    this.#releases.clear();
  }

  #awaitOnce(question: Question): boolean {
    return !this.#releases.has(question) && this.#await(question);
  }

  /** False if there is no time to ask. */
  #await(question: Question): boolean {
    const { hurried } = this.#host.state;
    this.#unanswered.set(question, hurried ? NO_TIME : this.#whySilent(question));
    if (hurried) return false;
    this.allowMoreTime();
    this.#releases.set(question, this.#host.hold(PATIENCE_SECONDS));
    return true;
  }

  #answered(question: Question, failure?: string): void {
    if (failure === undefined) this.#unanswered.delete(question);
    else this.#unanswered.set(question, `the JVM was asked, but ${failure}`);
    const release = this.#releases.get(question);
    this.#releases.delete(question);
    release?.();
  }

  /** It is judged now, since the JVM may be gone by the time of the report. */
  #whySilent(question: Question): string {
    const { config, child } = this.#host;
    const process = this.#application.jvm?.process;
    if (process?.state === "T") return "a signal had stopped the JVM, and it could not answer";
    const silence = `the JVM gave no answer within ${PATIENCE_SECONDS} s, or ended first`;
    if (question !== "threads") return silence;
    if (!config.form.watchesJvm && !handlesSignal(child.pid!, Signal.QUIT)) {
      return "the process does not handle QUIT, as with -Xrs or early in its start";
    }
    const running = process?.runningThreads().slice(0, 8).join(", ");
    return `${silence}. It may be stuck in or before a collection, or its output may go elsewhere` +
      (running ? `. These threads were running: ${running}` : "");
  }
}
