// The language of wrapper.conf: lines, includes and `set.` become definitions and variables.

import { realPath } from "../../os/fs/file_system.ts";
import { resolve } from "../../os/fs/paths.ts";
import { RAW_BYTE } from "../../os/text.ts";
import { COMMAND_LINE, isInFile, type Place, Problems, PROPERTIES_VARIABLE } from "../problem.ts";
import { includeMistake, reportStrayLine } from "../review/typing_mistakes.ts";
import { MASK } from "../secrets/secret_forms.ts";
import { keyOf } from "../table/names.ts";
import { TABLE } from "../table/table.ts";
import { serviceVariables } from "./built_in_variables.ts";
import { applyDirective, type Directives, reportRedefinition } from "./directives.ts";
import { MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_TOTAL_BYTES } from "./limits.ts";
import { wordsOfVariable } from "./properties_variable.ts";
import {
  type FileReader,
  readTextFile,
  stripComment,
  UNDECODABLE,
  type Unreadable,
} from "./text_file.ts";
import { countMasks, Expander, type Expansion, finishText, literal } from "./variables.ts";

export interface Definition extends Place, Expansion {
  /** As it was written. */
  name: string;
  /** How many includes lead to its file. */
  depth: number;
}

export interface Sources {
  /** An absolute path. */
  file: string | undefined;
  /** `name=value` each. */
  overrides: readonly string[];
  /** Where relative includes start. */
  base: string;
  environment: ReadonlyMap<string, string>;
  /** Reads each file, if that is not simply done with the init's rights. */
  read?: FileReader;
}

export interface Reading {
  /** By {@link keyOf} their names. */
  definitions: Map<string, Definition>;
  /** The `set.` lines that count, by variable. Their text is not finished. */
  variables: Map<string, Definition>;
  problems: Problems;
  /** False if the main file could not be read. */
  complete: boolean;
}

/** Where the reader is, and the rules that hold there. */
interface Position {
  at: Place;
  /** The real paths of this file and of those that include it. */
  files: readonly string[];
  directives: Directives;
}

const START: Position = {
  at: COMMAND_LINE,
  files: [],
  directives: { expandsVariables: true, requiresIncludes: false, overwriteIsFatal: false },
};

/** Reads twice if need be: the first pass finds the variables that are used before they are set. */
export function readDefinitions(sources: Sources): Reading {
  const first = new Pass(sources, new Map());
  const later = serviceVariables((key) => first.definitions.get(key)?.text);
  for (const name of later.keys()) if (sources.environment.has(name)) later.delete(name);
  for (const [name, { text }] of first.variables) later.set(name, text);
  if (![...first.usedEarly].some((name) => later.has(name))) return first;
  return new Pass(sources, later);
}

class Pass implements Reading {
  readonly definitions = new Map<string, Definition>();
  readonly variables = new Map<string, Definition>();
  readonly problems = new Problems();
  readonly complete: boolean = true;
  /** The variables that were used before any line had set them. */
  readonly usedEarly = new Set<string>();
  readonly #sources: Sources;
  readonly #later: ReadonlyMap<string, string>;
  readonly #expander = new Expander();
  /** The names that the command line or the variable gave, which no file can change. */
  readonly #fixed = new Map<string, Place>();
  #bytes = 0;
  #includes = 0;

  constructor(sources: Sources, later: ReadonlyMap<string, string>) {
    this.#sources = sources;
    this.#later = later;
    for (const override of sources.overrides) this.#define(override, START);
    const variable = sources.environment.get(PROPERTIES_VARIABLE.file);
    for (const word of variable ? wordsOfVariable(variable, this.problems) : []) {
      this.#define(word, { ...START, at: PROPERTIES_VARIABLE });
    }
    if (sources.file === undefined) return;
    const failure = this.#readFile(sources.file, START);
    if (!failure) return;
    this.complete = false;
    const message = `cannot read the configuration file: ${failure.cause}. Check the path.`;
    this.problems.add("error", { file: sources.file }, message);
  }

