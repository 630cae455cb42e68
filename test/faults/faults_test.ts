// Drives the binary, as PID 1, through a seeded order of faults. FAULT_SEEDS=FROM-TO picks the seeds.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as fc from "fast-check";
import { spinUntilTermIsSafe } from "../../scripts/build/observe.ts";
import { Box, launcher, main, testOnce } from "../support/box.ts";
import { kill, until } from "../support/process.ts";

const TIMEOUT = 3;
/** Both phases of a stop, the descendants' grace, and the last flush. */
const STOP_BUDGET_MS = 4 * TIMEOUT * 1000;
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

class Trial {
  /** The exit codes that the documentation allows after what has been done so far. */
  codes = new Set();
  sent = [];
  interrupts = 0;
  stuck = false;

  constructor(box, plan) {
    Object.assign(this, { box, plan });
  }

  async start() {
    const { box, plan } = this;
    this.restoreJava();
    box.conf({
      ...plan.bridge ? main(launcher("Simple"), "Chaos") : main("Chaos"),
      "java.command": "./java",
      "java.additional.2": "-XX:TieredStopAtLevel=1",
      "shutdown.timeout": TIMEOUT,
      "jvm_exit.timeout": TIMEOUT,
      "init.descendants.timeout": TIMEOUT,
      "max_failed_invocations": 1000,
      "ping.interval": 0.05,
      "pausable": "TRUE",
      "logfile": "disk/log",
      "java.statusfile": "disk/state",
    });
    const shell = [
      "mkdir disk",
      plan.fullDisk
        ? "mount -t tmpfs -o size=16k none disk; cat /dev/zero > disk/filler 2>&-"
        : ":",
      plan.fileLimit ? `ulimit -n ${plan.fileLimit}` : ":",
      'read; exec "$@" 2>&1 < /dev/null',
    ].join("; ");
    this.init = box.run(["wrapper.conf"], { shell, stdin: "pipe" });
    await until(() => this.init.pid && box.exists("disk"));
    await new Promise((resolve) => this.init.child.stdin.write("\n", resolve));
    spinUntilTermIsSafe(this.init.pid);
    // With few descriptors the init or the JVM may be unable to start, which is a clean failure.
    if (plan.fileLimit) this.codes.add(1);
  }

  restoreJava() {
    fs.renameSync(
      this.box.write("draft", '#!/bin/sh\nexec java "$@"\n', 0o755),
      this.box.path("java"),
    );
  }

  command(text) {
    const mark = `mark${this.sent.length}`;
    this.sent.push(mark);
    this.box.command(`${mark}\n${text}`);
  }

  signalJvm(signal) {
    const pid = this.init.code === undefined && this.init.jvmPid;
    if (pid) kill(pid, signal);
    return pid;
  }
}

const FAULTS = {
  term(trial) {
    trial.codes.add(0);
    trial.init.signal("TERM");
  },
  interrupt(trial) {
    trial.codes.add(++trial.interrupts > 1 ? 1 : 0);
    // A forced stop does not wait for a reader.
    if (trial.interrupts > 1) trial.stuck = true;
    trial.init.signal("INT");
  },
  stop(trial) {
    trial.codes.add(7);
    trial.command("STOP 7");
  },
  restart: (trial) => trial.command("RESTART"),
  pause: (trial) => trial.command("PAUSE"),
  resume: (trial) => trial.command("RESUME"),
  collect: (trial) => trial.command("GC"),
  killJvm: (trial) => trial.signalJvm("KILL") && trial.codes.add(137),
  freezeJvm: (trial) => trial.signalJvm("STOP") && trial.codes.add(1),
  async freezeBoth(trial, milliseconds) {
    const pid = trial.signalJvm("STOP");
    trial.init.signal("STOP");
    await pause(milliseconds);
    trial.init.signal("CONT");
    if (pid) kill(pid, "CONT");
  },
  flood: (trial) => trial.box.write("flood"),
  ebb: (trial) => fs.rmSync(trial.box.path("flood"), { force: true }),
  stall: (trial) => trial.init.child.stdout.pause(),
  read: (trial) => trial.init.child.stdout.resume(),
  loseJava(trial) {
    fs.rmSync(trial.box.path("java"), { force: true });
    // 127 is the shell's, if the script goes between the exec and its reading.
    for (const code of [1, 2, 127]) trial.codes.add(code);
  },
  restoreJava: (trial) => trial.restoreJava(),
  orphans: (trial) =>
    trial.box.finish(trial.init.entering(["sh", "-c", "for i in 1 2 3; do setsid -f true; done"])),
  settle: (trial) =>
    until(() => trial.init.code !== undefined || trial.box.exists("lock"), "", 1000).catch(
      () => {},
    ),
};

