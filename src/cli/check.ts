// `wrapper-init check`: every problem, the Java command, and where each setting came from.

import type { Config } from "../config/config.ts";
import { checkEncodingLines } from "../config/language/parameter_file.ts";
import {
  COMMAND_LINE,
  formatPlace,
  formatProblem,
  type Problem,
  quote,
} from "../config/problem.ts";
import { checkForms } from "../config/review/form_check.ts";
import { maskedSettings } from "../config/secrets/masked_settings.ts";
import { explainHeap } from "../features/auto_heap/explain.ts";
import { featuresOf } from "../features/list.ts";
import { runsJavaDirectly } from "../jvm/bridge/typed_command.ts";
import { checkHeapRoom } from "../jvm/command/heap.ts";
import { checkTypedFiles } from "../jvm/command/missing_files.ts";
import { queryVersionNow } from "../jvm/runtime/version_query.ts";
import { writeAll } from "../os/fs/files.ts";
import { resolve } from "../os/fs/paths.ts";
import { causeOf } from "../os/libc.ts";
import { findProgram } from "../os/process/spawn.ts";
import { printable } from "../os/text.ts";
import { needsRelay } from "../supervisor/child/capture.ts";
import { amended, rehearse, withChildRights } from "../supervisor/launch_plan.ts";

interface Setting {
  name: string;
  value: string;
  status: string;
  file: string;
  line?: number;
}

/** What `--json` prints. Fields may be added, but none changes its meaning. */
interface Report {
  ok: boolean;
  problems: Problem[];
  workingDir: string;
  command: string[];
  options: string[];
  classpath: string[];
  main: string[];
  /** Sentences on the heap's size. */
  memory: string[];
  settings: Setting[];
}

/** Says why `program` cannot be run. A launch finds that out by trying. */
function programFault({ workingDir, environment }: Config, program: string): string | undefined {
  try {
    findProgram(program.includes("/") ? resolve(workingDir, program) : program, environment);
  } catch (error) {
    const remedy = /\s/.test(program)
      ? "No shell splits it, so give each argument by itself."
      : "Install it, or give its path.";
    return `cannot run ${quote(program)}: ${causeOf(error)}. ${remedy}`;
  }
}

function checkPrograms(config: Config): void {
  const { form, invocation, properties, problems } = config;
  const fault = !form.fromFile && programFault(config, invocation.args[0]);
  if (fault) problems.add(form.bridgesTypedCommand ? "error" : "warning", COMMAND_LINE, fault);
  for (const property of properties.all.values()) {
    const { pattern, fills, text } = property;
    const isProgram = pattern.endsWith(".command.argv.<n>") && fills[1] === "1";
    // A variable or a quote may be gone by the time that the command runs.
    const fault = isProgram && /^[^%"]+$/.test(text) && programFault(config, text);
    if (fault) problems.add("warning", property, fault);
  }
}

function reportOn(config: Config): Report {
  checkPrograms(config);
  checkForms(config, needsRelay(config, featuresOf(config)));
  checkEncodingLines(config);
  if (config.form.bridgesTypedCommand && runsJavaDirectly(config)) checkTypedFiles(config);
  queryVersionNow(config);
  const java = rehearse(config, featuresOf);
  if (java) checkHeapRoom(config, java);
  const planned = java ?? { argv: config.invocation.args, environment: config.environment };
  const hasCommand = planned.argv.length > 0 && (java !== undefined || !config.form.fromFile);
  const { argv } = hasCommand ? amended(featuresOf(config), config, planned) : planned;
  const memory = hasCommand ? withChildRights(config, () => explainHeap(config, planned)) : [];
  const order = (problem: Problem) => ["error", "warning", "note"].indexOf(problem.severity);
  const mask = config.masker;
  return {
    ok: config.problems.list("error").length === 0,
    problems: config.problems.list().sort((a, b) => order(a) - order(b)),
    workingDir: config.workingDir,
    command: mask.arguments(argv),
    options: mask.arguments(java?.options ?? []),
    classpath: (java?.classpath ?? []).map((entry) => mask.marked(entry)),
    main: mask.arguments(java?.main ?? []),
    memory: memory.map(config.problems.conceal),
    settings: maskedSettings(config).map(({ name, shown, status, file, line }) => (
      { name, value: shown, status, file, line }
    )),
  };
}

function shellQuoted(argument: string): string {
  return /^[\w@%+=:,./-]+$/.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;
}

function asText(report: Report): string {
  const count = (severity: string) => {
    const n = report.problems.filter((problem) => problem.severity === severity).length;
    return `${n} ${severity}${n === 1 ? "" : "s"}`;
  };
  const section = (title: string, lines: string[]) => lines.length ? [title, ...lines, ""] : [];
  const setting = ({ name, value, status, ...place }: Setting) =>
    `  ${name}=${value}  (${formatPlace(place)}${status === "supported" ? "" : `; ${status}`})`;
  return [
    ...section("Settings:", report.settings.map(setting)),
    ...section(
      `Command, in ${report.workingDir}:`,
      report.command.map((argument, i, all) =>
        `  ${shellQuoted(argument)}${i + 1 < all.length ? " \\" : ""}`
      ),
    ),
    ...section("Memory:", report.memory.map((line) => `  ${line}`)),
    ...report.problems.map((problem) => `${problem.severity}: ${formatProblem(problem)}`),
    `${count("error")}, ${count("warning")}.`,
  ].map(printable).join("\n");
}

export function check(config: Config, json: boolean): number {
  const report = reportOn(config);
  writeAll(1, `${json ? JSON.stringify(report, null, 2) : asText(report)}\n`);
  return report.ok ? 0 : 1;
}
