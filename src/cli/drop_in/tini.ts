// The program under the names tini, tini-static and docker-init.

import { UsageError } from "../../config/problem.ts";
import { writeAll } from "../../os/fs/files.ts";
import { Errno } from "../../os/libc.ts";
import { variableIn } from "../../os/process/inherited.ts";
import {
  becomeSubreaper,
  currentPid,
  isSubreaper,
  leadNewGroup,
  signalOnParentDeath,
} from "../../os/process/processes.ts";
import { FAULT_SIGNALS, Signal, signalName } from "../../os/process/signal_names.ts";
import { SoleChild } from "../../os/process/sole_child.ts";
import { takeForeground } from "../../os/process/terminal.ts";
import { OWN_PID } from "../../os/self.ts";
import { printable } from "../../os/text.ts";
import { exitCodeFrom, readOptions, signalFrom } from "../options.ts";
import { LICENCE_NOTE, TINI_VERSION, tiniHelp } from "./texts.ts";

/** The verbosity from which each kind of line is shown. */
const LEVELS = { FATAL: -Infinity, WARN: 1, INFO: 2, DEBUG: 3 };

const OPTIONS = {
  help: { short: "h" },
  licence: { short: "l" },
  subreaper: { short: "s" },
  group: { short: "g" },
  warnOnReap: { short: "w" },
  verbose: { short: "v" },
  successCode: { short: "e", takesValue: true },
  parentDeath: { short: "p", takesValue: true },
};

interface Settings {
  argv: string[];
  subreaper: boolean;
  group: boolean;
  warnOnReap: boolean;
  verbosity: number;
  successCodes: number[];
  parentDeathSignal?: number;
}

/** Returns the exit code. */
export function tini(name: string, args: string[], environment: string[]): number {
  let settings: Settings | string;
  try {
    settings = readSettings(name, args, environment);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    writeAll(2, `${name}: ${printable(error.message)}.\n${tiniHelp(name)}`);
    return 1;
  }
  if (typeof settings !== "string") return supervise(settings, environment);
  writeAll(1, settings);
  return 0;
}

/** The settings, or the text that was asked for in place of a launch. */
function readSettings(name: string, args: string[], environment: string[]): Settings | string {
  if (args.length === 1 && args[0] === "--version") return TINI_VERSION;
  const variable = (name: string) => variableIn(environment, name);
  const settings: Settings = {
    argv: [],
    subreaper: variable("TINI_SUBREAPER") !== undefined,
    group: variable("TINI_KILL_PROCESS_GROUP") !== undefined,
    warnOnReap: false,
    verbosity: 1,
    successCodes: [],
  };
  const readsPastProgram = variable("POSIXLY_CORRECT") === undefined && isOursUpToDashes(args);
  for (const token of readOptions(args, OPTIONS, "none")) {
    if (token.kind !== "option") {
      if (token.kind === "word" && readsPastProgram) {
        settings.argv.push(args[token.at]);
        continue;
      }
      settings.argv.push(...args.slice(token.kind === "word" ? token.at : token.at + 1));
      break;
    }
    if (token.name === "help") return tiniHelp(name);
    if (token.name === "licence") return LICENCE_NOTE;
    if (token.name === "verbose") settings.verbosity++;
    else if (token.name === "successCode") settings.successCodes.push(exitCodeFrom(token.value));
    else if (token.name === "parentDeath") settings.parentDeathSignal = signalFrom(token.value);
    else settings[token.name] = true;
  }
  if (settings.argv.length === 0) throw new UsageError("name a program to run");
  const verbosity = variable("TINI_VERBOSITY");
  if (verbosity !== undefined) settings.verbosity = parseInt(verbosity) || 0;
  return settings;
}

/**
 * A tini built on glibc reads options after the program's name too, which allows the form
 * `PROGRAM -- ARGS`. One built on musl leaves them to the program. Lines written for either work if
 * those words are ours only when they are valid and a `--` follows them.
 */
function isOursUpToDashes(args: string[]): boolean {
  try {
    return [...readOptions(args, OPTIONS, "none")].at(-1)?.kind === "dashes";
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

function supervise(settings: Settings, environment: string[]): number {
  const { argv, group, verbosity } = settings;
  const say = (level: keyof typeof LEVELS, message: string) => {
    if (verbosity < LEVELS[level]) return;
    const fd = LEVELS[level] > LEVELS.WARN ? 1 : 2;
    writeAll(fd, `[${level.padEnd(5)} tini (${currentPid()})] ${printable(message)}\n`);
  };
  // With TTOU held, the child may take the terminal, and we may write to it, from the background.
  const child = new SoleChild([...FAULT_SIGNALS, Signal.ABRT], [Signal.TTIN, Signal.TTOU]);
  if (settings.parentDeathSignal) signalOnParentDeath(settings.parentDeathSignal);
  if (settings.subreaper) becomeSubreaper();
  if (OWN_PID !== 1 && !isSubreaper()) {
    say(
      "WARN",
      "Orphans go to another process, so zombie reaping won't work. Add -s to adopt them.",
    );
  }
  const childPid = child.start({
    argv,
    environment,
    prepare() {
      leadNewGroup();
      takeForeground();
    },
    onFailure(cause, errno) {
      say("FATAL", `Cannot run '${argv[0]}': ${cause}`);
      return errno === Errno.ENOENT ? 127 : errno === Errno.EACCES ? 126 : 1;
    },
  });
  say("INFO", `Started '${argv[0]}' as pid ${childPid}`);
  const { code } = child.awaitEnd({
    onSignal(signal) {
      say("DEBUG", `Received SIG${signalName(signal)}`);
      if (signal === Signal.CHLD || child.send(signal, group)) return;
      say("WARN", `Cannot pass SIG${signalName(signal)} on to pid ${childPid}`);
    },
    onReaped(pid, ending) {
      if (pid === childPid) say("INFO", `'${argv[0]}' has ended, with code ${ending.code}`);
      else if (settings.warnOnReap) say("WARN", `Reaped zombie process with pid=${pid}`);
      else say("DEBUG", `Reaped pid ${pid}`);
    },
  });
  return settings.successCodes.includes(code) ? 0 : code;
}
