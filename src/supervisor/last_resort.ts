// For when the init's own machinery is broken: the child still gets a clean stop, by simple means.

import { now, sleep } from "../os/clock.ts";
import { POLLOUT, waitFor, write } from "../os/files.ts";
import { signalProcess, waitAny } from "../os/processes.ts";
import { Signal } from "../os/signal_names.ts";
import { printable, toBytes } from "../os/text.ts";

/** With nothing left to hear a second INT, "no limit" could hang for ever. */
const DEFAULT_SECONDS = 30;

function endsWithin(pid: number, seconds: number): boolean {
  for (const end = now() + 1000 * seconds; now() < end;) {
    const change = waitAny();
    if (change === "running") sleep(20);
    else if (change === "none" || change.pid === pid && "ended" in change) return true;
  }
  return false;
}

export function stopByHand(pid: number | undefined, seconds: number, error: unknown): void {
  const message = printable(`wrapper  | Internal error: ${error}`).slice(0, 1000);
  if (waitFor(2, POLLOUT, 0)) write(2, toBytes(`${message}\n`));
  if (pid === undefined) return;
  signalProcess(pid, Signal.TERM);
  if (endsWithin(pid, seconds || DEFAULT_SECONDS)) return;
  signalProcess(pid, Signal.KILL);
  endsWithin(pid, 1);
}
