// The binary at a usual size of work, and at ten times that.

import { writeFileSync } from "node:fs";
import { run } from "../scripts/build/tools.ts";
import { type Shape, shapeCommand, SHAPES } from "./shapes.ts";
import { BINARY, filters, median, printTable, Subject } from "./subject.ts";

type Result = { seconds: number } & Subject["footprint"];

const UNKNOWN = { peak: NaN, resident: NaN, descriptors: NaN };

/** Until the subject writes the file "done". */
async function timed(subject: Subject): Promise<Result> {
  await subject.go();
  await subject.file("done");
  const result = { seconds: (performance.now() - subject.launchedAt) / 1000, ...subject.footprint };
  await subject.stop();
  return result;
}

function orphans(count: number): Promise<Result> {
  const script = `for i in $(seq ${count}); do (true &); done; echo > done; exec sleep 100`;
  return timed(new Subject().prepare([BINARY, "--", "sh", "-c", script]));
}

function restarts(count: number): Promise<Result> {
  const subject = new Subject();
  // Stands between the init and java, to let the last JVM live.
  const script = `#!/bin/sh\ncase "$*" in *jvmid=${
    count + 1
  }\\ *) echo > done; exec sleep 100;; esac\nexec java "$@" restart`;
  writeFileSync(`${subject.folder}/launch`, script, { mode: 0o755 });
  return timed(subject.service("wrapper-init", [
    "wrapper.java.command=./launch",
    "wrapper.app.parameter.1=Script",
    "wrapper.restart.delay=0",
    "wrapper.successful_invocation_time=0",
  ]));
}

function properties(count: number): Promise<Result> {
  const folder = Deno.makeTempDirSync();
  const lines = Array.from(
    { length: count / 2 },
    (_, i) => `set.V${i}=v\nwrapper.java.additional.${i + 1}=-Dk=%V${i}%\n`,
  );
  writeFileSync(`${folder}/wrapper.conf`, `wrapper.java.mainclass=Main\n${lines.join("")}`);
  const times = Array.from({ length: 5 }, () => {
    const start = performance.now();
    run([BINARY, "check", `${folder}/wrapper.conf`]);
    return (performance.now() - start) / 1000;
  });
  Deno.removeSync(folder, { recursive: true });
  return Promise.resolve({ seconds: median(times), ...UNKNOWN });
}

function flood(filterCount: number, gigabytes: number): Promise<Result> {
  return new Subject().service("wrapper-init", filters(filterCount), [`${1000 * gigabytes}m`])
    .flood();
}

async function awkward(shape: Shape, size: number): Promise<Result> {
  const subject = new Subject();
  subject.marker = shape.marker;
  await subject.prepare(shapeCommand(shape, size, BINARY, subject.folder)).go();
  const seconds = (await subject.firstLine - subject.launchedAt) / 1000;
  const result = { seconds, ...subject.footprint };
  await subject.stop();
  return result;
}

/** What it is, its usual size, and how it is measured. */
type Work = [string, number, (size: number) => Promise<Result>];

const LOAD: Work[] = [
  ["filters, over 1 GB", 5, (count) => flood(count, 1)],
  ["GB of output, 5 filters", 1, (gigabytes) => flood(5, gigabytes)],
  ["orphans", 1000, orphans],
  ["restarts of a JVM", 100, restarts],
  ["properties, checked", 1000, properties],
];

const TEXT = SHAPES.map((shape): Work => [shape.name, shape.size, (size) => awkward(shape, size)]);

export const GROWTH_PARTS: Record<string, Work[]> = { load: LOAD, text: TEXT };

export async function growth(parts: readonly string[]): Promise<void> {
  const rows: (string | number)[][] = [[
    "Work",
    "Seconds",
    "Growth",
    "Peak RSS (MB)",
    "Final RSS (MB)",
    "Descriptors",
  ]];
  for (const [what, usual, measure] of parts.flatMap((part) => GROWTH_PARTS[part])) {
    let first = NaN;
    for (const size of [usual, 10 * usual]) {
      console.error(`${size} ${what}`);
      const { seconds, peak, resident, descriptors } = await measure(size);
      rows.push([
        `${size.toLocaleString("en")} ${what}`,
        seconds,
        seconds / first,
        peak,
        resident,
        descriptors,
      ]);
      first = seconds;
    }
  }
  printTable(rows);
}
