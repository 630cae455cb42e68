// Opens a TCP connection without blocking the loop.

import { close, POLLOUT } from "../fs/files.ts";
import { SystemError } from "../libc.ts";
import type { Loop, Watch } from "../loop.ts";
import { type Address, connect, connectionError, STREAM } from "./sockets.ts";

/** The longest that one silent address may keep the next from being tried. */
const PATIENCE_MS = 2000;

export interface Connection {
  /** Non-blocking, and the caller's to close. */
  fd: number;
  address: Address;
}

/**
 * Tries the addresses in order, and calls `onDone` once, from the loop, with the first connection
 * or a sentence that says why there is none. The returned function cancels. The last address gets
 * minutes from the kernel, so the caller needs a timeout of its own.
 */
export function dial(
  loop: Loop,
  addresses: readonly Address[],
  onDone: (result: Connection | string) => void,
): () => void {
  const untried = [...addresses];
  const attempts = new Map<number, Watch>();
  let firstFailure: string | undefined;

  const drop = (fd: number) => {
    attempts.get(fd)!.cancel();
    attempts.delete(fd);
  };
  const cancel = () => {
    timer.clear();
    for (const fd of [...attempts.keys()]) {
      drop(fd);
      close(fd);
    }
  };
  const fail = (error: SystemError) => {
    firstFailure ??= `${error.message}.`;
    timer.set(0);
  };
  const settle = (fd: number, address: Address) => {
    drop(fd);
    const errno = connectionError(fd);
    if (errno !== 0) {
      close(fd);
      return fail(new SystemError(`Cannot connect to ${address.name}`, errno));
    }
    cancel();
    onDone({ fd, address });
  };
  const tryNext = () => {
    const address = untried.shift();
    if (!address) {
      if (attempts.size === 0) onDone(firstFailure ?? "There is no address to connect to.");
      return;
    }
    try {
      const fd = connect(address, STREAM);
      attempts.set(fd, loop.watch(fd, POLLOUT, () => settle(fd, address)));
      if (untried.length > 0) timer.set(PATIENCE_MS);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      fail(error);
    }
  };

  const timer = loop.timer(tryNext);
  timer.set(0);
  return cancel;
}
