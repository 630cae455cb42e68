// The same service under each init, in turn.

import { readdirSync, statSync } from "node:fs";
import { procField, spinUntilTermIsSafe, until } from "../scripts/build/observe.ts";
import {
  BINARY,
  DENO_RUN,
  filters,
  type Init,
  INITS,
  median,
  pause,
  printTable,
  Subject,
  TINI,
} from "./subject.ts";

/** Past every start-up wait. */
const SETTLE_MS = 4000;
/** Two whole periods of the pings and of the command file's polling. */
const IDLE_MS = 10_000;
const POLL_PERIOD_MS = 5000;

/** Each measure, and its target as a ratio to Tanuki. */
const MEASURES = {
  launch: ["Launch to first line (ms)", "≤ 0.25"],
  term: ["TERM to exit (ms)", "≤ 0.05"],
  stop: ["STOP written to exit (ms)", "≤ 0.02"],
  lines: ["Lines relayed (thousands/s)", "≥ 20"],
  pss: ["Idle PSS, init and JVM (MB)", "≤ 1.15"],
  switches: ["Idle context switches (/s)", "≤ 0.1"],
  ownPss: ["Idle PSS, init alone (MB)", ""],
  window: ["Exec until TERM is safe (ms)", ""],
} as const;

type Sample = Partial<Record<keyof typeof MEASURES, number>>;

/** By thread, since a thread that ends takes its count with it. */
function contextSwitches(pid: number): Map<string, number> {
  return new Map(
    readdirSync(`/proc/${pid}/task`).map((task) => {
      const count = (kind: string) =>
        procField(`${pid}/task/${task}/status`, `${kind}_ctxt_switches`) || 0;
      return [task, count("voluntary") + count("nonvoluntary")];
    }),
  );
}

async function idle(init: Init): Promise<Sample> {
  const subject = await new Subject().service(init).go();
  const launch = await subject.firstLine - subject.launchedAt;
  await pause(SETTLE_MS);
  const { pids } = subject;
  const before = contextSwitches(pids[0]);
  await pause(IDLE_MS);
  const switches = [...contextSwitches(pids[0])]
    .reduce((sum, [task, count]) => sum + count - (before.get(task) ?? 0), 0) / (IDLE_MS / 1000);
  const each = pids.map((pid) => procField(`${pid}/smaps_rollup`, "Pss") / 1024);
  return {
    launch,
    switches,
    ownPss: each[0],
    pss: each.reduce((a, b) => a + b),
    term: await subject.stop(),
  };
}

/** `phase` spreads the rounds evenly over Tanuki's polling period. */
async function commanded(init: Init, phase: number): Promise<Sample> {
  if (init === "tini") return {};
  const subject = await new Subject().service(init).go();
  const launch = await subject.firstLine - subject.launchedAt;
  await pause(SETTLE_MS + phase * POLL_PERIOD_MS);
  return { launch, stop: await subject.stop("STOP") };
}

async function flooded(init: Init): Promise<Sample> {
  const { lines, seconds } = await new Subject().service(init, filters(5), ["3s"]).flood();
  return { lines: lines / seconds / 1000 };
}

async function early(init: Init): Promise<Sample> {
  // tini's mask does not show in /proc while it waits for signals, so this method cannot time it.
  if (init === "Tanuki" || init === "tini") return {};
  const argv = init === "deno run" ? DENO_RUN : [BINARY];
  const subject = new Subject().prepare([...argv, "--", "sleep", "100"]);
  const pid = await until(() => subject.pids[0]);
  await subject.go();
  const window = spinUntilTermIsSafe(pid);
  await until(() => subject.pids.length > 1);
  await subject.stop();
  return { window };
}

export async function compare(rounds: number): Promise<void> {
  const samples = new Map<Init, Sample[]>(INITS.map((init) => [init, []]));
  for (let round = 0; round < rounds; round++) {
    for (const init of INITS) {
      console.error(`round ${round + 1} of ${rounds}: ${init}`);
      const phase = (round + 0.5) / rounds;
      samples.get(init)!.push(
        await idle(init),
        await commanded(init, phase),
        await flooded(init),
        await early(init),
      );
    }
  }
  const rows = Object.entries(MEASURES).map(([key, [title, target]]) => {
    const medians = INITS.map((init) =>
      median(samples.get(init)!.flatMap((sample) => sample[key as keyof Sample] ?? [])) ?? NaN
    );
    return [title, ...medians, target ? medians[0] / medians[INITS.indexOf("Tanuki")] : "", target];
  });
  printTable([["Measure", ...INITS, "Ratio to Tanuki", "Target"], ...rows]);
  console.log(
    `The binary is ${Math.round(statSync(BINARY).size / 2 ** 20)} MB; tini is ${
      Math.round(statSync(TINI).size / 1024)
    } kB.\n`,
  );
}
