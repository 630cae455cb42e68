// Definitions become typed values. Each is checked once, here, so that reading one cannot fail.

import { RAW_BYTE } from "../os/text.ts";
import type { Form } from "./form.ts";
import type { Definition } from "./language/reader.ts";
import { UNDECODABLE } from "./language/text_file.ts";
import { describeUnset } from "./language/variables.ts";
import { isInFile, type Problem, type Problems, quote } from "./problem.ts";
import { spellingsOf, WHOLE_LIBRARY_PATH } from "./table/aliases.ts";
import { type Classified, classify, fill, suggest } from "./table/names.ts";
import type { Row } from "./table/row.ts";
import { type Name, TABLE, type Table } from "./table/table.ts";
import { boolean, level, type ValueType } from "./values/value_types.ts";

/** Undefined only for a property that has no default. */
export type Value<N extends Name> =
  | (Table[N]["type"] extends ValueType<infer T> ? T : never)
  | (Table[N] extends { default: string } ? never : undefined);

export interface Property extends Definition, Classified {
  value?: unknown;
}

/** Each takes a search of the whole table. Further unknown names get a warning with no guess. */
const MAX_SUGGESTIONS = 100;
const WARNING_LEVEL = "wrapper.property_warning.loglevel";

export class Properties {
  /** By `keyOf` their names, in the order of their first definition. */
  readonly all = new Map<string, Property>();
  /** The entries of each numbered list that count, in order. */
  readonly #lists = new Map<string, Property[]>();
  readonly #form: Form;
  /** The unset variables that have had their warning. */
  readonly #reported = new Set<string>();

  constructor(definitions: Map<string, Definition>, problems: Problems, form: Form) {
    this.#form = form;
    for (const [key, definition] of definitions) {
      this.all.set(key, { ...definition, ...classify(key) });
    }
    const chosen = this.find(WARNING_LEVEL);
    const warningLevel = chosen && level.parse(chosen.text).value;
    let sendsMail: boolean | undefined;
    let suggestionsLeft = MAX_SUGGESTIONS;
    const guess = (key: string) =>
      key.startsWith("wrapper.") && suggestionsLeft-- <= 0 ? undefined : suggest(key);
    for (const [key, property] of this.all) {
      const { row, pattern, refusal } = property;
      // Sample files are full of placeholders for mail, and for a Windows service's name.
      const isInert = key === "wrapper.ntservice.name" ||
        pattern.startsWith("wrapper.event.<event>.email.") && !(sendsMail ??= this.sendsMail);
      if (!row) reportUnused(key, property, problems, guess);
      else if (isInert && !refusal) property.value = parseQuietly(property, row);
      else this.#parse(property, row, problems, warningLevel);
    }
    this.#gatherLists(problems);
  }

  /** Whether mail is switched on for any event. */
  get sendsMail(): boolean {
    return [...this.all.values()].some(({ pattern, text }) =>
      pattern === "wrapper.event.<event>.email" && boolean.parse(text).value
    );
  }

  /** `fills` stand for the name's <n> and <event>. */
  get<N extends Name>(name: N, ...fills: string[]): Value<N> {
    const row = TABLE.get(name)!;
    const value = this.find(name, ...fills)?.value;
    if (value !== undefined) return value as Value<N>;
    const fallback = this.#defaultOf(row);
    return (fallback === "" ? undefined : row.type.parse(fallback).value) as Value<N>;
  }

  /** The definition, under today's name or an old one, if there is one. */
  find(name: Name, ...fills: string[]): Property | undefined {
    const spellings = spellingsOf(name);
    if (!spellings) return this.all.get(fill(name, fills));
    return spellings.map((key) => this.all.get(key)).find((property) => property?.text);
  }

  /** The entries of a numbered list, less the empty and the refused ones. */
  list(name: Name, ...fills: string[]): Property[] {
    return (this.#lists.get(fill(name, fills)) ?? []).filter(({ text, refusal }) =>
      text && !refusal
    );
  }

