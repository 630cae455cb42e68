// The program under the name dumb-init.

import { UsageError } from "../../config/problem.ts";
import { writeAll } from "../../os/fs/files.ts";
import { variableIn } from "../../os/process/inherited.ts";
import { signalProcess } from "../../os/process/processes.ts";
import { Signal, signalName } from "../../os/process/signal_names.ts";
import { SoleChild } from "../../os/process/sole_child.ts";
import { leadNewSession, leaveTerminal } from "../../os/process/terminal.ts";
import { OWN_PID } from "../../os/self.ts";
import { leaveFolder } from "../../os/system.ts";
import { printable } from "../../os/text.ts";
import { OptionError, readOptions } from "../options.ts";
import { DUMB_INIT_HELP, DUMB_INIT_VERSION } from "./texts.ts";

const CANNOT_RUN = 2;
const JOB_CONTROL: readonly number[] = [Signal.TSTP, Signal.TTIN, Signal.TTOU];

const OPTIONS = {
  "help": { short: "h" },
  "version": { short: "V" },
  "verbose": { short: "v" },
  "single-child": { short: "c" },
  "rewrite": { short: "r", takesValue: true },
};

interface Settings {
  argv: string[];
  /** The child leads a session, and signals go to its whole group. */
  session: boolean;
  verbose: boolean;
  rewrites: Map<number, number>;
}

/** Returns the exit code. */
export function dumbInit(args: string[], environment: string[]): number {
  let settings: Settings | string;
  try {
    settings = readSettings(args, environment);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const isUnknown = error instanceof OptionError && error.isUnknown;
    // The first is what getopt_long prints.
    const message = isUnknown ? `unrecognized option '${error.typed}'` : error.message;
    writeAll(2, `dumb-init: ${printable(message)}\n`);
    return 1;
  }
  if (typeof settings !== "string") return supervise(settings, environment);
  writeAll(2, settings);
  return 0;
}

/** The settings, or the text that was asked for in place of a launch. */
function readSettings(args: string[], environment: string[]): Settings | string {
  const settings: Settings = {
    argv: [],
    session: variableIn(environment, "DUMB_INIT_SETSID") !== "0",
    verbose: variableIn(environment, "DUMB_INIT_DEBUG") === "1",
    rewrites: new Map(),
  };
  for (const token of readOptions(args, OPTIONS, "abbreviated")) {
    if (token.kind !== "option") {
      settings.argv = args.slice(token.kind === "word" ? token.at : token.at + 1);
      break;
    }
    if (token.name === "help") return DUMB_INIT_HELP;
    if (token.name === "version") return DUMB_INIT_VERSION;
    if (token.name === "verbose") settings.verbose = true;
    else if (token.name === "single-child") settings.session = false;
    else settings.rewrites.set(...rewriteFrom(token.value));
  }
  if (settings.argv.length === 0) throw new UsageError("name a program to run, or ask for --help");
  return settings;
}

function rewriteFrom(text: string): [number, number] {
  const [from, to] = text.match(/^\s*(\d+):\s*(\d+)/)?.slice(1).map(Number) ?? [0, 0];
  if (from >= 1 && from <= Signal.SYS && to <= Signal.SYS) return [from, to];
  throw new UsageError(`-r takes FROM:TO, two signal numbers up to ${Signal.SYS}, not '${text}'`);
}

function supervise({ argv, session, verbose, rewrites }: Settings, environment: string[]): number {
  const say = (message: string) => writeAll(2, `[dumb-init] ${printable(message)}\n`);
  const explain = (message: string) => verbose && say(message);
  const child = new SoleChild([], []);
  const pass = (received: number) => {
    // The kernel discards job-control signals for a group whose parent is in another session.
    const usual = session && JOB_CONTROL.includes(received) ? Signal.STOP : received;
    const signal = rewrites.get(received) ?? usual;
    if (signal === 0) return explain(`Dropped ${signalName(received)}.`);
    const outcome = child.send(signal, session) ? "passed on" : "found nobody to receive it";
    explain(`${signalName(signal)} ${outcome}.`);
  };

  if (session) releaseTerminal(child);
  const childPid = child.start({
    argv,
    environment,
    resetsSignals: true,
    prepare() {
      if (session) leadNewSession();
    },
    onFailure(cause) {
      say(`${argv[0]}: ${cause}`);
      return CANNOT_RUN;
    },
  });
  // A working folder would keep its volume from being unmounted.
  leaveFolder();
  explain(`Started '${argv[0]}' as pid ${childPid}.`);
  const { code } = child.awaitEnd({
    onSignal(signal) {
      if (signal === Signal.CHLD) return;
      pass(signal);
      // A shell above learns that its job has stopped only if this process stops too.
      if (JOB_CONTROL.includes(signal)) signalProcess(OWN_PID, Signal.STOP);
    },
    onReaped: (pid, ending) => explain(`Pid ${pid} has ended, with code ${ending.code}.`),
  });
  if (session) pass(Signal.TERM);
  return code;
}

/** A terminal belongs to one session, so the child's can have it only if ours lets go. */
function releaseTerminal(child: SoleChild): void {
  if (!leaveTerminal()) return;
  // The kernel treats this as a hang-up of our session, which is no news for the child.
  child.discard(Signal.HUP);
  child.discard(Signal.CONT);
}
