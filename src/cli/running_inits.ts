// Finding the inits that a verb may mean, and putting a request to one.

import { connectTo, findInits, type RunningInit, tagOf } from "../control/control_address.ts";
import type { Reply } from "../control/control_socket.ts";
import { runsThisProgram } from "../control/peer.ts";
import { now } from "../os/clock.ts";
import { stat, workingFolder } from "../os/fs/file_system.ts";
import { close, POLLIN, read, waitFor } from "../os/fs/files.ts";
import { resolve } from "../os/fs/paths.ts";
import { wouldBlock } from "../os/libc.ts";
import { send } from "../os/net/sockets.ts";
import { effectiveUser } from "../os/system.ts";
import { fromBytes, toBytes } from "../os/text.ts";

const REPLY_TIMEOUT_MS = 5000;
const MAX_REPLY_BYTES = 1 << 18;

/** A failure that is no fault of the command line. */
export class RemoteError extends Error {}

/**
 * The inits that this user may mean, and those that are not believed. The first of these groups
 * that has any wins: PID 1; the user's own; those of a user who controls the service anyway; and
 * those that the kernel shows to be this very program.
 */
export function candidates(
  file: string | undefined,
): { inits: RunningInit[]; doubted: RunningInit[] } {
  const path = file === undefined ? undefined : resolve(workingFolder(), file);
  const found = findInits().filter((init) => path === undefined || init.tag === tagOf(path));
  const inCharge = [0, stat("/proc/1")?.uid, path === undefined ? undefined : stat(path)?.uid];
  const groups = [
    (init: RunningInit) => init.pid === 1,
    (init: RunningInit) => init.uid === effectiveUser(),
    (init: RunningInit) => init.uid !== undefined && inCharge.includes(init.uid),
    (init: RunningInit) => runsThisProgram(init.pid),
  ];
  const inits = groups.map((belongs) => found.filter(belongs)).find((some) => some.length > 0);
  return inits ? { inits, doubted: [] } : { inits: [], doubted: found };
}

/** The caller keeps `fd` open. An init that is PID 1 waits for it to close before it exits, since
 * its exit would kill this process before the reply is printed. */
export function ask(init: RunningInit, line: string): Reply & { fd: number } {
  const fd = connectTo(init)?.fd;
  if (fd === undefined) throw new RemoteError(`the init with pid ${init.pid} has gone`);
  send(fd, toBytes(`${line}\n`));
  const reply = receiveReply(fd);
  if (reply) return { ...reply, fd };
  close(fd);
  throw new RemoteError(`the init with pid ${init.pid} does not answer`);
}

function receiveReply(fd: number): Reply | undefined {
  const buffer = new Uint8Array(MAX_REPLY_BYTES);
  const end = now() + REPLY_TIMEOUT_MS;
  let length = 0;
  while (buffer[length - 1] !== 10) {
    const left = Math.ceil(end - now());
    if (left <= 0) return undefined;
    waitFor(fd, POLLIN, left);
    const count = read(fd, buffer.subarray(length));
    if (wouldBlock(count)) continue;
    if (count <= 0) return undefined;
    length += count;
  }
  try {
    const reply = JSON.parse(fromBytes(buffer.subarray(0, length)));
    return typeof reply?.message === "string" ? reply : undefined;
  } catch {
    return undefined;
  }
}
