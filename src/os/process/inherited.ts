// The state that this process was started with, which its children must get in turn. The binary
// has it as it was. Deno changes some of it first, so there it is pieced together from what is left.

import { engine } from "../engine.ts";
import { F_GETFD, Open, readSmallFile } from "../fs/files.ts";
import { libc } from "../libc.ts";
import { fromBytes, toCString } from "../text.ts";
import { Signal, signalsIn } from "./signal_names.ts";
import { ignoredSignals, SIG_SETMASK } from "./signals.ts";

const PR_SET_DUMPABLE = 4;

export interface InheritedSignals {
  blocked: readonly number[];
  ignored: readonly number[];
}

let signals: InheritedSignals | undefined;

/** Call it before installing any handler. */
export function inheritedSignals(): InheritedSignals {
  if (signals) return signals;
  const mask = engine.start.mask ?? new Uint8Array(128);
  if (!engine.start.mask) libc.sigprocmask(SIG_SETMASK, null, mask);
  const ignoredByHost: number[] = engine.host ? [Signal.PIPE, Signal.XFSZ] : [];
  signals = {
    blocked: signalsIn(mask),
    ignored: ignoredSignals().filter((signal) => !ignoredByHost.includes(signal)),
  };
  return signals;
}

/** Opens what is closed of stdin, stdout and stderr, or the next pipe would take its number. */
export function openStandardStreams(): void {
  for (const fd of [0, 1, 2]) {
    if (libc.fcntl(fd, F_GETFD, 0) >= 0) continue;
    // An empty root has no /dev/null.
    if (libc.open(toCString("/dev/null"), Open.READ_WRITE, 0) < 0) libc.open(toCString("/"), 0, 0);
  }
}

function listFrom(block: Uint8Array | undefined, path: string): string[] | undefined {
  return (block ? fromBytes(block) : readSmallFile(path))?.split("\0").slice(0, -1);
}

/** The `NAME=value` entries, byte for byte and in order. */
export function inheritedEnvironment(): string[] {
  const read = () => listFrom(engine.start.environment, "/proc/self/environ");
  let entries = read();
  if (!entries) {
    // File capabilities make a process undumpable, which hides this file even from itself.
    libc.prctl(PR_SET_DUMPABLE, 1, 0, 0, 0);
    entries = read();
    libc.prctl(PR_SET_DUMPABLE, 0, 0, 0, 0);
  }
  return entries ?? Object.entries(engine.host!.variables()).map((entry) => entry.join("="));
}

/** The name under which this program was started, and its own arguments, byte for byte. */
export function inheritedArguments(): { name: string; args: string[] } {
  const given = engine.host?.arguments;
  const all = listFrom(engine.start.arguments, "/proc/self/cmdline") ?? ["", ...given!];
  const first = given ? all.length - given.length : 1;
  return {
    name: all[first - 1] ?? "",
    args: all.slice(first),
  };
}

/** A variable's value among `NAME=value` entries. */
export function variableIn(environment: readonly string[], name: string): string | undefined {
  return environment.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1);
}
