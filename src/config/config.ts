// A whole configuration: what was read, and the folders and environment that follow from it.

import type { Form } from "./form.ts";
import { FileGuard } from "./language/file_guard.ts";
import type { Problems } from "./problem.ts";
import { Properties } from "./properties.ts";
import { Masker } from "./secrets/masker.ts";
import { OPTIONS } from "./table/forms.ts";

export { ARCH } from "./language/built_in_variables.ts";

/** All that a configuration is made from, so that it can be loaded again. */
export interface Invocation {
  /** The wrapper.conf; without one, `args` is a plain command. */
  file: string | undefined;
  overrides: readonly string[];
  /** What followed `--`. */
  args: readonly string[];
  /** Without a file: `args` starts a JVM, which is to be supervised as one. */
  isJava?: boolean;
  /** Without a file: `args` runs as typed, and its JVM is guarded from outside. */
  isWatched?: boolean;
  /** JVM options that `train` adds to record a start. */
  trainingOptions?: readonly string[];
  /** Where relative paths start, if not at the file's folder. */
  binDir?: string;
  /** The folder in which the init was started. */
  folder: string;
  /** `NAME=value` entries. */
  environment: readonly string[];
}

export interface Config {
  form: Form;
  invocation: Invocation;
  /** Absolute. */
  file: string | undefined;
  properties: Properties;
  problems: Problems;
  /** False if the file itself could not be read. */
  complete: boolean;
  workingDir: string;
  /** The child's variables, and the built-in ones that only the configuration sees. */
  variables: ReadonlyMap<string, string>;
  /** The child's `NAME=value` entries. Without a file, only `set.` and secrets change them. */
  environment: readonly string[];
  /** The variables that `set.` lines and secrets set. */
  configured: ReadonlyMap<string, string>;
  /** The built-in variables and the `set.` lines, named as `getProperties` lists them. */
  settings: ReadonlyMap<string, string>;
  /** Knows every sensitive value. */
  masker: Masker;
  /** Reads its files, if the children run as another user who is not root. */
  guard: FileGuard | undefined;
}

export function splitEntry(entry: string): [string, string] {
  const name = entry.split("=", 1)[0];
  return [name, entry.slice(name.length + 1)];
}

export function withVariables(
  environment: readonly string[],
  changes: ReadonlyMap<string, string>,
): string[] {
  const kept = environment.filter((entry) => !changes.has(splitEntry(entry)[0]));
  return kept.concat([...changes].map(([name, value]) => `${name}=${value}`));
}

/** Whether the init has a hand in the JVM's options. Under --watch, a property must ask for that. */
export function addsJvmOptions({ form, properties }: Config): boolean {
  if (!form.watchesJvm) return form.buildsJavaCommand;
  return [...properties.all.values()]
    .some(({ row, pattern }) => row?.forms === OPTIONS || pattern === "wrapper.timezone");
}