const rare = ["term", "interrupt", "interrupt", "stop", "freezeJvm", "loseJava"];
const common = Object.keys(FAULTS).filter((name) => !rare.includes(name));
const delay = fc.constantFrom(0, 0, 1, 3, 10, 30, 60, 100, 200);
const plans = fc.record({
  bridge: fc.constantFrom(true, true, false),
  fullDisk: fc.constantFrom(false, false, true),
  fileLimit: fc.constantFrom(0, 0, 0, 0, 0, 0, 12, 20, 26, 28, 32),
  steps: fc.array(
    fc.tuple(fc.constantFrom(...rare, ...common, ...common, "restart", "settle"), delay),
    { maxLength: 16, size: "max" },
  ),
  ending: fc.tuple(fc.constantFrom("term", "interrupt", "stop"), delay),
  staysStuck: fc.constantFrom(false, false, false, true),
});

async function assertNoZombieStays(init) {
  const zombies = () =>
    init.code === undefined
      ? init.descendants.filter((some) => some.state === "Z" && some.parent === init.pid)
      : [];
  for (const { pid } of zombies()) {
    await until(() => !zombies().some((some) => some.pid === pid), "a zombie to go");
  }
}

function assertNothingLost({ box, init, sent, stuck }) {
  const lines = new Map();
  for (const [, id, number] of init.stdout.matchAll(/^jvm (\d+) *\| line (\d+) of .* length$/gm)) {
    assert.equal(+number, lines.get(id) ?? 0, `a line of JVM ${id} was lost or repeated`);
    lines.set(id, +number + 1);
  }
  const ran = init.stdout.match(/mark\d+/g) ?? [];
  const left = box.read("commands").match(/mark\d+/g) ?? [];
  // What a reader never reads cannot be checked, and is the documented loss.
  if (stuck) return assert.deepEqual(ran, sent.slice(0, ran.length));
  assert.deepEqual([...ran, ...left], sent, "a command was lost or repeated");
  for (const name of fs.readdirSync(box.dir).filter((name) => name.startsWith("progress-"))) {
    const bytes = fs.readFileSync(box.path(name));
    const written = bytes.length ? bytes.readInt32BE() : 0;
    assert.ok((lines.get(name.slice(9)) ?? 0) >= written, `the last lines of ${name} were lost`);
  }
}

async function runSeed(seed) {
  const [plan] = await fc.sample(plans, { seed, numRuns: 1, unbiased: true });
  const trial = new Trial(new Box(), plan);
  try {
    await trial.start();
    const { init, box } = trial;
    for (const [fault, milliseconds] of [...plan.steps, plan.ending]) {
      if (milliseconds) await pause(milliseconds);
      await FAULTS[fault](trial, milliseconds);
      await assertNoZombieStays(init);
    }
    if (plan.staysStuck && init.child.stdout.isPaused()) trial.stuck = true;
    else init.child.stdout.resume();
    // A blocked JVM cannot stop in time.
    if (plan.steps.some(([fault]) => fault === "stall")) trial.codes.add(1);
    await until(
      () => init.child.exitCode !== null || init.child.signalCode,
      "the exit",
      STOP_BUDGET_MS,
    );
    init.child.stdout.resume();
    assert.ok(
      trial.codes.has(await init.exit()),
      `exit code ${init.code} is not one of ${[...trial.codes]}`,
    );
    assert.ok(!box.exists("two-jvms"), "two JVMs ran at once");
    assert.doesNotMatch(init.output, /internal error/i);
    assertNothingLost(trial);
  } catch (error) {
    const log = trial.init?.output.replace(/^.*\| line \d+ of.*\n/gm, "").slice(-1500);
    return `seed ${seed}: ${error.message}\n${JSON.stringify(plan)}\n${log}`;
  } finally {
    await trial.box.close();
  }
}

const [from, to] = (Deno.env.get("FAULT_SEEDS") ?? "1-40").split("-").map(Number);

testOnce(`the init keeps its promises through the faults of seeds ${from} to ${to}`, async () => {
  const failures = [];
  let next = from;
  const worker = async () => {
    while (next <= to) failures.push(await runSeed(next++) ?? []);
  };
  await Promise.all([worker(), worker(), worker()]);
  assert.equal(failures.flat().length, 0, failures.flat().join("\n\n"));
});
