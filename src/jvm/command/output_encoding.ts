// The encoding in which the JVM writes its output, where an option makes it differ from the log's.

import type { Config } from "../../config/config.ts";
import { decoderFor } from "../../os/text.ts";
import { javaMajor } from "../runtime/java_runtime.ts";
import { type Command, effectiveOptions, systemProperty } from "./effective_options.ts";
import { isLegacy, localeOf } from "./locale.ts";

/** Java's names that the Encoding Standard spells otherwise. */
const LABELS: Record<string, string> = {
  "cp932": "shift_jis",
  "ms936": "gbk",
  "cp936": "gbk",
  "ms949": "euc-kr",
  "cp949": "euc-kr",
  "ms950": "big5",
  "cp950": "big5",
  "ms874": "windows-874",
  "latin9": "iso-8859-15",
};

/** From Java 18 on, `file.encoding` no longer applies to the standard streams. */
const FIRST_WITH_UTF8_FILES = 18;
const FIRST_WITH_STDOUT_ENCODING = 19;

/** A label for `decoderFor`, or undefined if the output is to pass as it is. */
export function outputEncoding(config: Config, command: Command): string | undefined {
  const { form, properties } = config;
  const isChosen = properties.get("wrapper.jvm.encoding") ??
    properties.get("wrapper.java.encoding");
  if (!form.fromFile && !isChosen) return undefined;
  const options = effectiveOptions(command);
  if (!options.some((option) => option.includes(".encoding="))) return undefined;
  // Whoever chose a legacy locale reads the log in that encoding, and not in UTF-8.
  if (isLegacy(localeOf(command).value)) return undefined;
  const major = javaMajor(config);
  const deciding = major >= FIRST_WITH_STDOUT_ENCODING
    ? ["stdout.encoding", "sun.stdout.encoding"]
    : ["sun.stdout.encoding", ...major < FIRST_WITH_UTF8_FILES ? ["file.encoding"] : []];
  const name = deciding.map((some) => systemProperty(options, some)).find(Boolean);
  return name === undefined ? undefined : labelOf(name);
}

function labelOf(javaName: string): string | undefined {
  const name = javaName.toLowerCase().replaceAll('"', "");
  if (/^(utf-?8|(us-)?ascii|ansi_x3.*)$/.test(name)) return undefined;
  const dashed = name.replace(/^8859/, "iso$&").replaceAll("_", "-");
  const label = [LABELS[name], name, dashed].find((some) => some && decoderFor(some));
  // Triggers and line ends are sought in bytes that are compatible with ASCII.
  return label?.startsWith("utf") ? undefined : label;
}
