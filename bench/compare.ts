// The same work under each init in turn, so that the machine's moods touch all alike.

import * as samples from "./samples.ts";
import type { Sample } from "./samples.ts";
import { type Init, INITS, median, printTable } from "./subject.ts";

interface Measure {
  title: string;
  /** The init that wrapper-init's figure is divided by. */
  beside?: Init;
}

interface Experiment {
  /** Each init that takes part, and how often it runs in one round. Quick, noisy work runs more. */
  runs: Partial<Record<Init, number>>;
  /** `phase` goes from 0 to 1 over the rounds. */
  sample(init: Init, phase: number): Sample | Promise<Sample>;
  measures: Record<string, Measure>;
}

export const EXPERIMENTS: Record<string, Experiment | Experiment[]> = {
  size: {
    runs: { "wrapper-init": 1, "Tanuki": 1, "tini": 1 },
    sample: samples.size,
    measures: { size: { title: "File (MB)" } },
  },
  launch: {
    runs: { "wrapper-init": 7, "deno run": 1, "Tanuki": 1, "tini": 7 },
    sample: samples.launchAndTerm,
    measures: {
      launch: { title: "Launch to first line (ms)", beside: "tini" },
      term: { title: "TERM to exit (ms)", beside: "tini" },
    },
  },
  jar: {
    runs: { "wrapper-init": 7, "tini": 7 },
    sample: samples.launchFromJar,
    measures: {
      launch: { title: "The same launch from a jar (ms)", beside: "tini" },
    },
  },
  true: {
    runs: { "wrapper-init": 3, "tini": 3 },
    sample: samples.trivial,
    measures: {
      truePid1: { title: "`-- true` in a new namespace (ms)", beside: "tini" },
      trueAlone: { title: "`-- true` alone (ms)", beside: "tini" },
    },
  },
  idle: {
    runs: { "wrapper-init": 1, "Tanuki": 1, "tini": 1 },
    sample: samples.idle,
    measures: {
      stop: { title: "STOP written to exit (ms)", beside: "Tanuki" },
      ownPss: { title: "Idle PSS, init alone (MB)", beside: "Tanuki" },
      pss: { title: "Idle PSS, init and JVM (MB)", beside: "Tanuki" },
      switches: { title: "Idle context switches (/s)", beside: "Tanuki" },
    },
  },
  lines: {
    runs: { "wrapper-init": 2, "deno run": 1, "Tanuki": 1, "tini": 2 },
    sample: samples.filtered,
    measures: {
      lines: { title: "Lines, 5 filters (thousands/s)", beside: "tini" },
    },
  },
  script: {
    runs: { "wrapper-init": 2, "tini": 2 },
    sample: samples.readByScript,
    measures: {
      lines: { title: "The same, read by Python (thousands/s)", beside: "tini" },
    },
  },
  demanding: {
    runs: { "wrapper-init": 1, "tini": 1 },
    sample: samples.demanding,
    measures: {
      manyFilters: { title: "Lines, 50 filters (thousands/s)", beside: "tini" },
      asJson: { title: "Text lines as JSON (thousands/s)", beside: "tini" },
      fromJson: { title: "JSON lines as JSON (thousands/s)", beside: "tini" },
    },
  },
  watch: [{
    runs: { "wrapper-init": 5, "tini": 5 },
    sample: samples.watchedLaunch,
    measures: {
      17: { title: "`--watch`: launch on Java 17 (ms)", beside: "tini" },
      25: { title: "`--watch`: launch on Java 25 (ms)", beside: "tini" },
    },
  }, {
    runs: { "wrapper-init": 1, "tini": 1 },
    sample: samples.watchedWork,
    measures: {
      ownPss: { title: "`--watch`: idle PSS, init alone (MB)" },
      orders: { title: "`--watch`: the application's work (million orders/s)", beside: "tini" },
    },
  }],
  // tini's mask does not show in /proc while it waits for signals, so this method cannot time it.
  early: {
    runs: { "wrapper-init": 1, "deno run": 1 },
    sample: samples.early,
    measures: { window: { title: "Exec until TERM is safe (ms)" } },
  },
};

async function rowsOf(
  { runs, sample, measures }: Experiment,
  rounds: number,
): Promise<(string | number)[][]> {
  const taken = new Map<Init, Sample[]>(INITS.map((init) => [init, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < Math.max(...Object.values(runs)); turn++) {
      for (const init of INITS.filter((init) => turn < (runs[init] ?? 0))) {
        taken.get(init)!.push(await sample(init, (round + 0.5) / rounds));
      }
    }
  }
  return Object.entries(measures).map(([key, { title, beside }]) => {
    const figure = (init: Init) => median(taken.get(init)!.map((one) => one[key])) ?? NaN;
    const ratio = beside ? figure("wrapper-init") / figure(beside) : "";
    return [title, ...INITS.map(figure), beside ?? "", ratio];
  });
}

export async function compare(names: readonly string[], rounds: number): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const name of names) {
    console.error(name);
    for (const experiment of [EXPERIMENTS[name]].flat()) {
      rows.push(...await rowsOf(experiment, rounds));
    }
  }
  printTable([["Measure", ...INITS, "Beside", "Ratio"], ...rows]);
}
