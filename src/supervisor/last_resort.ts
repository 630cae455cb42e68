// For when the init's own machinery is broken: the child still gets a clean stop, by simple means.

import { now, sleep } from "../os/clock.ts";
import { POLLOUT, read, waitFor, write } from "../os/fs/files.ts";
import { Errno } from "../os/libc.ts";
import { describeFault } from "../os/memory_shortage.ts";
import { sendSignal, signalProcess, waitAny } from "../os/process/processes.ts";
import { Signal } from "../os/process/signal_names.ts";
import { printable, toBytes } from "../os/text.ts";

/** With nothing left to hear a second INT, "no limit" could hang for ever. */
export const DEFAULT_STOP_SECONDS = 30;
/** A pipe that is ready for writing takes this much without blocking. */
const PIPE_BUF = 4096;
const MAX_BLOCKS_PER_LOOK = 256;
const STUCK_READER_MS = 1000;

interface AbandonedChild {
  pid: number | undefined;
  /** The reading ends of the child's pipes. Unread, they would block its shutdown hooks. */
  pipes: readonly number[];
  /** The time allowed for the stop. */
  seconds: number;
  error: unknown;
}

export function stopByHand({ pid, pipes, seconds, error }: AbandonedChild): void {
  // First of all, since whatever broke the init may break the rest of this too.
  if (pid !== undefined) signalProcess(pid, Signal.TERM);
  const message = printable(`wrapper  | ${describeFault(error)}`).slice(0, 1000);
  if (waitFor(2, POLLOUT, 0)) write(2, toBytes(`${message}\n`));
  if (pid === undefined) return;
  const copy = copier(pipes);
  if (endsWithin(pid, seconds || DEFAULT_STOP_SECONDS, copy)) return;
  signalProcess(pid, Signal.KILL);
  endsWithin(pid, 1, copy);
}

/** Returns a function that copies what waits in the pipes to stdout, and says whether any did. */
function copier(pipes: readonly number[]): () => boolean {
  const block = new Uint8Array(PIPE_BUF);
  let patience = STUCK_READER_MS;
  return () => {
    let copied = false;
    for (const fd of pipes) {
      for (let i = 0, count; i < MAX_BLOCKS_PER_LOOK && (count = read(fd, block)) > 0; i++) {
        copied = true;
        // The child's own end interrupts a wait, so there is a second one.
        const isReady = waitFor(1, POLLOUT, patience) || waitFor(1, POLLOUT, patience);
        if (isReady) write(1, block.subarray(0, count));
        else patience = 0;
      }
    }
    return copied;
  };
}

function endsWithin(pid: number, seconds: number, copy: () => boolean): boolean {
  for (const end = now() + 1000 * seconds; now() < end;) {
    while (typeof waitAny() === "object");
    // The JVM need not be our own child, so no wait may tell of its end.
    const isGone = sendSignal(pid, 0) === -Errno.ESRCH;
    const copied = copy();
    if (isGone) return true;
    if (!copied) sleep(20);
  }
  return false;
}
