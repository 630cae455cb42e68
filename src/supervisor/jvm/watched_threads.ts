// Thread dumps and deadlocks of a JVM that is watched from outside.

import type { AttachedJvm } from "../../jvm/attach/attached_jvm.ts";
import { deadlockLines, parseThreadDump } from "../../jvm/attach/thread_dump.ts";
import { now } from "../../os/clock.ts";
import { toBytes } from "../../os/text.ts";
import type { Context } from "../context.ts";

/** How long the action on a failure waits for its dump. A JVM that hangs never gives one. */
const FAILURE_SECONDS = 3;
const DUMP_SECONDS = 30;
/** One failure may be told of several times, as by a feature and by the action that it asks for. */
const FRESH_MS = 2000;

export class WatchedThreads {
  readonly #context: Context;
  #isDumping = false;
  #isChecking = false;
  #failureDumpAt = -Infinity;
  #reported: { pid: number; deadlocks: number } | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** It goes where the JVM itself would print it. */
  dump(jvm: AttachedJvm): void {
    if (this.#isDumping || now() - this.#failureDumpAt < FRESH_MS) return;
    this.#context.logger.log("STATUS", "Dumping JVM state.");
    this.#dump(jvm, DUMP_SECONDS, (text) => text && this.#write(text, "stdout"));
  }

  dumpForFailure(jvm: AttachedJvm): void {
    if (now() - this.#failureDumpAt < FRESH_MS) return;
    this.#failureDumpAt = now();
    const release = this.#context.hold(2 * FAILURE_SECONDS);
    this.#dump(jvm, jvm.process.state === "T" ? 0 : FAILURE_SECONDS, (text) => {
      if (text) this.#write(text, "stderr");
      release();
    });
  }

  checkForDeadlock(jvm: AttachedJvm): void {
    if (this.#isChecking) return;
    this.#isChecking = true;
    const { pid } = jvm.process;
    jvm.countDeadlocks(DUMP_SECONDS, (deadlocks) => {
      const known = this.#reported?.pid === pid ? this.#reported.deadlocks : 0;
      if (deadlocks <= known) return void (this.#isChecking = false);
      jvm.threadDump(DUMP_SECONDS, (text) => {
        this.#isChecking = false;
        if (this.#report(text ?? "")) this.#reported = { pid, deadlocks };
      });
    });
  }

  /** False if the deadlock has come undone, as one of timed waits does. */
  #report(text: string): boolean {
    const { config, logger } = this.#context;
    const dump = parseThreadDump(text);
    if (dump.deadlocked.length === 0) return false;
    const output = config.properties.get("wrapper.check.deadlock.output");
    if (output !== "NONE") {
      logger.log("ERROR", `Found ${dump.deadlocked.length} deadlocked threads:`);
      for (const line of deadlockLines(dump, false)) logger.log("ERROR", line);
    }
    if (output === "FULL") {
      this.#write(text, "stderr");
      this.#failureDumpAt = now();
    }
    this.#context.dispatch({ type: "deadlock" });
    return true;
  }

  #dump(jvm: AttachedJvm, seconds: number, onEnd: (text: string | undefined) => void): void {
    this.#isDumping = true;
    jvm.threadDump(seconds, (text, why) => {
      this.#isDumping = false;
      if (text === undefined) {
        const { process } = jvm;
        const running = process.runningThreads().join(", ");
        const seen = process.state === "T"
          ? "  A signal has stopped it."
          : running && `  These threads are running: ${running}.`;
        this.#context.logger.log("WARN", `No thread dump from the JVM: ${why}.${seen}`);
      }
      onEnd(text);
    });
  }

  /** As the JVM's own output, which is where an incident report looks for it. */
  #write(text: string, stream: "stdout" | "stderr"): void {
    const { logger, state } = this.#context;
    const writer = { level: "INFO", source: `jvm ${state.id}`, stream } as const;
    logger.write(writer, toBytes(`${text.trimEnd()}\n`), true);
  }
}
