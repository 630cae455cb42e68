// Whether the first word on the command line names a program or a wrapper.conf.

import { isExecutable, stat } from "../os/fs/file_system.ts";
import { readFile } from "../os/fs/files.ts";
import { SystemError } from "../os/libc.ts";
import { findProgram } from "../os/process/spawn.ts";
import { fromBytes } from "../os/text.ts";

const HEAD_BYTES = 4096;
const ELF_MAGIC = "\x7fELF";

/** The name under which to run `word`, or undefined if it is no program. */
export function programNamed(word: string, environment: readonly string[]): string | undefined {
  const here = stat(word);
  if (!here || here.kind === "folder") return isOnPath(word, environment) ? word : undefined;
  // Only a regular file can be looked into and still be read afterwards.
  if (here.kind !== "file" || word.endsWith(".conf") || !holdsProgram(word)) return undefined;
  return word.includes("/") || isOnPath(word, environment) ? word : `./${word}`;
}

function isOnPath(word: string, environment: readonly string[]): boolean {
  try {
    findProgram(word, environment);
    return true;
  } catch (error) {
    if (error instanceof SystemError) return false;
    throw error;
  }
}

function holdsProgram(path: string): boolean {
  let head: Uint8Array;
  try {
    head = readFile(path, HEAD_BYTES - 1);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    // A program can be run without being read, and a wrapper.conf is of no use unread.
    return isExecutable(path);
  }
  const start = String.fromCharCode(...head.subarray(0, ELF_MAGIC.length));
  return start === ELF_MAGIC || start.startsWith("#!") && isScript(fromBytes(head));
}

/** To a wrapper.conf, a `#!` line is a comment, so what follows it decides. */
function isScript(text: string): boolean {
  const [first, ...others] = text.split(/[\r\n]/).map((line) => line.trim());
  const namesInterpreter = /^#!\s*\S*\//.test(first) && !/[/\s]wrapper(-init)?(\s|$)/.test(first);
  if (!namesInterpreter) return false;
  const statement = others.find((line) => /^[^#]/.test(line));
  if (/^((wrapper|set)\.[\w.-]+\s*=|@[a-z]+[.=\s])/i.test(statement ?? "")) return false;
  // A script's comment may look like a directive, as Python's "#encoding=utf-8" does.
  const hasDirective = others.some((line) => /^#(include[\s.]|encoding=)/.test(line));
  return !hasDirective || statement !== undefined && !/^\w+\.[\w.-]+\s*=/.test(statement);
}