  /** `key` names what is being defined: a property, or `set.` and a variable. */
  #expand(text: string, { directives }: Position, key = ""): Expansion {
    if (!text.includes("%")) return { text, unset: [] };
    if (!directives.expandsVariables) return { text: literal(text), unset: [] };
    const expansion = this.#expander.expand(text, (name) => {
      // In a variable's own definition its old value is meant, never its later one.
      const isEarly = key !== `set.${name}` && !this.variables.has(name);
      if (isEarly) this.usedEarly.add(name);
      const later = isEarly ? this.#later.get(name) : undefined;
      const set = this.variables.get(name)?.text ?? later;
      const inherited = this.#sources.environment.get(name);
      if (set !== undefined || !TABLE.get(key)?.unsetIsEmpty) return set ?? inherited;
      if (inherited !== undefined) return literal(finishText(inherited));
      // The JVM has patterns of its own, such as gc-%p-%t.log.
      return /^(?!WRAPPER_)[A-Z_][A-Z_\d]+$/.test(name) ? "" : undefined;
    });
    return TABLE.get(key)?.unsetIsEmpty ? { ...expansion, unset: [] } : expansion;
  }

  #readFile(file: string, from: Position): Unreadable | void {
    const text = readTextFile(file, this.problems, this.#sources.read);
    if ("cause" in text) return text;
    const real = realPath(file) ?? file;
    const refuse = (cause: string) => ({ missing: false, cause });
    if (from.files.includes(real)) return refuse("it includes itself, directly or through others");
    if (from.files.length > MAX_INCLUDE_DEPTH) {
      return refuse(`includes nest more than ${MAX_INCLUDE_DEPTH} deep`);
    }
    this.#bytes += text.size;
    const files = [...from.files, real];
    let { directives } = from;
    text.lines.forEach((line, index) => {
      // Most lines of a real file are comments.
      if (line === "" || line[0] === "#" && !/^#(include|properties\.|variables\.)/i.test(line)) {
        return;
      }
      const at = { file, line: index + 1 };
      const here = { at, files, directives };
      if (line[0] !== "#" && line[0] !== "@") return this.#define(stripComment(line), here, line);
      const include = line.match(/^[#@]include(\.required)?\s+(.*)$/s);
      if (include) this.#include(include[2], !!include[1] || directives.requiresIncludes, here);
      else directives = applyDirective(line, directives, at, this.problems);
    });
  }

  #include(path: string, required: boolean, here: Position): void {
    const { at } = here;
    if (++this.#includes > MAX_INCLUDES || this.#bytes > MAX_TOTAL_BYTES) {
      const limits = `${MAX_INCLUDES} files or ${MAX_TOTAL_BYTES >> 20} MiB`;
      return this.problems.add("error", at, `the includes pass ${limits}. Include less.`);
    }
    const { text, refusal } = this.#expand(path, here);
    if (refusal) return this.problems.add("error", at, refusal);
    const file = resolve(this.#sources.base, finishText(text).replaceAll("\\", "/"));
    const failure = this.#readFile(file, here);
    if (!failure) return;
    if (failure.missing && !required) {
      const mistake = includeMistake(path);
      const message = `the optional include ${file} does not exist.${mistake ? ` ${mistake}` : ""}`;
      return this.problems.add(mistake ? "warning" : "note", at, message);
    }
    // Tanuki skips an optional file that it may not open; that deserves a word, not a refusal.
    const harmless = !required && /^Permission|too long|regular file/.test(failure.cause);
    const message = `cannot include ${file}: ${failure.cause}. Correct or remove this line.`;
    this.problems.add(harmless ? "warning" : "error", at, message);
  }

  /** `raw` is the line with its comment. */
  #define(line: string, here: Position, raw = line): void {
    const { at } = here;
    const equals = line.indexOf("=");
    const name = line.slice(0, Math.max(0, equals)).trim();
    const isStray = name === "" || /\s/.test(name);
    if (isStray || /^(include$|-)/i.test(name)) reportStrayLine(line, at, this.problems);
    if (isStray) return;
    const [, kind, variable] = name.match(/^(set\.(?:default\.)?)(.+)$/i) ?? [];
    const isDefault = kind?.length > "set.".length;
    const key = variable === undefined ? keyOf(name) : `set.${variable}`;
    const earlier = variable === undefined
      ? this.definitions.get(key)
      : this.variables.get(variable);
    const fixedAt = this.#fixed.get(key);
    // Within the variable the last word wins, so that a script can append to it.
    if (fixedAt && (fixedAt !== at || at === COMMAND_LINE)) {
      const source = fixedAt === COMMAND_LINE ? "the command line" : fixedAt.file;
      const severity = at === COMMAND_LINE ? "warning" : "note";
      return this.problems.add(severity, { ...at, name }, `${source} has already set it.`);
    }
    if (isDefault && (earlier || this.#sources.environment.has(variable))) return;
    if (!isInFile(at)) this.#fixed.set(key, at);
    const expansion = cutMask(raw, line) ??
      this.#expand(line.slice(equals + 1).trim(), here, key);
    const definition = { ...at, name, depth: here.files.length, ...expansion };
    if (earlier) reportRedefinition(earlier, definition, here.directives, this.problems);
    if (variable !== undefined) return this.#set(variable, definition);
    this.definitions.set(key, { ...definition, text: finishText(definition.text) });
  }

  #set(variable: string, definition: Definition): void {
    const { text, refusal, unset, sensitive } = definition;
    if (refusal) this.problems.add("error", definition, refusal);
    else if (unset.includes(variable)) {
      const message = `${variable} refers to itself but has no earlier value. Give it one.`;
      this.problems.add("warning", definition, message);
    }
    if (text.includes("\0") || RAW_BYTE.test(text) && isInFile(definition)) {
      this.problems.add("error", definition, UNDECODABLE);
    }
    if (sensitive?.length) {
      const message = "a variable cannot hold a masked value. " +
        `Put the value in a file, and name that in wrapper.init.secret.${variable}.`;
      this.problems.add("error", definition, message);
    }
    this.variables.set(variable, sensitive?.length ? { ...definition, text: MASK } : definition);
  }
}

/** A "#" inside %text|mask% would start a comment, and leave the secret's first part unmasked. */
function cutMask(raw: string, kept: string): Expansion | undefined {
  const isCut = raw !== kept && countMasks(raw) > countMasks(kept);
  if (!isCut || !/%[^%\s#]*#[^%]*\|mask%/i.test(raw)) return undefined;
  return { text: MASK, unset: [], refusal: "a '#' cuts the masked text short. Write it as '##'." };
}
