import { UsageError } from "../config/problem.ts";
import { engine } from "../os/engine.ts";
import { writeAll } from "../os/fs/files.ts";
import { causeOf, SystemError } from "../os/libc.ts";
import { MemoryShortage } from "../os/memory_shortage.ts";
import { inheritedArguments, inheritedEnvironment } from "../os/process/inherited.ts";
import { unblockSignals } from "../os/process/signals.ts";
import { ARCHITECTURE } from "../os/self.ts";
import { printable } from "../os/text.ts";
import { VERSION } from "../version.ts";
import { parseArguments } from "./arguments.ts";
import { print, supervise } from "./command_line.ts";
import { dumbInit } from "./drop_in/dumb_init.ts";
import { tini } from "./drop_in/tini.ts";
import { adviceForJavaWords, withFlagSpelt } from "./first_mistakes.ts";
import { help } from "./help.ts";
import { internal } from "./internal.ts";
import { RemoteError } from "./running_inits.ts";
import { VERBS } from "./verbs.ts";

const USAGE_ERROR = 2;
const TINI_NAMES = ["tini", "tini-static", "docker-init"];

/** Returns the exit code. */
export function main(): number {
  try {
    const { name, args } = inheritedArguments();
    if (args[0] === "--internal") {
      unblockSignals();
      return internal(args.slice(1));
    }
    const environment = inheritedEnvironment();
    // The stand-ins fork and wait for blocked signals, which Deno's threads do not allow.
    const alias = engine.host ? "" : name.slice(name.lastIndexOf("/") + 1);
    if (TINI_NAMES.includes(alias)) return tini(alias, args, environment);
    if (alias === "dumb-init") return dumbInit(args, environment);
    return performOrAdvise(args, environment);
  } catch (error) {
    writeAll(2, `wrapper-init: ${printable(describeFailure(error))}\n`);
    return error instanceof UsageError ? USAGE_ERROR : 1;
  }
}

function describeFailure(error: unknown): string {
  if (error instanceof UsageError) {
    // A full stop would look like a part of the command that the message ends with.
    return error.message.includes("Run: ")
      ? error.message
      : `${error.message}. See wrapper-init --help.`;
  }
  if (engine.isShortOfMemory()) return String(new MemoryShortage());
  const isExpected = error instanceof SystemError || error instanceof RemoteError;
  return isExpected ? `${error.message}.` : `internal error: ${causeOf(error)}.`;
}

function performOrAdvise(args: string[], environment: string[]): number {
  try {
    return perform(/^-?[hv]e/.test(args[0]) ? withFlagSpelt(args, environment) : args, environment);
  } catch (error) {
    const advice = error instanceof UsageError && adviceForJavaWords(args);
    throw advice ? new UsageError(advice) : error;
  }
}

function perform(args: string[], environment: string[]): number {
  const line = parseArguments(args, environment);
  const { verb } = line;
  if (verb === undefined) return supervise(line);
  // The binary starts with its signals blocked, and only the supervisor installs handlers.
  if (!VERBS[verb]?.supervises) unblockSignals();
  if (verb === "help") return print(help());
  if (verb === "version") {
    return print(`wrapper-init ${VERSION} (${engine.name}, ${ARCHITECTURE})\n`);
  }
  return VERBS[verb].run(line);
}
