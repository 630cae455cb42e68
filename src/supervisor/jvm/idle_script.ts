// Tells a script that only keeps its container alive from one that is at work.

import { basename } from "../../os/fs/paths.ts";
import { isShell } from "../child/forked_jvm.ts";

const SECONDS_IN: Record<string, number> = { m: 60, h: 3600, d: 86_400 };
/** A loop may well sleep for a week between two runs. */
const LONGEST_PAUSE = 7 * SECONDS_IN.d;

/** `commands` are those of the script's processes, and empty for zombies. */
export function idlesForEver(commands: readonly string[][]): boolean {
  const living = commands.filter((words) => words.length > 0);
  const programs = living.filter((words) => !isShell(words));
  return programs.length > 0 && programs.every(neverEnds);
}

/** Whether the process is a `sleep` (true), a shell or a zombie (undefined), or at work (false). */
export function sleeps(command: string[]): boolean | undefined {
  return command.length === 0 || isShell(command) ? undefined : basename(command[0]) === "sleep";
}

function neverEnds([program, ...args]: string[]): boolean {
  const name = basename(program);
  if (name === "sleep") return args.some((time) => secondsOf(time) > LONGEST_PAUSE);
  const follows = args.some((word) => /^(--follow|-[^-fF]*[fF])/.test(word));
  return name === "tail" && follows && !args.some((word) => word.startsWith("--pid"));
}

function secondsOf(time: string): number {
  return /^inf/i.test(time) ? Infinity : parseFloat(time) * (SECONDS_IN[time.slice(-1)] ?? 1);
}
