// The Spring Boot service in a memory cgroup and a network namespace of its own, under wrk's load.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { promisify } from "node:util";
import { debian } from "../scripts/build/debian.ts";
import { MemoryCgroup } from "../scripts/build/memory_cgroup.ts";
import { UNSHARE, until } from "../scripts/build/observe.ts";

const URL = "http://127.0.0.1:8080";
/** As many as Tomcat has threads, each of which takes memory outside the heap. */
const MOST_CONNECTIONS = 200;
const PATIENCE_MS = 600_000;

type Ending = "OutOfMemoryError" | "killed by the kernel" | "exited";

/**
 * The first option prints the heap's size. With the others the JVM itself tells of its first
 * OutOfMemoryError, which Java code may lack the memory to print. No dump is written.
 */
export const TELLING_OPTIONS: readonly string[] = [
  "-XX:+PrintFlagsFinal",
  "-XX:+HeapDumpOnOutOfMemoryError",
  "-XX:HeapDumpPath=/dev/null",
];

export class LimitedService {
  readonly #cgroup: MemoryCgroup;
  readonly #tools = debian({
    name: "wrk",
    packages: ["wrk=4.1.0-*", "busybox-static=1:1.35.0-*"],
    dependencies: true,
  });
  readonly #child: ChildProcess;
  #output = "";
  #hasExited = false;

  constructor(megabytes: number, argv: readonly string[]) {
    this.#cgroup = new MemoryCgroup(megabytes);
    const setUp = ["sh", "-c", '"$0" ip link set lo up && exec "$@"', `${this.#tools}/bin/busybox`];
    this.#child = spawn("unshare", [
      "--net",
      ...setUp,
      ...this.#cgroup.entering,
      ...UNSHARE,
      ...argv,
    ]);
    for (const stream of [this.#child.stdout!, this.#child.stderr!]) {
      stream.on("data", (chunk: Buffer) => this.#output += chunk);
    }
    this.#child.on("close", () => this.#hasExited = true);
  }

  async started(): Promise<void> {
    const isSettled = () => this.#output.includes("Started Application") || this.#hasExited;
    await until(isSettled, "the service", PATIENCE_MS);
    if (this.#hasExited) {
      throw new Error(`The service did not start:\n${this.#output.slice(-2000)}`);
    }
  }

  get heapMegabytes(): number {
    return Number(this.#output.match(/ MaxHeapSize += (\d+)/)?.[1]) / 2 ** 20;
  }

  get peakMegabytes(): number {
    return this.#cgroup.peakMegabytes;
  }

  /** Good answers per second. */
  async load(seconds: number, connections = MOST_CONNECTIONS): Promise<number> {
    const options = ["-t1", `-c${connections}`, `-d${seconds}`, "--timeout", "60"];
    const report = await this.#client("usr/bin/wrk", ...options, `${URL}/orders`);
    const figure = (pattern: RegExp) => Number(report.match(pattern)?.[1] ?? 0);
    const badShare = figure(/Non-2xx.*: (\d+)/) / figure(/(\d+) requests in/) || 0;
    return figure(/Requests\/sec: +([\d.]+)/) * (1 - badShare);
  }

  /** Starts all of Tomcat's threads, and leaks until the heap is full. Then it ends the service. */
  async fillHeap(): Promise<Ending> {
    const ending = (): Ending | undefined => {
      if (this.#cgroup.hasKilled) return "killed by the kernel";
      if (this.#output.includes("OutOfMemoryError: Java heap")) return "OutOfMemoryError";
      return this.#hasExited ? "exited" : undefined;
    };
    await this.load(1);
    this.#client("bin/busybox", "wget", "-qO-", `${URL}/leak`);
    await until(ending, "the end of the heap", PATIENCE_MS);
    // A JVM that has thrown the error can still be killed as it goes on.
    await this.load(1);
    // Left alone, it would collect without end, and slow the others.
    this.#child.kill("SIGKILL");
    return ending()!;
  }

  async close(): Promise<void> {
    this.#child.kill("SIGKILL");
    await this.#cgroup.remove();
  }

  /** Its output, which is empty if the service is dead. */
  async #client(program: string, ...args: string[]): Promise<string> {
    if (this.#hasExited) return "";
    const env = { ...process.env, LD_LIBRARY_PATH: `${this.#tools}/usr/lib/x86_64-linux-gnu` };
    const argv = ["-t", `${this.#child.pid}`, "--net", `${this.#tools}/${program}`, ...args];
    return await promisify(execFile)("nsenter", argv, { env }).then(
      ({ stdout }) => stdout,
      () => "",
    );
  }
}
