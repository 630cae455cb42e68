// What a newcomer types first: `help`, or a command line that was meant for java.

import { quote } from "../config/problem.ts";
import { isExecutable, stat } from "../os/fs/file_system.ts";
import { readFile } from "../os/fs/files.ts";
import { SystemError } from "../os/libc.ts";
import { programNamed } from "./first_word.ts";

const JAVA_OPTION = /^-(jar$|cp$|classpath$|-class-path|-module|m$|server$|ea$|[DX].|javaagent:)/;
/** The init's own flags, properties and verbs, which may come before the mistake. */
const OWN_WORD = /^(-|[^/]+=|(check|console|start|train)$)/;
const ZIP_MAGIC = "PK\x03\x04";

/** Reads `help`, `-help`, `version` and `-version` as flags, unless a file or a program is meant. */
export function withFlagSpelt(args: string[], environment: readonly string[]): string[] {
  const name = /^-?(help|version)$/.exec(args[0] ?? "")?.[1];
  const isFlag = name && stat(args[0])?.kind !== "file" && !programNamed(args[0], environment);
  return isFlag ? [`--${name}`] : args;
}

/** Undefined unless the words, past the init's own, are java's arguments with no `java` before them. */
export function adviceForJavaWords(words: readonly string[]): string | undefined {
  const at = words.findIndex((word) => JAVA_OPTION.test(word) || !OWN_WORD.test(word));
  if (at < 0) return undefined;
  const [first, ...others] = words.slice(at);
  const advise = (what: string, ...start: string[]) => {
    // A system property's value may be a secret.
    const shown = [...start, ...others].map((word) => word.replace(/=.*/s, "=..."));
    return `${quote(first)} is ${what}. Run: wrapper-init --jvm -- java ${shown.join(" ")}`;
  };
  if (JAVA_OPTION.test(first)) return advise("an option of java's", first);
  if (stat(first) ? isZip(first) : /\.[jw]ar$/i.test(first)) return advise("a jar", "-jar", first);
  if (!/(^|\/)[A-Z]\w*\.(java|class)$/.test(first)) return undefined;
  return advise("for java to run", first.replace(/\.class$/, ""));
}

/** The same for a command. With binfmt_misc, the kernel can run an executable jar. */
export function adviceForCommand(words: readonly string[]): string | undefined {
  const [program] = words;
  const mayRun = isExecutable(program) || !JAVA_OPTION.test(program) && !stat(program);
  return mayRun ? undefined : adviceForJavaWords(words);
}

function isZip(path: string): boolean {
  try {
    // Only a regular file can be looked into and still be read afterwards.
    if (stat(path)?.kind !== "file") return false;
    return String.fromCharCode(...readFile(path, 0).subarray(0, ZIP_MAGIC.length)) === ZIP_MAGIC;
  } catch (error) {
    if (error instanceof SystemError) return false;
    throw error;
  }
}
