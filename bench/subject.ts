// Runs the benchmark's service as PID 1, under one of the inits.

import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { debian } from "../scripts/build/debian.ts";
import { FIXTURES, tanuki } from "../scripts/build/fixtures.ts";
import { descendantsOf, procField, readOrEmpty, UNSHARE, until } from "../scripts/build/observe.ts";
import { ROOT } from "../scripts/build/tools.ts";

export const BINARY = `${ROOT}/dist/wrapper-init`;
const DENO_RUN: string[] = [Deno.execPath(), "run", "-A", "--no-config", `${ROOT}/mod.ts`];
const TINI = `${debian("inits")}/usr/bin/tini`;
export const INITS = ["wrapper-init", "deno run", "Tanuki", "tini"] as const;
export type Init = (typeof INITS)[number];

/** The words that start an init. */
export function programOf(init: Init): string[] {
  if (init === "deno run") return DENO_RUN;
  return [{ "wrapper-init": BINARY, "Tanuki": tanuki().wrapper, "tini": TINI }[init]];
}

const LONG_MS = 900_000;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** None of them matches the flood. The first has wildcards. */
export function filters(count: number): string[] {
  const triggers = [
    'Exception in thread "*" java.lang.OutOfMemoryError',
    "FATAL",
    "Deadlock",
    "Too many open files",
    "Connection refused",
  ];
  return Array.from(
    { length: count },
    (_, i) => `wrapper.filter.trigger.${i + 1}=${triggers[i % 5]}${i < 5 ? "" : i}`,
  )
    .concat("wrapper.filter.allow_wildcards.1=TRUE");
}

export class Subject {
  readonly folder: string = mkdtempSync(`${tmpdir()}/wrapper-init-bench-`);
  launchedAt = NaN;
  /** The text whose first appearance ends the launch. */
  marker = "first line";
  /** Where the service's class is. */
  classpath: string = FIXTURES;
  /** The command that counts a flood's lines. */
  reader = "wc -l";
  firstLine!: Promise<number>;
  exited!: Promise<number>;
  #child!: ChildProcess;
  #counted: Promise<string> | undefined;

  /** Both wrappers get the same file. tini runs the same class with no wrapper. */
  service(init: Init, settings: readonly string[] = [], args: readonly string[] = []): this {
    const { jar, libraries } = tanuki();
    const conf = `${this.folder}/wrapper.conf`;
    writeFileSync(
      conf,
      [
        "wrapper.java.command=java",
        "wrapper.java.mainclass=org.tanukisoftware.wrapper.WrapperSimpleApp",
        `wrapper.java.classpath.1=${jar}`,
        `wrapper.java.classpath.2=${this.classpath}`,
        `wrapper.java.library.path.1=${libraries}`,
        ...["Bench", ...args].map((text, i) => `wrapper.app.parameter.${i + 1}=${text}`),
        `wrapper.working.dir=${this.folder}`,
        "wrapper.commandfile=commands",
        "wrapper.logfile=",
        "wrapper.console.flush=TRUE",
        "wrapper.disable_console_input=TRUE",
        ...settings,
      ].join("\n"),
    );
    const rest = init === "tini" ? ["--", "java", "-cp", this.classpath, "Bench", ...args] : [conf];
    return this.prepare([...programOf(init), ...rest], args.length > 0);
  }

  /** Sets up the namespace, for {@link go}. With `counted`, the output goes down a pipe to the reader. */
  prepare(argv: readonly string[], counted = false): this {
    const gated = [...UNSHARE, "sh", "-c", 'read line; exec "$@" < /dev/null', "sh", ...argv];
    const line = counted ? ["sh", "-c", `"$@" | ${this.reader}`, "sh", ...gated] : gated;
    const child = this.#child = spawn(line[0], line.slice(1), {
      cwd: this.folder,
      stdio: ["pipe", "pipe", "inherit"],
    });
    let output = "";
    this.firstLine = new Promise((resolve) =>
      child.stdout!.on("data", (chunk: Buffer) => {
        output = output.slice(-1000) + chunk;
        if (output.includes(this.marker)) resolve(performance.now());
      })
    );
    this.exited = new Promise((resolve) => child.on("exit", () => resolve(performance.now())));
    if (counted) this.#counted = new Promise((resolve) => child.on("close", () => resolve(output)));
    return this;
  }

  /** Lets the init start. */
  async go(): Promise<this> {
    await until(() => this.pids.length > 0);
    await pause(50);
    this.launchedAt = performance.now();
    await new Promise((resolve) => this.#child.stdin!.end("\n", () => resolve(undefined)));
    return this;
  }

  /** The init, then the processes below it. */
  get pids(): number[] {
    return descendantsOf(this.#child.pid!).filter(({ name }) =>
      !/^(unshare|wc|python3)$/.test(name)
    ).map((
      { pid },
    ) => pid);
  }

  /** The init's peak and present resident megabytes, and its open descriptors. */
  get footprint(): { peak: number; resident: number; descriptors: number } {
    const [pid] = this.pids;
    const [peak, resident] = ["VmHWM", "VmRSS"].map((name) =>
      procField(`${pid}/status`, name) / 1024
    );
    return { peak, resident, descriptors: readdirSync(`/proc/${pid}/fd`).length };
  }

  file(name: string): Promise<string> {
    return until(() => readOrEmpty(`${this.folder}/${name}`), name, LONG_MS);
  }

  /** Waits for the flood's end and stops. Throws unless every line came through. */
  async flood(): Promise<{ lines: number; seconds: number } & Subject["footprint"]> {
    await this.go();
    // Not by `file`: its polling would take processor time from what is measured.
    while (!readOrEmpty(`${this.folder}/flooded`)) await pause(100);
    const [lines, nanoseconds] = (await this.file("flooded")).split(" ").map(Number);
    const footprint = this.footprint;
    await this.stop();
    if (!(Number(await this.#counted) > lines)) throw new Error("Lines were lost");
    return { lines, seconds: nanoseconds / 1e9, ...footprint };
  }

  /** Returns the milliseconds from the request to the exit. */
  async stop(how: "TERM" | "STOP" = "TERM"): Promise<number> {
    const [pid] = this.pids;
    const asked = performance.now();
    if (how === "TERM") Deno.kill(pid, "SIGTERM");
    else writeFileSync(`${this.folder}/commands`, "STOP\n");
    const ended = await this.exited;
    rmSync(this.folder, { recursive: true });
    return ended - asked;
  }
}

export function printTable(rows: readonly (readonly (string | number)[])[]): void {
  const cell = (value: string | number) =>
    typeof value === "string"
      ? value
      : Number.isNaN(value)
      ? "-"
      : value.toLocaleString("en", { maximumSignificantDigits: 3 });
  const [head, ...body] = rows.map((row) => `| ${row.map(cell).join(" | ")} |`);
  console.log([head, `|${" --- |".repeat(rows[0].length)}`, ...body, ""].join("\n"));
}
