// Tests on a real cgroup v2, in an emulated machine that is booted once for each test file.
// It has BusyBox, `wrapper-init`, `java` with the fixtures on its CLASSPATH, 2 CPUs and 3 GB.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { machineCommand } from "../../scripts/build/vm.ts";
import { BINARY } from "./box.ts";
import { readOrEmpty, Running } from "./process.ts";

/** Emulation is some 20 times slower than the machine under it. */
const PATIENCE_MS = 600_000;
const CGROUPS = "/sys/fs/cgroup";
/** The init's own deadlines, which healthy work could miss here. Not for a plain command. */
export const NO_TIMEOUTS = ["startup", "ping", "shutdown", "jvm_exit"].map((name) =>
  `wrapper.${name}.timeout=0`
);

const quoted = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;

/** A script that runs in the machine. Its `output` has both streams, in whole lines. */
class Job extends Running {
  patience = PATIENCE_MS;
}

class Machine {
  #folder = Deno.makeTempDirSync({ prefix: "wrapper-init-vm-" });
  /** Job 0 is the boot. */
  #jobs = [new Job()];
  #emulator;
  #closed;
  #hasEnded = false;

  async boot() {
    const [program, ...args] = machineCommand(this.#folder, {
      "/init": `${import.meta.dirname}/vm_init.sh`,
      "/usr/local/bin/wrapper-init": BINARY,
      "/opt/fixtures": FIXTURES,
    });
    // The emulator must not outlive a test run that is killed.
    this.#emulator = spawn("setpriv", ["--pdeathsig", "KILL", program, ...args]);
    let errors = "";
    this.#emulator.stderr.on("data", (chunk) => errors += chunk);
    this.#emulator.stdin.on("error", (error) => errors += error.message);
    createInterface({ input: this.#emulator.stdout }).on("line", (line) => {
      const [, id, kind, text] = line.match(/^(\d+) (out|exit) (.*)$/s) ?? [];
      if (kind === "out") this.#jobs[id].output += `${text}\n`;
      if (kind === "exit") this.#jobs[id].code = Number(text);
    });
    this.#closed = new Promise((resolve) => this.#emulator.on("close", resolve)).then(() => {
      this.#hasEnded = true;
      for (const job of this.#jobs.filter(({ code }) => code === undefined)) {
        job.output += errors + readOrEmpty(`${this.#folder}/console`);
        job.code = "the machine ended";
      }
    });
    assert.equal(await this.#jobs[0].exit(), 0, this.#jobs[0].output);
    return this;
  }

  start(script) {
    assert.ok(!this.#hasEnded, "The machine has ended");
    const job = new Job();
    const id = this.#jobs.push(job) - 1;
    this.#emulator.stdin.write(`${id} ${Buffer.from(script).toString("base64")}\n`);
    return job;
  }

  async close() {
    this.#emulator?.kill("SIGKILL");
    await this.#closed;
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

/** What one test has of the machine: a working folder, and a branch of the cgroup tree. */
class Guest {
  #machine;
  #containers = [];

  constructor(machine, name) {
    this.#machine = machine;
    this.dir = `/work/${name}`;
    this.cgroup = `${CGROUPS}/${name}`;
  }

  /** Runs a script in the working folder, outside any container. Returns its output. */
  async sh(script) {
    const job = this.#machine.start(
      `set -eu; mkdir -pm 777 ${this.dir}; cd ${this.dir}\n${script}`,
    );
    assert.equal(await job.exit(), 0, `${script}\n${job.output}`);
    return job.output;
  }

  write(name, content, mode = 0o644) {
    const file = quoted(name);
    return this.sh(`printf %s ${quoted(content)} > ${file}; chmod ${mode.toString(8)} ${file}`);
  }

  async read(name) {
    return Buffer.from(await this.sh(`base64 ${quoted(name)}`), "base64").toString();
  }

  /**
   * Starts the init as PID 1 of a container.
   * - `limits` are written to its cgroup's files, as in `{ "memory.max": "128M" }`.
   * - `parentLimits` go to the cgroup above, as those of a pod do.
   * - `cgroupNamespace: false` lets it see the whole tree, as `--cgroupns=host` does.
   * - `init: []` runs `args` with no init.
   *
   * The result also has `cgroup`, `signal(name)`, `stop()`, and `exec(...argv)`, which returns the output.
   */
  run(args, options = {}) {
    const { limits = {}, parentLimits = {}, cgroupNamespace = true, env = {} } = options;
    const parent = `${this.cgroup}/pod-${this.#containers.length}`;
    const cgroup = `${parent}/container`;
    const writes = (folder, values) =>
      Object.entries(values).map(([file, value]) => `echo ${quoted(value)} > ${folder}/${file}`);
    const remount = `umount ${CGROUPS} && mount -t cgroup2 cgroup2 ${CGROUPS} && exec "$@"`;
    const argv = [
      ...Object.entries(env).map((entry) => entry.join("=")),
      ...["/usr/bin/unshare", "--pid", "--fork", "--mount-proc"],
      ...cgroupNamespace ? ["--cgroup", "sh", "-c", remount, "sh"] : [],
      ...options.init ?? ["wrapper-init"],
      ...args,
    ];
    const container = this.#machine.start([
      `set -eu; mkdir -p ${cgroup}; cd ${this.dir}`,
      ...[CGROUPS, this.cgroup, parent].flatMap((folder) =>
        writes(folder, { "cgroup.subtree_control": "+memory +pids +cpu +cpuset" })
      ),
      ...writes(parent, parentLimits),
      ...writes(cgroup, limits),
      `echo $$ > ${cgroup}/cgroup.procs`,
      `exec env ${argv.map(quoted).join(" ")}`,
    ].join("\n"));
    // The kernel lists the processes in no set order. The init is the one whose inner pid is 1.
    const findInit = `for pid in $(cat ${cgroup}/cgroup.procs); do
      if grep -qs '^NSpid:.*\t1$' /proc/$pid/status; then init=$pid; fi
    done`;
    this.#containers.push(container);
    return Object.assign(container, {
      cgroup,
      signal: (name) => this.sh(`${findInit}; kill -${name} $init`),
      exec: (...argv) =>
        this.sh(`${findInit}; nsenter -t $init -p -m -w ${argv.map(quoted).join(" ")}`),
    });
  }

  async close() {
    await this.sh(`echo 1 > ${this.cgroup}/cgroup.kill`);
    for (const container of this.#containers) await container.exit();
  }

  get transcript() {
    return this.#containers.map(({ output }) => output.slice(-3000)).join("\n--\n");
  }
}

let machine;
let booted;
let tests = 0;

Deno.test.afterAll(() => machine?.close());

/** `body` gets a Guest. */
export function testInVm(name, body) {
  Deno.test({ name, sanitizeOps: false, sanitizeResources: false }, async () => {
    const guest = new Guest(await (booted ??= (machine = new Machine()).boot()), `test-${++tests}`);
    await guest.sh(`mkdir ${guest.cgroup}`);
    try {
      await body(guest);
    } catch (error) {
      if (!error.message.includes("Its output")) console.error(guest.transcript);
      throw error;
    } finally {
      await guest.close();
    }
  });
}
