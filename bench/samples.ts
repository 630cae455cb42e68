// One run of each experiment under one init.

import { readdirSync, statSync } from "node:fs";
import { FIXTURES } from "../scripts/build/fixtures.ts";
import { runtimes } from "../scripts/build/jdks.ts";
import {
  procField,
  readOrEmpty,
  spinUntilTermIsSafe,
  UNSHARE,
  until,
} from "../scripts/build/observe.ts";
import { ROOT, run } from "../scripts/build/tools.ts";
import { filters, type Init, pause, programOf, Subject } from "./subject.ts";

/** Figures by the name of their measure. */
export type Sample = Record<string, number>;

/** Past every start-up wait, Tanuki's included. */
const SETTLE_MS = 4000;
/** Enough for the JVM's compilers to fall quiet. */
const SHORT_SETTLE_MS = 700;
/** Two whole periods of the pings and of the command file's polling. */
const IDLE_MS = 10_000;
const POLL_PERIOD_MS = 5000;
const RUNS_OF_TRUE = 20;
/** Takes in the init's attaching, and the next ping. */
const WORK_MS = 5500;

export function size(init: Init): Sample {
  return { size: statSync(programOf(init)[0]).size / 1e6 };
}

export async function launchAndTerm(init: Init): Promise<Sample> {
  const subject = await new Subject().service(init).go();
  const launch = await subject.firstLine - subject.launchedAt;
  await pause(init === "Tanuki" ? SETTLE_MS : SHORT_SETTLE_MS);
  return { launch, term: await subject.stop() };
}

/** Opening its first jar takes a JVM some time, which a service in a class folder never spends. */
export async function launchFromJar(init: Init): Promise<Sample> {
  const subject = new Subject();
  subject.classpath = `${subject.folder}/service.jar`;
  run(["jar", "cf", subject.classpath, "-C", FIXTURES, "Bench.class"]);
  await subject.service(init).go();
  const launch = await subject.firstLine - subject.launchedAt;
  await pause(SHORT_SETTLE_MS);
  await subject.stop();
  return { launch };
}

/** Once with the making of a PID namespace, and once with nothing but the init. */
export function trivial(init: Init): Sample {
  const timed = (argv: readonly string[]) => {
    const script = `start=$EPOCHREALTIME; for i in {1..${RUNS_OF_TRUE}}; do "$@" || exit; done
      echo $start $EPOCHREALTIME`;
    const [start, end] = run(["env", "LC_ALL=C", "bash", "-c", script, "bash", ...argv]).split(" ")
      .map(Number);
    return 1000 * (end - start) / RUNS_OF_TRUE;
  };
  const argv = [...programOf(init), "-s", "--", "true"];
  return { truePid1: timed([...UNSHARE, ...argv]), trueAlone: timed(argv) };
}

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

/** `phase` spreads the rounds' STOP evenly over Tanuki's polling period. */
export async function idle(init: Init, phase: number): Promise<Sample> {
  const subject = await new Subject().service(init).go();
  await subject.firstLine;
  await pause(SETTLE_MS);
  const { pids } = subject;
  const before = contextSwitches(pids[0]);
  await pause(IDLE_MS);
  const switches = [...contextSwitches(pids[0])]
    .reduce((sum, [task, count]) => sum + count - (before.get(task) ?? 0), 0) / (IDLE_MS / 1000);
  const each = pids.map((pid) => procField(`${pid}/smaps_rollup`, "Pss") / 1024);
  if (init === "Tanuki") await pause(phase * POLL_PERIOD_MS);
  const stop = await subject.stop(init === "tini" ? "TERM" : "STOP");
  return {
    switches,
    ownPss: each[0],
    pss: each.reduce((a, b) => a + b),
    stop: init === "tini" ? NaN : stop,
  };
}

async function linesPerSecond(init: Init, settings: string[], ...args: string[]): Promise<number> {
  const { lines, seconds } = await new Subject().service(init, settings, ["2s", ...args]).flood();
  return lines / seconds / 1000;
}

export async function filtered(init: Init): Promise<Sample> {
  return { lines: await linesPerSecond(init, filters(5)) };
}

export async function readByScript(init: Init): Promise<Sample> {
  const subject = new Subject();
  subject.reader = `python3 '${ROOT}/bench/reader.py'`;
  const { lines, seconds } = await subject.service(init, filters(5), ["2s"]).flood();
  return { lines: lines / seconds / 1000 };
}

export async function demanding(init: Init): Promise<Sample> {
  const json = ["wrapper.console.format=JSON"];
  return {
    asJson: await linesPerSecond(init, json),
    fromJson: await linesPerSecond(init, json, "records"),
    manyFilters: await linesPerSecond(init, filters(50)),
  };
}

function watched(init: Init, java: string, ...args: string[]): Subject {
  const form = init === "tini" ? [] : ["--watch"];
  return new Subject().prepare([...programOf(init), ...form, "--", java, "-cp", FIXTURES, ...args]);
}

/** By Java version. One that the machine lacks has no figure. */
export async function watchedLaunch(init: Init): Promise<Sample> {
  const sample: Sample = { 17: NaN, 25: NaN };
  for (const [version, java] of runtimes()) {
    if (!(version in sample)) continue;
    const subject = await watched(init, java, "Bench").go();
    sample[version] = await subject.firstLine - subject.launchedAt;
    await subject.stop();
  }
  return sample;
}

export async function watchedWork(init: Init): Promise<Sample> {
  const subject = watched(init, "java", "Orders", `${WORK_MS}`);
  subject.marker = "finished";
  await subject.go();
  await subject.firstLine;
  const [own, jvm] = subject.pids;
  const orders = Number(await subject.file("rate")) / 1e6;
  const ownPss = procField(`${own}/smaps_rollup`, "Pss") / 1024;
  const isAttached = readdirSync(`/proc/${jvm}/task`)
    .some((task) => readOrEmpty(`/proc/${jvm}/task/${task}/comm`) === "Attach Listener\n");
  await subject.stop();
  if (init !== "tini" && !isAttached) throw new Error("The JVM was not watched");
  return { orders, ownPss };
}

export async function early(init: Init): Promise<Sample> {
  const subject = new Subject().prepare([...programOf(init), "--", "sleep", "100"]);
  const pid = await until(() => subject.pids[0]);
  await subject.go();
  const window = spinUntilTermIsSafe(pid);
  await until(() => subject.pids.length > 1);
  await subject.stop();
  return { window };
}
