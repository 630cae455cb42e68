// The ways by which a JVM can reach the init: inherited pipes, named pipes and a loopback port.

import type { Properties } from "../../config/properties.ts";
import { duplicateForChildren, setMode, setOwner } from "../../os/fs/descriptors.ts";
import { makeFifo, statOf, unlink } from "../../os/fs/file_system.ts";
import { close, makePipe, O_NONBLOCK, Open, open, type Pipe, write } from "../../os/fs/files.ts";
import { Errno, SystemError } from "../../os/libc.ts";
import { effectiveUser } from "../../os/system.ts";
import { toBytes } from "../../os/text.ts";

/** Scripts use the low numbers for their own redirections. */
const LOWEST_PASSED = [200, 10];

const TANUKI_PORT_MIN = 32000;
const TANUKI_PORT_COUNT = 1000;

/** Copies of descriptors that the next child inherits. They must be closed once it has started. */
export class PassedDescriptors {
  readonly #copies: number[] = [];

  /** Returns the number that the child will know it by. Throws a `SystemError`. */
  pass(fd: number): number {
    let copy = -1;
    for (const lowest of LOWEST_PASSED) if (copy < 0) copy = duplicateForChildren(fd, lowest);
    if (copy < 0) throw new SystemError("Cannot pass a descriptor to the JVM", copy);
    this.#copies.push(copy);
    return copy;
  }

  close(): void {
    this.#copies.splice(0).forEach(close);
  }
}

/** Returns the init's ends, and the JVM's as `IN,OUT`. Throws a `SystemError`. */
export function inheritedPipes(
  key: string,
  passed: PassedDescriptors,
): { ours: Pipe; numbers: string } {
  const pipes: Pipe[] = [];
  try {
    while (pipes.length < 2) pipes.push(makePipe(O_NONBLOCK));
    const [toJvm, fromJvm] = pipes;
    // Java can only open them anew through /proc/self/fd, perhaps as another user. That gives it
    // blocking ends of its own. No other process gains, since the pipes have no name.
    for (const { reader } of pipes) setMode(reader, 0o666);
    // By this the JVM knows that the numbers still stand for our pipes.
    write(toJvm.writer, toBytes(key));
    const numbers = `${passed.pass(toJvm.reader)},${passed.pass(fromJvm.writer)}`;
    close(toJvm.reader);
    close(fromJvm.writer);
    return { ours: { reader: fromJvm.reader, writer: toJvm.writer }, numbers };
  } catch (error) {
    for (const { reader, writer } of pipes) [reader, writer].forEach(close);
    throw error;
  }
}

/** The pipes that Tanuki's jar opens under wrapper.backend.type=PIPE. Throws a `SystemError`. */
export function namedPipes(pid: number, id: number, owner: number | undefined) {
  const paths = ["in", "out"].map((end) => `/tmp/wrapper-${pid}-${id}-${end}`);
  const remove = () => paths.forEach(unlink);
  // A container's pid is the same on every run, so a crashed run may have left them.
  remove();
  const ends = paths.map((path) => makeNamedPipe(path, owner));
  const failure = ends.find((fd) => fd < 0);
  if (failure === undefined) return { ours: { reader: ends[0], writer: ends[1] }, remove };
  ends.filter((fd) => fd >= 0).forEach(close);
  remove();
  throw new SystemError(`Cannot create the pipe ${paths[0]}`, failure);
}

/** Returns a descriptor or minus the error. */
function makeNamedPipe(path: string, owner: number | undefined): number {
  const made = makeFifo(path, 0o600);
  // Opened for both reading and writing, it needs no other end yet.
  const fd = made < 0 ? made : open(path, Open.READ_WRITE | Open.NO_FOLLOW);
  if (fd < 0) return fd;
  const info = statOf(fd);
  if (info?.kind !== "pipe" || info.uid !== effectiveUser()) {
    close(fd);
    return -Errno.EEXIST;
  }
  if (owner !== undefined) setOwner(fd, owner, -1);
  return fd;
}

/** The range of wrapper.port.min and .max; undefined if the kernel may pick any port. */
export function portRange(properties: Properties): { min: number; max: number } | undefined {
  const lowest = properties.get("wrapper.port.min");
  const highest = properties.get("wrapper.port.max");
  if (lowest === undefined && highest === undefined) return undefined;
  const min = lowest ?? Math.min(TANUKI_PORT_MIN, highest!);
  const isUsable = highest !== undefined && highest >= min;
  return { min, max: isUsable ? highest : Math.min(65535, min + TANUKI_PORT_COUNT - 1) };
}

/** Calls `listen` with one port after another, until one is free. Throws a `SystemError`. */
export function onFreePort<T>(
  properties: Properties,
  listen: (port: number) => T,
  warn: (message: string) => void,
): T {
  const wanted = properties.get("wrapper.port");
  try {
    if (wanted !== 0) return listen(wanted);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    warn(`wrapper.port: ${error.message}.  Using a free port.`);
  }
  const { min, max } = portRange(properties) ?? { min: 0, max: 0 };
  for (let port = min;; port++) {
    try {
      return listen(port);
    } catch (error) {
      const errno = error instanceof SystemError ? error.errno : 0;
      if (port === 0 || errno !== Errno.EADDRINUSE && errno !== Errno.EACCES) throw error;
      if (port < max) continue;
      const action =
        `Cannot listen on any port from ${min} to ${max}; widen wrapper.port.min and .max`;
      throw new SystemError(action, errno);
    }
  }
}
