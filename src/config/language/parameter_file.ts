// wrapper.java.additional_file and wrapper.app.parameter_file, in the forms of Tanuki 3.5 and 3.6.

import { resolve } from "../../os/fs/paths.ts";
import { RAW_BYTE, replaceEach } from "../../os/text.ts";
import type { Config } from "../config.ts";
import type { Place, Problems } from "../problem.ts";
import { mistakesIn } from "../review/typing_mistakes.ts";
import { admitSensitive } from "../secrets/sensitive.ts";
import { readTextFile, stripComment, UNDECODABLE } from "./text_file.ts";
import { describeUnset, Expander, finishText } from "./variables.ts";

/** An argument as it was written, and whether its quotes are to go. */
export interface Argument extends Place {
  name?: string;
  text: string;
  strip: boolean;
  /** The parts of `text` that were marked as sensitive. */
  sensitive?: readonly string[];
}

/** The argument as the JVM is to get it. */
export function unquoted(argument: Argument): Argument {
  if (!argument.strip) return argument;
  return {
    ...argument,
    text: replaceEach(argument.text, /\\(["\\])|"/g, ([, escaped = ""]) => escaped),
    strip: false,
  };
}

/** The entries of the numbered list that a parameter file continues. */
export function numbered(
  { properties }: Config,
  list: "wrapper.java.additional" | "wrapper.app.parameter",
): (Argument & { number: string })[] {
  return properties.list(`${list}.<n>`).map((entry) => ({
    ...entry,
    number: entry.fills[0],
    strip: properties.get(`${list}.<n>.quotable`, ...entry.fills) ||
      (properties.get(`${list}.<n>.stripquotes`, ...entry.fills) ??
        properties.get(`${list}.default.stripquotes`)),
  }));
}

/** Splits at spaces outside quotes, and keeps the quotes. */
function splitWords(line: string): string[] {
  const words = [""];
  let quoted = false;
  for (let i = 0; i < line.length; i++) {
    if (!quoted && (line[i] === " " || line[i] === "\t")) words.push("");
    else {
      const isEscape = line[i] === "\\" && (line[i + 1] === '"' || line[i + 1] === "\\");
      if (line[i] === '"') quoted = !quoted;
      words[words.length - 1] += isEscape ? line[i++] + line[i] : line[i];
    }
  }
  return words.filter(Boolean);
}

export function readParameterFile(
  config: Config,
  name: "wrapper.java.additional_file" | "wrapper.app.parameter_file",
  problems: Problems,
): Argument[] {
  const { properties, workingDir, variables } = config;
  const path = properties.get(name);
  if (path === undefined) return [];
  const file = resolve(workingDir, path);
  const content = readTextFile(file, problems, config.guard?.read);
  if ("cause" in content) {
    const optional = content.missing && !properties.get(`${name}.required`);
    const remedy = optional ? "" : ` Correct the path, or set ${name}.required=FALSE.`;
    const message = `cannot read ${file}: ${content.cause}.${remedy}`;
    problems.add(optional ? "note" : "error", properties.find(name)!, message);
    return [];
  }
  // The properties tell the two forms apart where they can; then the encoding line, which 3.6
  // starts with @ and older versions with #.
  const quotable = properties.get(`${name}.quotable`);
  const stripquotes = properties.get(`${name}.stripquotes`);
  const guessed = quotable === undefined && stripquotes === undefined;
  const split = quotable ?? (!guessed || content.directive !== "@");
  const strip = quotable ?? stripquotes ?? false;
  const expander = new Expander();

  return content.lines.flatMap((raw, index) => {
    const at = { file, line: index + 1 };
    const line = /^@encoding\s*=/i.test(raw) ? "" : stripComment(raw);
    if (line === "") return [];
    if (RAW_BYTE.test(line) || line.includes("\0")) problems.add("error", at, UNDECODABLE);
    const expand = (source: string) => {
      const { text, unset, refusal, sensitive } = expander.expand(
        source,
        (name) => variables.get(name),
      );
      if (refusal) problems.add("error", at, refusal);
      if (unset.length > 0) problems.add("warning", at, describeUnset(unset[0]));
      if (sensitive?.length) admitSensitive(config, { ...at, sensitive }, problems);
      const mistakes = mistakesIn(name.replace("_file", ".<n>"), config.masker.known(text), false);
      for (const message of mistakes) problems.add("warning", at, message);
      return { ...at, text: finishText(text), strip, sensitive };
    };
    const words = splitWords(line);
    const doubtful = split ? content.directive === undefined : words.slice(1).some(isOption);
    if (guessed && words.length > 1 && doubtful) {
      const reading = split ? "several arguments" : "one argument";
      const other = split ? "FALSE" : "TRUE";
      const message = `read as ${reading}. If that is wrong, set ${name}.quotable=${other}.`;
      problems.add("warning", at, message);
    }
    return (split ? words : [line]).map(expand);
  });
}

/** For `check`. Such a file works, so a launch says nothing. */
export function checkEncodingLines(config: Config): void {
  const { properties, workingDir, guard, problems } = config;
  for (const name of ["wrapper.java.additional_file", "wrapper.app.parameter_file"] as const) {
    const path = properties.get(name);
    if (path === undefined) continue;
    const file = resolve(workingDir, path);
    const content = readTextFile(file, problems, guard?.read);
    if ("cause" in content || content.directive !== undefined) continue;
    const message = "it has no encoding line. If it is UTF-8, begin it with #encoding=UTF-8.";
    problems.add("warning", { file }, message);
  }
}

export function isOption(text: string): boolean {
  return text.startsWith("-") || text.startsWith('"-');
}
