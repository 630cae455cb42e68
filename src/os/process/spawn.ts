// Starts children with posix_spawn. The engines' own APIs would wait for them, racing the reaper.

import { engine } from "../engine.ts";
import { fileSystemType } from "../fs/descriptors.ts";
import { AT_FDCWD, isExecutable, statAt, workingFolder } from "../fs/file_system.ts";
import { close, Open, open, withUmask } from "../fs/files.ts";
import { Errno, isAbsence, libc, must, syscall, SystemError } from "../libc.ts";
import { changeFolder } from "../system.ts";
import { toCString } from "../text.ts";
import { type InheritedSignals, variableIn } from "./inherited.ts";
import { onCpus } from "./resources.ts";
import { ALL_SIGNALS, Signal, signalSet } from "./signal_names.ts";
import { whileIgnoring } from "./signals.ts";
import { asUser, type User } from "./users.ts";

const SET_GROUP = 2;
const SET_SIGNAL_DEFAULTS = 4;
const SET_SIGNAL_MASK = 8;
const SET_SESSION = 0x80;
const F_DUPFD_CLOEXEC = 1030;
export const SHELL = "/bin/sh";
const DEFAULT_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

export interface SpawnOptions {
  argv: readonly string[];
  /** `NAME=value` entries. Their PATH is the one searched. */
  environment: readonly string[];
  signals: InheritedSignals;
  /** What the child gets as descriptor 0, 1, 2 and so on. One that is left out is inherited. */
  streams?: readonly (number | undefined)[];
  /** Where it starts. A program's relative path starts there too. */
  cwd?: string;
  user?: User;
  /** The CPUs that it may use, counted from 0. */
  cpus?: readonly number[];
  /** What the child leads. */
  leads?: "group" | "session";
  umask?: number;
}

/** Finds a program as execvp does. Throws a {@link SystemError}. */
export function findProgram(name: string, environment: readonly string[]): string {
  const path = variableIn(environment, "PATH") ?? DEFAULT_PATH;
  const candidates = name.includes("/") || name === ""
    ? [name]
    : path.split(":").map((folder) => `${folder || "."}/${name}`);
  let errno: number = Errno.ENOENT;
  for (const candidate of candidates) {
    const found = statAt(AT_FDCWD, candidate, true);
    if (typeof found === "number") {
      // A closed folder on PATH says nothing about this program, but one in its own path does.
      if (candidate === name && !isAbsence(found)) errno = found;
    } else if (found.kind === "file" && isExecutable(candidate)) return candidate;
    else errno = Errno.EACCES;
  }
  throw new SystemError(`Cannot run '${name}'`, errno);
}

/** A NULL-ended array of pointers, followed by the strings that it points to. */
export function stringArray(strings: readonly string[]): Uint8Array {
  const encoded = strings.map(toCString);
  let at = 8 * (strings.length + 1);
  const block = new Uint8Array(new ArrayBuffer(encoded.reduce((sum, s) => sum + s.length, at)));
  const pointers = new BigUint64Array(block.buffer, 0, strings.length);
  const base = engine.addressOf(block);
  encoded.forEach((bytes, i) => {
    pointers[i] = BigInt(base + at);
    block.set(bytes, at);
    at += bytes.length;
  });
  return block;
}

/** Returns the child's pid. Throws a {@link SystemError}. */
export function spawn(options: SpawnOptions): number {
  // posix_spawn can set none of these three, so this process takes each on for the moment.
  const { cwd, cpus, user } = options;
  if (cwd !== undefined) return inFolder(cwd, () => spawn({ ...options, cwd: undefined }));
  if (cpus) return onCpus(cpus, () => spawn({ ...options, cpus: undefined }));
  const copies: number[] = [];
  try {
    const moves = descriptorMoves(options, copies);
    if (!user) return start(options, moves);
    const inherited = [0, 1, 2].filter((fd) => !moves.has(fd));
    for (const fd of [...inherited, ...moves.values()]) letAnyoneReopen(fd);
    return asUser(user, () => start(options, moves));
  } finally {
    for (const fd of copies) close(fd);
  }
}

function inFolder(path: string, action: () => number): number {
  if (path === workingFolder()) return action();
  // By descriptor, since the present folder may have been deleted or renamed.
  const before = open(".", Open.PATH);
  try {
    changeFolder(path);
    return action();
  } finally {
    syscall("fchdir", before);
    close(before);
  }
}

/** Our descriptor for each of the child's. What has to be opened for that is added to `copies`. */
function descriptorMoves(options: SpawnOptions, copies: number[]): Map<number, number> {
  const moves = new Map<number, number>();
  options.streams?.forEach((fd, target) => fd !== undefined && moves.set(target, fd));
  const firstFree = Math.max(...moves.keys()) + 1;
  for (const [target, fd] of moves) {
    // One move must not overwrite the source of another.
    if ((moves.get(fd) ?? fd) === fd) continue;
    const copy = must(libc.fcntl(fd, F_DUPFD_CLOEXEC, firstFree), "Cannot copy a descriptor");
    copies.push(copy);
    moves.set(target, copy);
  }
  return moves;
}

/**
 * Opening /dev/stdout checks the pipe's own permissions, which would shut out another user. A pipe
 * with no name can be reached only through /proc, by those who may already trace its holder.
 */
function letAnyoneReopen(fd: number): void {
  const PIPEFS_MAGIC = 0x50495045;
  if (fileSystemType(fd) === PIPEFS_MAGIC) libc.fchmod(fd, 0o666);
}

function start(options: SpawnOptions, moves: ReadonlyMap<number, number>): number {
  const program = findProgram(options.argv[0], options.environment);
  // Ignoring CHLD even for a moment would make the kernel throw exit codes away.
  const ignored = options.signals.ignored.filter((signal) => signal !== Signal.CHLD);
  const leads = options.leads === "group" ? SET_GROUP : options.leads ? SET_SESSION : 0;

  const attributes = new Uint8Array(new ArrayBuffer(512));
  libc.posix_spawnattr_init(attributes);
  libc.posix_spawnattr_setflags(attributes, SET_SIGNAL_DEFAULTS | SET_SIGNAL_MASK | leads);
  libc.posix_spawnattr_setsigmask(attributes, signalSet(options.signals.blocked));
  libc.posix_spawnattr_setsigdefault(
    attributes,
    signalSet(ALL_SIGNALS.filter((signal) => !ignored.includes(signal))),
  );
  const actions = new Uint8Array(new ArrayBuffer(128));
  libc.posix_spawn_file_actions_init(actions);
  // A move onto itself only clears close-on-exec.
  for (const [target, fd] of moves) libc.posix_spawn_file_actions_adddup2(actions, fd, target);

  const pid = new Int32Array(1);
  const argv = stringArray(options.argv);
  const envp = stringArray(options.environment);
  const call = () => libc.posix_spawn(pid, toCString(program), actions, attributes, argv, envp);
  const errno = withUmask(options.umask, () => whileIgnoring(ignored, call));
  libc.posix_spawn_file_actions_destroy(actions);
  if (errno === Errno.ENOEXEC && program !== SHELL) {
    // As execvp does: a file without a #! line is a shell script. Its arguments stay arguments.
    return start({ ...options, argv: [SHELL, program, ...options.argv.slice(1)] }, moves);
  }
  if (errno !== 0) throw new SystemError(`Cannot run '${options.argv[0]}'`, errno);
  return pid[0];
}
