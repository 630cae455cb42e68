import { printable } from "../os/text.ts";

/** Where something was written. The command line has no line numbers. */
export interface Place {
  file: string;
  line?: number;
}

export const COMMAND_LINE: Place = { file: "command line" };

/** An error prevents the launch. A warning is logged. A note is shown by `check` alone. */
export interface Problem extends Place {
  severity: "error" | "warning" | "note";
  property?: string;
  /** The cause, then the remedy. */
  message: string;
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

  add(severity: Problem["severity"], at: Place & { name?: string }, message: string): void {
    const problem: Problem = { severity, file: at.file, line: at.line, property: at.name, message };
    this.#found.set(formatProblem(problem), problem);
  }

  list(severity?: Problem["severity"]): Problem[] {
    const all = [...this.#found.values()];
    return severity ? all.filter((problem) => problem.severity === severity) : all;
  }
}
