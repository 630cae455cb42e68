// A process under test, as PID 1 of its own namespace unless told otherwise.

import { spawn } from "node:child_process";
import { Buffer } from "node:buffer";
import { descendantsOf, IS_ROOT, UNSHARE, until } from "../../scripts/build/observe.ts";

export { IS_ROOT, readOrEmpty, until } from "../../scripts/build/observe.ts";

export function kill(pid, signal) {
  try {
    process.kill(pid, typeof signal === "number" ? signal : `SIG${signal}`);
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

/** Something that prints and ends. A subclass fills in the fields, and adds `signal`. */
export class Running {
  /** Both streams, in the order of arrival. */
  output = "";
  code = undefined;

  count(pattern) {
    return typeof pattern === "string"
      ? this.output.split(pattern).length - 1
      : this.output.match(new RegExp(pattern, "gm"))?.length ?? 0;
  }

  /** Fails at once if the process ends without having printed it. */
  async waitFor(pattern, times = 1) {
    await this.#wait(() => this.count(pattern) >= times || this.code !== undefined, pattern);
    if (this.count(pattern) < times) {
      throw this.#failure(`It exited (${this.code}) before ${pattern}`);
    }
  }

  async exit() {
    await this.#wait(() => this.code !== undefined, "the exit");
    return this.code;
  }

  async stop(signal = "TERM") {
    await this.signal(signal);
    return this.exit();
  }

  async #wait(condition, what) {
    await until(condition, String(what), this.patience).catch((error) =>
      Promise.reject(this.#failure(error.message))
    );
  }

  #failure(message) {
    return new Error(`${message}. Its output:\n${this.output.slice(-3000)}`);
  }
}

export class TestProcess extends Running {
  #chunks = { stdout: [], stderr: [] };
  #pid;

  constructor(argv, { pid1 = true, cwd, env, stdin = "ignore" } = {}) {
    super();
    this.pid1 = pid1;
    const full = pid1 ? [...UNSHARE, ...argv] : argv;
    this.child = spawn(full[0], full.slice(1), { cwd, env, stdio: [stdin, "pipe", "pipe"] });
    for (const name of ["stdout", "stderr"]) {
      const decoder = new TextDecoder();
      this.child[name].on("data", (chunk) => {
        this.#chunks[name].push(chunk);
        this.output += decoder.decode(chunk, { stream: true });
      });
    }
    this.closed = new Promise((resolve) =>
      this.child.on("close", (code, signal) => resolve(this.code = code ?? signal))
    );
  }

  bytes(stream) {
    return Buffer.concat(this.#chunks[stream]);
  }

  get stdout() {
    return this.bytes("stdout").toString();
  }

  get stderr() {
    return this.bytes("stderr").toString();
  }

  /** Its pid as this namespace sees it. */
  get pid() {
    return this.#pid ??= this.pid1 ? descendantsOf(this.child.pid)[0]?.pid : this.child.pid;
  }

  get descendants() {
    return descendantsOf(this.pid);
  }

  get jvmPid() {
    return this.descendants.find((some) => some.name === "java")?.pid;
  }

  signal(name) {
    if (this.code === undefined) kill(this.pid, name);
  }

  /** A command line that runs `argv` in its namespaces, as `docker exec` does. */
  entering(argv) {
    const user = IS_ROOT ? [] : ["-U", "--preserve-credentials"];
    return ["nsenter", "-t", `${this.pid}`, ...user, "-p", "-m", ...argv];
  }

  async destroy() {
    if (this.code === undefined) {
      // Within a namespace of its own, its descendants die with it.
      if (!this.pid1) descendantsOf(this.child.pid).forEach(({ pid }) => kill(pid, "KILL"));
      this.child.kill("SIGKILL");
    }
    this.child.stdin?.destroy();
    this.child.stdout.resume();
    await this.closed;
  }
}
