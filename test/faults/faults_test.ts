// Drives the binary, as PID 1, through a seeded order of faults. FAULT_SEEDS=FROM-TO picks the seeds.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as fc from "fast-check";
import { procField } from "../../scripts/build/observe.ts";
import { Box, testOnce } from "../support/box.ts";
import { until } from "../support/process.ts";
import { FAULTS } from "./faults.ts";
import { pause, STOP_BUDGET_MS, Trial } from "./trial.ts";
import { WATCH_FAULTS } from "./watch_faults.ts";

const rare = [
  "term",
  "interrupt",
  "interrupt",
  "stop",
  "badStop",
  "hangUp",
  "freezeJvm",
  "loseJava",
];
const common = Object.keys(FAULTS).filter((name) => !rare.includes(name));
const delay = fc.constantFrom(0, 0, 1, 3, 10, 30, 60, 100, 200);
const plans = fc.record({
  bridge: fc.constantFrom(true, true, false),
  forks: fc.constantFrom(false, false, true),
  otherUser: fc.constantFrom(false, false, true),
  mayNotKill: fc.boolean(),
  blockingEvents: fc.constantFrom(false, false, true),
  incidents: fc.constantFrom(false, false, true),
  fullDisk: fc.constantFrom(false, false, true),
  terminal: fc.constantFrom(undefined, undefined, undefined, "own", "foreign"),
  fileLimit: fc.constantFrom(0, 0, 0, 0, 0, 0, 12, 20, 26, 28, 32),
  steps: fc.array(
    fc.tuple(fc.constantFrom(...rare, ...common, ...common, "restart", "settle"), delay),
    { maxLength: 16, size: "max" },
  ),
  ending: fc.tuple(fc.constantFrom("term", "interrupt", "stop"), delay),
  staysStuck: fc.constantFrom(false, false, false, true),
});

/** Every fourth seed runs under --watch, with these in the place of its own steps. */
const watchPlans = fc.record({
  watch: fc.constant(true),
  bridge: fc.constant(false),
  relayed: fc.boolean(),
  fileLimit: fc.constantFrom(0, 0, 0, 0, 0, 26, 28, 32),
  steps: fc.tuple(
    fc.constantFrom("settle", "awaitAttach", "awaitAttach"),
    fc.array(
      fc.tuple(
        fc.oneof(
          fc.constantFrom(...rare, ...common, ...common),
          fc.constantFrom(...Object.keys(WATCH_FAULTS)),
        ),
        delay,
      ),
      { minLength: 3, maxLength: 12, size: "max" },
    ),
  ).map(([first, rest]) => [[first, 0], ...rest]),
});

async function planOf(seed) {
  const draw = async (from) => (await fc.sample(from, { seed, numRuns: 1, unbiased: true }))[0];
  return { ...await draw(plans), ...seed % 4 === 0 && await draw(watchPlans) };
}

const MAX_WATCH_KB = 16 << 10;

function assertUnharmed({ screen, mayHang }) {
  if (!mayHang) assert.doesNotMatch(screen.output, /appears hung/, "a healthy JVM was given up");
  // A stop that is about to fail asks for a dump.
  if (/deadline is near|Shutdown failed|did not exit on request/.test(screen.output)) return;
  assert.ok(!screen.output.includes("Full thread dump"), "a QUIT printed a thread dump");
}

async function assertNoZombieStays(init) {
  const zombies = () =>
    init.code === undefined
      ? init.descendants.filter((some) => some.state === "Z" && some.parent === init.pid)
      : [];
  for (const { pid } of zombies()) {
    await until(() => !zombies().some((some) => some.pid === pid), "a zombie to go");
  }
}

function assertNothingLost({ box, screen, sent, stuck }) {
  const lines = new Map();
  const line = /^(?:jvm \d+ *\| )?line (\d+) of JVM (\d+)'s .* length$/gm;
  for (const [, number, id] of screen.stdout.matchAll(line)) {
    assert.equal(+number, lines.get(id) ?? 0, `a line of JVM ${id} was lost or repeated`);
    lines.set(id, +number + 1);
  }
  const ran = screen.stdout.match(/mark\d+/g) ?? [];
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

function assertReasonKept({ box, init, screen, ownReason, stuck, wasSqueezed }) {
  // The JVM died just as it was written, so it may have come after the init's own.
  if (ownReason === undefined) return;
  const text = box.read("why");
  if (init.code === 0) return assert.equal(text, ownReason || "an earlier run\n");
  assert.ok(text.startsWith(ownReason), `the application's reason was lost: ${text}`);
  // With no descriptor left, a warning is all that it can give.
  const hasWarned = /reason for the exit.*Too many open files/.test(screen.output);
  if (wasSqueezed && (hasWarned || stuck)) return;
  assert.match(text.slice(ownReason.length), new RegExp(`^.*\\(Exit code: ${init.code}\\)\\n$`));
}

async function runSeed(seed) {
  const plan = await planOf(seed);
  const trial = new Trial(new Box(), plan);
  try {
    await trial.start();
    const { init, box } = trial;
    for (const [fault, milliseconds] of [...plan.steps, plan.ending]) {
      if (milliseconds) await pause(milliseconds);
      await (FAULTS[fault] ?? WATCH_FAULTS[fault])(trial, milliseconds);
      if (plan.watch && init.code === undefined) {
        const peak = procField(`${init.pid}/status`, "VmHWM") || 0;
        assert.ok(peak < MAX_WATCH_KB, `the init took ${peak} kB`);
      }
      await assertNoZombieStays(init);
    }
    if (plan.staysStuck && !trial.isReading) trial.stuck = true;
    else trial.setReading(true);
    // A blocked JVM cannot stop in time.
    if (plan.steps.some(([fault]) => fault === "stall")) trial.codes.add(1);
    await until(
      () => init.child.exitCode !== null || init.child.signalCode,
      "the exit",
      STOP_BUDGET_MS,
    );
    await trial.readTheRest();
    assert.ok(
      trial.codes.has(init.code),
      `exit code ${init.code} is not one of ${[...trial.codes]}`,
    );
    assert.ok(!box.exists("two-jvms"), "two JVMs ran at once");
    assert.equal(box.read("victim"), "untouched", "the init wrote through a planted link");
    assert.doesNotMatch(trial.screen.output, /internal error/i);
    if (plan.watch) assertUnharmed(trial);
    assertNothingLost(trial);
    assertReasonKept(trial);
  } catch (error) {
    const log = trial.screen?.output.replace(/^.*\bline \d+ of JVM.*\n/gm, "").slice(-1500);
    return `seed ${seed}: ${error.message}\n${JSON.stringify(plan)}\n${log}`;
  } finally {
    for (const tool of trial.tools) tool.destroy();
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
