import { Errno, libc, orErrno, SystemError } from "../libc.ts";
import { toCString } from "../text.ts";
import { findProgram, SHELL, stringArray } from "./spawn.ts";

/**
 * Returns a function that replaces this process with a program, as execvp does. The work is done
 * beforehand because each page that a forked child touches has to be copied. Both steps throw a
 * {@link SystemError}.
 */
export function prepareExec(argv: readonly string[], environment: readonly string[]): () => never {
  // A path is left to the kernel, whose error decides the exit code.
  const program = argv[0].includes("/") ? argv[0] : findProgram(argv[0], environment);
  const blocks = [toCString(program), stringArray(argv), stringArray(environment)];
  return () => {
    const errno = orErrno(libc.execve(...blocks));
    // A file without a #! line is a shell script.
    if (errno === -Errno.ENOEXEC && program !== SHELL) {
      prepareExec([SHELL, program, ...argv.slice(1)], environment)();
    }
    throw new SystemError(`Cannot run '${argv[0]}'`, errno);
  };
}

/** Replaces this process with the file at `path`, whatever `argv[0]` says. Returns minus the error. */
export function execFile(path: string, argv: string[], environment: readonly string[]): number {
  const errno = orErrno(libc.execve(toCString(path), stringArray(argv), stringArray(environment)));
  const isScript = errno === -Errno.ENOEXEC && path !== SHELL;
  return isScript ? execFile(SHELL, [SHELL, path, ...argv.slice(1)], environment) : errno;
}
