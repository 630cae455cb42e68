// Finds the JVM behind a java.command that forks, such as runuser or a script without `exec`.

import { readSmallFile } from "../../os/fs/files.ts";
import { basename } from "../../os/fs/paths.ts";
import { processStat } from "../../os/process/process_table.ts";
import { descendantsOf, ownChildAbove, threadNames } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { OWN_PID } from "../../os/self.ts";

function nameOf(pid: number): string | undefined {
  return readSmallFile(`/proc/${pid}/comm`)?.trim();
}

/** Empty for a process that is gone, and for a zombie. */
export function commandOf(pid: number | undefined): string[] {
  return readSmallFile(`/proc/${pid}/cmdline`)?.split("\0").slice(0, -1) ?? [];
}

export function isShell([program = ""]: readonly string[]): boolean {
  return /^(ba|da|a|k|z)?sh$/.test(basename(program));
}

/** A shell makes what it starts with `&` ignore INT, and a JVM leaves it so. */
export function isInBackground(pid: number | undefined): boolean {
  const lastDigit = readSmallFile(`/proc/${pid}/status`)?.match(/^SigIgn:\s*\w*(\w)$/m)?.[1];
  return (parseInt(lastDigit ?? "0", 16) & 1 << Signal.INT - 1) !== 0;
}

/** A launcher that jpackage or jlink made has any name, but its threads have HotSpot's. */
export function isJvm(pid: number): boolean {
  return nameOf(pid) === "java" || threadNames(pid).includes("VM Thread");
}

/**
 * The JVM, if `launcher` is not the JVM itself. `reported` is the pid that the JVM gave for itself.
 * It is checked, since it means nothing here if the JVM has a PID namespace of its own.
 */
export function forkedJvm(launcher: number, reported: number | undefined): number | undefined {
  if (reported === launcher) return undefined;
  if (reported !== undefined && ownChildAbove(reported) && isJvm(reported)) return reported;
  return isJvm(launcher) ? undefined : descendantsOf(launcher).find(isJvm);
}

/** The shells between the init and a JVM, outermost first. */
export function shellsAbove(jvm: number): number[] {
  if (ownChildAbove(jvm) === undefined || !isJvm(jvm)) return [];
  const shells: number[] = [];
  for (let pid = jvm; (pid = processStat(pid)?.parent ?? OWN_PID) !== OWN_PID;) {
    if (isShell(commandOf(pid))) shells.unshift(pid);
  }
  return shells;
}

/** These answer TERM by killing their child two seconds later, in the middle of its shutdown hooks. */
export function killsItsChild(launcher: number): boolean {
  return ["su", "runuser"].includes(nameOf(launcher) ?? "");
}
