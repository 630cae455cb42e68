// Running a program as PID 1 and looking at it from outside, for the tests and the benchmark.

import { readdirSync, readFileSync } from "node:fs";

export const IS_ROOT: boolean = Deno.uid() === 0;
export const UNSHARE: readonly string[] = [
  "unshare",
  ...IS_ROOT ? [] : ["-Ur"],
  ...["-pf", "--kill-child", "--mount-proc"],
];

/** Only a broken product makes anyone wait this long. */
const PATIENCE_MS = 60_000;

/** For what sends no event to listen to, such as a file's content. */
export async function until<T>(
  condition: () => T | Promise<T>,
  what = String(condition),
  patience = PATIENCE_MS,
): Promise<T> {
  for (const end = Date.now() + patience; Date.now() < end;) {
    const result = await condition();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  throw new Error(`Gave up waiting for ${what}`);
}

export function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

interface Observed {
  pid: number;
  name: string;
  state: string;
  parent: number;
}

/** Every process below `pid`, nearest first, with pids as this namespace sees them. */
export function descendantsOf(pid: number): Observed[] {
  const all = readdirSync("/proc").filter((name) => /^\d+$/.test(name)).flatMap((name) => {
    const found = readOrEmpty(`/proc/${name}/stat`).match(/^\d+ \((.*)\) (\S) (\d+)/s);
    return found ? { pid: +name, name: found[1], state: found[2], parent: +found[3] } : [];
  });
  const family = all.filter((some) => some.parent === pid);
  for (const member of family) family.push(...all.filter((some) => some.parent === member.pid));
  return family;
}

/** A number from a file of /proc, such as VmHWM of `status`. */
export function procField(path: string, name: string): number {
  return Number(readOrEmpty(`/proc/${path}`).match(`(?:^|\n)${name}:\\s*(\\d+)`)?.[1] ?? NaN);
}

/**
 * Spins until a shell that is about to exec has done so, and then until TERM is blocked or caught.
 * Returns the milliseconds between the two, in which the kernel drops a TERM to PID 1.
 */
export function spinUntilTermIsSafe(pid: number): number {
  let execAt: number | undefined;
  for (const end = performance.now() + PATIENCE_MS; performance.now() < end;) {
    const status = readFileSync(`/proc/${pid}/status`, "utf8");
    if (/^Name:\t(ba)?sh\n/.test(status)) continue;
    execAt ??= performance.now();
    if (/^Sig(Blk|Cgt):\t\w*[4-7c-f]\w{3}$/m.test(status)) return performance.now() - execAt;
  }
  throw new Error("Gave up waiting for a handler of TERM");
}