  #defaultOf(row: Row): string {
    const text = this.#form.defaults.map((field) => row[field]).find(Boolean) ?? row.default ?? "";
    if (!row.stretches || text === "0") return text;
    return String(Math.max(Number(text), this.get("wrapper.init.stop_deadline")));
  }

  #parse(property: Property, row: Row, problems: Problems, level?: Problem["level"]): void {
    const { text, refusal } = property;
    if (refusal) return problems.add("error", property, refusal);
    if (text.includes("\0") || RAW_BYTE.test(text) && isInFile(property)) {
      return problems.add("error", property, UNDECODABLE);
    }
    if (text === "") return;
    const { value, doubt, fatal } = row.type.parse(text);
    property.value = value;
    const unset = property.unset.filter((name) => !name.startsWith("WRAPPER_EVENT_"));
    if (value !== undefined && !doubt && unset.length === 0) return;

    const fallback = `Using the default${this.#defaultOf(row) && `, ${this.#defaultOf(row)}`}.`;
    for (const name of unset) {
      const message = describeUnset(name) + (value === undefined ? ` ${fallback}` : "");
      // One warning names the variable. `check` lists its other uses.
      if (this.#reported.has(name)) problems.add("note", property, message);
      else problems.add("warning", property, message, level);
      this.#reported.add(name);
    }
    if (unset.length > 0) return;
    const invalid = `${quote(text)} is not valid. Allowed: ${row.type.allowed}.`;
    if (fatal) problems.add("error", property, invalid);
    else problems.add("warning", property, `${invalid} ${doubt ?? fallback}`, level);
  }

  #gatherLists(problems: Problems): void {
    const lists = new Map<string, Property[]>();
    const whole = this.all.get(WHOLE_LIBRARY_PATH);
    for (const property of this.all.values()) {
      const { row, pattern, fills } = property;
      if (!row?.isList) continue;
      if (property === whole && whole.text === "") continue;
      if (whole?.text && pattern === whole.pattern && property !== whole) {
        const message =
          `ignored, because ${WHOLE_LIBRARY_PATH} replaces the list. Number that too.`;
        problems.add("warning", property, message);
        continue;
      }
      const name = fill(pattern, fills.slice(0, -1));
      if (!lists.get(name)?.push(property)) lists.set(name, [property]);
    }
    const allowGaps = this.get("wrapper.ignore_sequence_gaps");
    for (const [name, entries] of lists) {
      this.#lists.set(name, inSequence(entries, allowGaps, problems));
    }
  }
}

function parseQuietly({ text }: Property, row: Row): unknown {
  return text === "" || text.includes("\0") ? undefined : row.type.parse(text).value;
}

/** Sorts a list by number, and ends it at the first gap. */
function inSequence(entries: Property[], allowGaps: boolean, problems: Problems): Property[] {
  const numberOf = (property: Property) => property.fills.at(-1)!;
  entries.sort((a, b) => +numberOf(a) - +numberOf(b) || numberOf(a).length - numberOf(b).length);
  let last = 0;
  return entries.filter((entry) => {
    if (allowGaps || +numberOf(entry) <= last + 1) {
      last = +numberOf(entry);
      return true;
    }
    const message = `ignored, because number ${last + 1} is missing. ` +
      "Renumber the list, or set wrapper.ignore_sequence_gaps=TRUE.";
    if (entry.text !== "") problems.add("warning", entry, message);
    return false;
  });
}

function reportUnused(
  key: string,
  property: Property,
  problems: Problems,
  guess: typeof suggest,
): void {
  if (property.status === "no effect") return;
  const warn = (message: string) => problems.add("warning", property, message);
  if (property.status === "unsupported") {
    if (/^(false)?$/i.test(property.text)) return;
    return warn(`not supported, so it has no effect. ${property.reason!.replaceAll("`", "")}`);
  }
  if (property.refusal) problems.add("error", property, property.refusal);
  if (RAW_BYTE.test(property.text)) warn(UNDECODABLE);
  const meant = guess(key);
  if (meant) warn(`unknown property. Did you mean ${meant}?`);
  else if (key.startsWith("wrapper.")) {
    warn("unknown property; only the application can use it. Check its spelling.");
  }
}
