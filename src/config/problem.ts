import type { Level } from "../lifecycle/actions.ts";
import { printable } from "../os/text.ts";

/** Where something was written. The command line has no line numbers. */
export interface Place {
  file: string;
  line?: number;
}

export const COMMAND_LINE: Place = { file: "command line" };
/** The variable that holds further `name=value` words. */
export const PROPERTIES_VARIABLE: Place = { file: "WRAPPER_INIT_PROPERTIES" };

/** False for the command line and the variable, whose bytes are taken as they are. */
export function isInFile({ file }: Place): boolean {
  return file !== COMMAND_LINE.file && file !== PROPERTIES_VARIABLE.file;
}

/** An error prevents the launch. A warning is logged. A note is shown by `check` alone. */
export interface Problem extends Place {
  severity: "error" | "warning" | "note";
  property?: string;
  /** The cause, then the remedy. */
  message: string;
  /** The level at which it is logged, where the configuration has chosen one. */
  level?: Level | "NONE";
}

const LEVELS = { error: "FATAL", warning: "WARN", note: "DEBUG" } as const;

export function levelOf(problem: Problem): Level | "NONE" {
  return problem.level ?? LEVELS[problem.severity];
}

export function formatPlace({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function formatProblem(problem: Problem): string {
  const property = problem.property ? `${problem.property}: ` : "";
  return printable(`${formatPlace(problem)}: ${property}${problem.message}`);
}

/** A value as a message quotes it. */
export function quote(text: string): string {
  return `'${text.length > 80 ? text.slice(0, 77) + "..." : text}'`;
}

/** Collects problems, each once. */
export class Problems {
  readonly #found = new Map<string, Problem>();
  /** Takes the secrets out of a message. They are known only once everything has been read. */
  conceal = (message: string): string => message;

  add(
    severity: Problem["severity"],
    at: Place & { name?: string },
    message: string,
    level?: Problem["level"],
  ): void {
    const problem: Problem = { severity, file: at.file, line: at.line, property: at.name, message };
    if (level) problem.level = level;
    this.#found.set(formatProblem(problem), problem);
  }

  list(severity?: Problem["severity"]): Problem[] {
    return [...this.#found.values()]
      .filter((problem) => severity === undefined || problem.severity === severity)
      .map((problem) => ({ ...problem, message: this.conceal(problem.message) }));
  }
}

/** A mistake on the command line. */
export class UsageError extends Error {}
