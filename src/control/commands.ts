// The language of the command file, which the control socket speaks too.

import { quote } from "../config/problem.ts";
import { level, MAX_SUSPENSION } from "../config/values/value_types.ts";
import type { Action, Request } from "../lifecycle/actions.ts";

/** One more than any command has, which is enough to tell that a line has too many. */
const MAX_WORDS = 4;
/** A file of something else, such as a log, would otherwise flood the log and hold up the loop. */
const MAX_WARNINGS = 5000;

interface Command {
  /** What may follow the name, for messages. */
  takes: string;
  /** Undefined for bad arguments. */
  parse(args: string[]): Action | undefined;
  /** What is done in spite of bad arguments, for a command that is not to be ignored. */
  anyway?(args: string[]): Action;
  isTest?: boolean;
}

function whole(text: string | undefined, min: number, max: number): number | undefined {
  return /^[-+]?\d+$/.test(text ?? "") && +text! >= min && +text! <= max ? +text! : undefined;
}

/** As in Tanuki, words that a command has no use for do not keep it from running. */
function plain(action: Action, isTest = false): Command {
  return {
    takes: "no argument",
    parse: (args) => args.length ? undefined : action,
    anyway: () => action,
    isTest,
  };
}

function numeric(
  min: number,
  max: number,
  make: (n: number) => Action,
  fallback?: string,
): Command {
  return {
    takes: `a number from ${min} to ${max}`,
    parse([text = fallback, ...more]) {
      const n = whole(text, min, max);
      return n === undefined || more.length > 0 ? undefined : make(n);
    },
  };
}

function logLevel(sink: "console" | "logfile" | "syslog"): Command {
  return {
    takes: level.allowed,
    parse(args) {
      const { value } = level.parse(args.join(" "));
      return value && { type: "log_level", sink, level: value };
    },
  };
}

function stopWith(code: number): Action {
  return code >= 0 && code <= 255 ? { type: "shutdown", code } : { type: "shutdown", failed: true };
}

const pauseThread = numeric(
  -1,
  3600,
  (n) => ({ type: "pause_thread", seconds: n < 0 ? Infinity : n }),
  "-1",
);

const COMMANDS = new Map<string, Command>(Object.entries({
  STOP: {
    ...numeric(0, 255, (code) => ({ type: "shutdown", code }), "0"),
    anyway: ([text]: string[]) => stopWith(parseInt(text, 10) || 0),
  },
  RESTART: plain({ type: "restart" }),
  PAUSE: plain({ type: "pause" }),
  RESUME: plain({ type: "resume" }),
  SUSPEND_TIMEOUTS: numeric(1, MAX_SUSPENSION, (n) => ({ type: "suspend_timeouts", seconds: n })),
  RESUME_TIMEOUTS: plain({ type: "resume_timeouts" }),
  DUMP: plain({ type: "dump" }),
  GC: plain({ type: "gc" }),
  CONSOLE_LOGLEVEL: logLevel("console"),
  LOGFILE_LOGLEVEL: logLevel("logfile"),
  SYSLOG_LOGLEVEL: logLevel("syslog"),
  ACCESS_VIOLATION: plain({ type: "crash" }, true),
  INTERNAL_ERROR: plain({ type: "internal_error" }, true),
  CLOSE_BACKEND: plain({ type: "close_backend" }, true),
  CLOSE_SOCKET: plain({ type: "close_backend" }, true),
  PAUSE_LOGGER: {
    ...numeric(0, 3600, (n) => ({ type: "pause_logger", seconds: n || Infinity }), "0"),
    isTest: true,
  },
  PAUSE_THREAD: {
    takes: `MAIN, TIMER, JAVAIO or EVENT, then ${pauseThread.takes}`,
    parse: ([thread, ...rest]: string[]) =>
      /^(MAIN|TIMER|JAVAIO|EVENT)$/i.test(thread) ? pauseThread.parse(rest) : undefined,
    isTest: true,
  },
}));

/** With no request, the line is ignored and the warning says why. */
export type Parsed = { request: Request; warning?: string } | { request?: never; warning: string };

export function parseCommand(line: string, allowTests: boolean): Parsed {
  const [word, ...args] = line.trim().split(/\s+/, MAX_WORDS);
  const name = word.toUpperCase();
  const command = COMMANDS.get(name);
  if (!command) return { warning: `Command ${quote(word)} is unknown, ignoring.` };
  if (command.isTest && !allowTests) {
    return { warning: `Command '${name}' needs wrapper.commandfile.enable_tests=TRUE, ignoring.` };
  }
  const requestFor = (action: Action): Request => ({
    action,
    origin: "command",
    cause: `Command '${name}'.`,
  });
  const complaint = (outcome: string) =>
    `Command ${quote(line.trim())} is invalid, ${outcome}.  ${name} takes ${command.takes}.`;
  const action = command.parse(args);
  if (action) return { request: requestFor(action) };
  if (!command.anyway) return { warning: complaint("ignoring") };
  return { request: requestFor(command.anyway(args)), warning: complaint("but is obeyed") };
}

/** Parses each line. Past MAX_WARNINGS bad ones, a last warning gives the count of the rest. */
export function* parseCommands(text: string, allowTests: boolean): Generator<Parsed> {
  const lines = `${text.replaceAll("\r", "\n")}\n`;
  let bad = 0;
  for (let start = 0, end; (end = lines.indexOf("\n", start)) >= 0; start = end + 1) {
    const line = lines.slice(start, end).trim();
    if (line === "") continue;
    // Wording a warning takes most of the time, so one that will not be shown is not worded.
    const isUnknown = bad >= MAX_WARNINGS && !COMMANDS.has(firstWord(line).toUpperCase());
    const parsed = isUnknown ? undefined : parseCommand(line, allowTests);
    if (!parsed || parsed.warning) bad++;
    if (bad <= MAX_WARNINGS) yield parsed!;
    else if (parsed?.request) yield { request: parsed.request };
  }
  if (bad <= MAX_WARNINGS) return;
  yield { warning: `${bad - MAX_WARNINGS} more lines of the command file are unknown or invalid.` };
}

function firstWord(line: string): string {
  const end = line.search(/\s/);
  return end < 0 ? line : line.slice(0, end);
}
