// The command line.

import { quote, UsageError } from "../config/problem.ts";
import { stat } from "../os/fs/file_system.ts";
import { variableIn } from "../os/process/inherited.ts";
import type { CommandLine } from "./command_line.ts";
import { programNamed } from "./first_word.ts";
import { exitCodeFrom, OptionError, readOptions, signalFrom } from "./options.ts";
import { VERBS } from "./verbs.ts";

const OPTIONS = {
  "help": { short: "h" },
  "version": {},
  "json": {},
  "jvm": {},
  "watch": {},
  "pid": { takesValue: true },
  "bin-dir": { takesValue: true },
  "console": { short: "c" },
  "subreaper": { short: "s" },
  "group": { short: "g" },
  "warn-on-reap": { short: "w" },
  "verbose": { short: "v" },
  "success-code": { short: "e", takesValue: true },
  "parent-death-signal": { short: "p", takesValue: true },
  "rewrite": { short: "r", takesValue: true },
};

function rewriteFrom(text: string): [number, number] {
  const [from, to, ...more] = text.split(":");
  if (to === undefined || more.length > 0) {
    throw new UsageError(`-r takes FROM:TO, not ${quote(text)}`);
  }
  return [signalFrom(from), to === "0" ? 0 : signalFrom(to)];
}

/** A path may hold a "=" too, but a property's name holds no "/". */
function isOverride(word: string): boolean {
  const equals = word.indexOf("=");
  return equals > 0 && !word.slice(0, equals).includes("/");
}

/** Tells a CONF from a jcmd command, such as `help` or `GC.run`. */
function namesConf(word: string): boolean {
  const isFile = word !== "help" && /^[^A-Z]/.test(word) && stat(word)?.kind === "file";
  return isFile || /^[^\s/]*\/|^\S*\.conf$/.test(word);
}

/** Throws a {@link UsageError}. */
export function parseArguments(
  args: readonly string[],
  environment: readonly string[],
): CommandLine {
  const given: { [name in keyof typeof OPTIONS]?: string[] } = {};
  const operands: string[] = [];
  const overrides: string[] = [];
  let verb: string | undefined;
  let rest: string[] = [];
  for (const token of readOptions(args, OPTIONS, "whole")) {
    if (token.kind === "option") {
      (given[token.name] ??= []).push(token.value);
      continue;
    }
    const word = args[token.at];
    const isFirst = !verb && operands.length + overrides.length === 0;
    if (token.kind === "dashes") rest = args.slice(token.at + 1);
    else if (isFirst && Object.hasOwn(VERBS, word)) verb = word;
    else if (verb && VERBS[verb].takesWords && (operands.length > 0 || !namesConf(word))) {
      rest = args.slice(token.at);
      break;
    } else if (isOverride(word)) overrides.push(word);
    else {
      const launches = !verb || VERBS[verb].group === "launch";
      const program = launches && operands.length === 0 && programNamed(word, environment);
      if (program) {
        rest = [program, ...args.slice(token.at + 1)];
        break;
      }
      operands.push(word);
    }
  }
  if (given.pid && !VERBS[verb!]?.takesWords) throw new OptionError("--pid");
  const parentDeath = given["parent-death-signal"]?.at(-1);
  // tini's scale starts at 1, for warnings.
  const verbosity = Math.max(0, (Number(variableIn(environment, "TINI_VERBOSITY")) || 1) - 1);
  return {
    args,
    environment,
    verb: given.help ? "help" : given.version ? "version" : verb,
    operands,
    overrides,
    rest,
    isJava: "jvm" in given,
    isWatched: "watch" in given,
    json: "json" in given,
    pid: given.pid?.at(-1),
    binDir: given["bin-dir"]?.at(-1),
    flags: {
      group: "group" in given || variableIn(environment, "TINI_KILL_PROCESS_GROUP") !== undefined,
      successCodes: (given["success-code"] ?? []).map(exitCodeFrom),
      warnOnReap: "warn-on-reap" in given,
      verbosity: verbosity + (given.verbose?.length ?? 0),
      rewrites: new Map((given.rewrite ?? []).map(rewriteFrom)),
      parentDeathSignal: parentDeath === undefined ? undefined : signalFrom(parentDeath),
    },
  };
}
