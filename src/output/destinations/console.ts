// Writing to stdout or stderr without blocking. Leaving O_NONBLOCK set on the descriptor itself is
// no option: it would also change the descriptor of every process that shares it.

import { setStatusFlags, statusFlags, writeWithoutWaiting } from "../../os/fs/descriptors.ts";
import { linkStat, stat, statOf } from "../../os/fs/file_system.ts";
import {
  close,
  growPipe,
  O_NONBLOCK,
  Open,
  open,
  pathOf,
  POLLOUT,
  waitFor,
  write,
} from "../../os/fs/files.ts";
import { isSameFile } from "../../os/fs/safe_file.ts";
import { Errno } from "../../os/libc.ts";
import { send } from "../../os/net/sockets.ts";
import { isControllingTerminal } from "../../os/process/terminal.ts";
import type { Transport } from "./outlet.ts";

const ACCESS_MODE = 3;
/** A pipe that polls writable takes this much at once. */
const PIPE_BUF = 4096;
const USUAL_PIPE_BYTES = 64 << 10;
/**
 * A larger pipe hands a reader larger pieces. One that allocates for each read, as Python does, then
 * has malloc give the memory back to the kernel every time, and pays a page fault for each page.
 */
const FLOOD_PIPE_BYTES = 256 << 10;

export function consoleTransport(fd: 1 | 2): Transport {
  const name = fd === 1 ? "stdout" : "stderr";
  const kind = statOf(fd)?.kind;
  const inherited = (transmit: Transport["transmit"]) => ({ name, fd, transmit, close() {} });
  const isReadOnly = (statusFlags(fd) & ACCESS_MODE) === Open.READ;
  if (kind === "file" || isReadOnly) return inherited((bytes) => write(fd, bytes));
  if (kind === "socket") return inherited((bytes) => send(fd, bytes));
  // Opening a pipe or a terminal again gives a description of our own, with flags of its own.
  let own = open(pathOf(fd), Open.WRITE | Open.APPEND);
  // After gosu or su the terminal is another user's, but anybody may open their controlling one.
  if (own < 0 && isControllingTerminal(fd)) {
    own = open("/dev/tty", Open.WRITE);
  }
  if (own >= 0) {
    const transmit = kind === "pipe"
      ? ownPipeWriter(own)
      : (bytes: Uint8Array) => write(own, bytes);
    return { name, fd: own, transmit, close: () => close(own) };
  }
  return inherited(kind === "pipe" ? sharedPipeWriter(fd) : (bytes) => writeBriefly(fd, bytes));
}

/** In a flood, a larger pipe lets the init and its reader work side by side and not in turns. */
function ownPipeWriter(fd: number): Transport["transmit"] {
  let hasGrown = false;
  return (bytes) => {
    if (!hasGrown && bytes.length > USUAL_PIPE_BYTES) {
      hasGrown = true;
      growPipe(fd, FLOOD_PIPE_BYTES);
    }
    return write(fd, bytes);
  };
}

/** Where the kernel cannot be told not to wait, it writes only what a pipe surely takes. */
function sharedPipeWriter(fd: number): Transport["transmit"] {
  let canSkipWait = true;
  return (bytes) => {
    if (canSkipWait) {
      const count = writeWithoutWaiting(fd, bytes);
      if (count >= 0 || count === -Errno.EAGAIN) return count;
      canSkipWait = false;
    }
    return waitFor(fd, POLLOUT, 0) ? write(fd, bytes.subarray(0, PIPE_BUF)) : -Errno.EAGAIN;
  };
}

/**
 * A terminal that polls writable may have room for a single byte, and a write then waits for the
 * rest. So the shared flag is set after all, for the length of one small write.
 */
function writeBriefly(fd: number, bytes: Uint8Array): number {
  if (!waitFor(fd, POLLOUT, 0)) return -Errno.EAGAIN;
  const flags = statusFlags(fd);
  setStatusFlags(fd, flags | O_NONBLOCK);
  const count = write(fd, bytes.subarray(0, PIPE_BUF));
  setStatusFlags(fd, flags);
  return count;
}

/** Whether stdout and stderr lead to the same place, as after `2>&1`. */
export function streamsAreJoined(): boolean {
  return isSameFile(statOf(1), statOf(2));
}

/** Which of the init's streams a link such as /dev/stdout leads to, if it does. */
export function streamBehind(path: string): 1 | 2 | undefined {
  if (linkStat(path)?.kind !== "link") return undefined;
  return ([1, 2] as const).find((fd) => isSameFile(stat(path), statOf(fd)));
}
