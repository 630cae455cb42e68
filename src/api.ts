// The public API. What is exported here keeps working in every later release.

import type { Config } from "./config/config.ts";
import { loadConfig } from "./config/load.ts";
import { formatProblem } from "./config/problem.ts";
import { keyOf } from "./config/table/names.ts";
import { featuresOf } from "./features/list.ts";
import { engine } from "./os/engine.ts";
import { workingFolder } from "./os/fs/file_system.ts";
import { rehearse } from "./supervisor/launch_plan.ts";
import { run } from "./supervisor/run.ts";

/** What the command line would give beside the file. */
export interface LoadOptions {
  /** Properties that no file can change. */
  overrides?: Readonly<Record<string, string>>;
  /** Further arguments for the application. */
  args?: readonly string[];
  /** Where relative paths start; the file's folder by default. */
  binDir?: string;
}

/** A wrapper.conf that has been read and found usable. */
export interface Configuration {
  /** The file's absolute path. */
  readonly file: string;
  /** What is doubtful in it, each as `file:line: property: message`. */
  readonly warnings: readonly string[];
  /** A property's text, variables expanded; undefined if it is not set. Case does not matter. */
  get(name: string): string | undefined;
}

/** Thrown by {@linkcode loadConfiguration}. */
export class ConfigurationError extends Error {
  override readonly name = "ConfigurationError";
  /** Every error, each as `file:line: property: message`. */
  readonly problems: readonly string[];

  /** The message is the problems, one a line. */
  constructor(problems: readonly string[]) {
    super(problems.join("\n"));
    this.problems = problems;
  }
}

const loaded = new WeakMap<Configuration, Config>();

/**
 * Reads a wrapper.conf and checks that it can be launched.
 *
 * @example
 * ```ts ignore
 * const configuration = loadConfiguration("wrapper.conf", {
 *   overrides: { "wrapper.java.maxmemory": "512" },
 * });
 * configuration.get("wrapper.java.maxmemory"); // "512"
 * ```
 *
 * @throws {ConfigurationError} If it has errors.
 */
export function loadConfiguration(file: string, options: LoadOptions = {}): Configuration {
  const entries = (record: object) => Object.entries(record).map((entry) => entry.join("="));
  const config = loadConfig({
    file,
    overrides: entries(options.overrides ?? {}),
    args: options.args ?? [],
    binDir: options.binDir,
    folder: workingFolder(),
    environment: entries(engine.host!.variables()),
  });
  rehearse(config, featuresOf);
  const errors = config.problems.list("error");
  if (errors.length > 0) throw new ConfigurationError(errors.map(formatProblem));
  const configuration: Configuration = {
    file: config.file!,
    warnings: config.problems.list("warning").map(formatProblem),
    get: (name) => config.properties.all.get(keyOf(name))?.text,
  };
  loaded.set(configuration, config);
  return configuration;
}

/**
 * Runs the JVM until the end, and returns the exit code.
 *
 * It takes over the process: it blocks the event loop, changes the working folder, handles every
 * signal, and reaps and ends every child. Call it once, and exit afterwards.
 *
 * @example
 * ```ts ignore
 * Deno.exit(supervise(loadConfiguration("wrapper.conf")));
 * ```
 */
export function supervise(configuration: Configuration): number {
  const config = loaded.get(configuration);
  if (!config) throw new TypeError("Cannot supervise: not a result of loadConfiguration");
  const flags = { group: false, successCodes: [], warnOnReap: false, verbosity: 0 };
  return run(config, { ...flags, rewrites: new Map() }, featuresOf);
}
