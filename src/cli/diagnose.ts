// `wrapper-init diagnose`: asks the JVM itself, through its attach socket. The init only says
// whether this user may ask, which JVM is meant, and what is secret.

import { splitEntry } from "../config/config.ts";
import { quote, UsageError } from "../config/problem.ts";
import { Masker } from "../config/secrets/masker.ts";
import type { RunningInit } from "../control/control_address.ts";
import type { Status } from "../control/status.ts";
import { diagnosisPage } from "../jvm/attach/diagnosis.ts";
import { isLauncher, jvmsAmong, jvmsUnder, mainJvm } from "../jvm/attach/discovery.ts";
import { Examination } from "../jvm/attach/examination.ts";
import type { JvmProcess } from "../jvm/attach/jvm_process.ts";
import { close } from "../os/fs/files.ts";
import { groupMemoryLimit } from "../os/process/cgroup.ts";
import { descendantsOf, pidInProc } from "../os/process/processes.ts";
import { OWN_PID } from "../os/self.ts";
import { type CommandLine, print } from "./command_line.ts";
import { askInit } from "./remote.ts";
import { ask, RemoteError } from "./running_inits.ts";

/** Far more than the page shows of a text, so that no secret is cut before it is masked. */
const MAX_MASKED_LENGTH = 2000;

/** Returns the exit code. */
export function diagnose(line: CommandLine): number {
  if (line.json) throw new UsageError("diagnose has no --json");
  if (line.pid !== undefined && !/^[1-9]\d{0,8}$/.test(line.pid)) {
    throw new UsageError(`--pid takes a process id, not ${quote(line.pid)}`);
  }
  const { init, status, fd } = askInit(line, "STATUS");
  close(fd);
  if (pidInProc() !== OWN_PID) {
    throw new RemoteError("/proc does not show this container's processes. Mount a /proc for them");
  }
  const all = jvmsAmong(descendantsOf(init.pid));
  const examination = line.pid ? chosen(Number(line.pid), all) : application(status!, all);
  try {
    const failure = line.rest.length > 0
      ? examination.run(jcmdLine(line.rest), print)
      : printPage(examination, all, init);
    if (typeof failure !== "string") return failure ? 1 : 0;
    throw new RemoteError(`cannot ask the JVM with pid ${examination.jvm.process.pid}: ${failure}`);
  } finally {
    examination.jvm.close();
  }
}

function chosen(pid: number, all: readonly JvmProcess[]): Examination {
  const [process] = jvmsAmong([pid]);
  if (process) return new Examination(process);
  const pids = all.map(({ pid }) => pid).join(", ");
  throw new RemoteError(`pid ${pid} is not a JVM${pids && `. These are: ${pids}`}`);
}

/** The JVM that the init names, or else the one that `--watch` would take. */
function application({ jvmPid, jvmState, watch }: Status, all: readonly JvmProcess[]): Examination {
  const main = all.find(({ pid }) => pid === jvmPid) ?? mainJvm(all, undefined);
  if (!main) {
    throw new RemoteError(
      `no JVM is running (the init's child is ${jvmState}). ` +
        "If one is about to start, try again. For one that the init did not start, add --pid",
    );
  }
  for (let process = main;;) {
    const examination = new Examination(process);
    const children = watch ? [] : jvmsUnder(all, process);
    const dump = children.length === 1 && examination.threads();
    if (!dump || !isLauncher(dump)) return examination;
    examination.jvm.close();
    [process] = children;
  }
}

/** The JVM splits the line at spaces again, so a value that holds one needs quotes. */
function jcmdLine(words: readonly string[]): string {
  return words.map((word, i) => {
    if (i === 0 || !word.includes(" ") || /["']/.test(word)) return word;
    const name = word.match(/^-?[\w-]+=/)?.[0] ?? "";
    return `${name}"${word.slice(name.length)}"`;
  }).join(" ");
}

/** Returns why the page lacks the threads, if it does. */
function printPage(examination: Examination, all: readonly JvmProcess[], init: RunningInit) {
  const { jvm } = examination;
  const wordsOf = (process: JvmProcess, file: string) =>
    process.read(file).split("\0").slice(0, -1);
  const masker = new Masker(new Map(wordsOf(jvm.process, "environ").map(splitEntry)));
  // Only the init knows the secrets of its configuration, and it never hands them out.
  const maskAsInit = (whole: string) => {
    const text = whole.slice(0, MAX_MASKED_LENGTH);
    const { ok, message, fd } = ask(init, `MASK ${text.replaceAll("\n", "\0")}`);
    close(fd);
    return ok ? message : text;
  };
  const mask = (text: string) => masker.text(maskAsInit(text));
  const [first, last] = examination.snapshots();
  const others = all.filter(({ pid }) => pid !== jvm.process.pid);
  print(diagnosisPage({
    pid: jvm.process.pid,
    command: masker.arguments(wordsOf(jvm.process, "cmdline").map(maskAsInit)),
    java: examination.java(),
    memoryLimit: groupMemoryLimit(),
    first,
    last,
    running: last.dump ? [] : jvm.process.runningThreads(),
    otherPids: others.map(({ pid }) => pid),
    mask,
  }));
  return last.dump ? undefined : examination.failure;
}
