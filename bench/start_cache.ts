// WireMock's time to ready: bare under tini, and under `--jvm` with a start cache.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { UNSHARE } from "../scripts/build/observe.ts";
import { run } from "../scripts/build/tools.ts";
import { WIREMOCK_READY, wiremockJar } from "../scripts/build/wiremock.ts";
import { runtimes } from "../scripts/build/jdks.ts";
import { BINARY, median, printTable, programOf, Subject } from "./subject.ts";

const VERSIONS = [17, 25];

async function timeToReady(argv: readonly string[]): Promise<number> {
  const subject = new Subject();
  subject.marker = WIREMOCK_READY;
  await subject.prepare(argv).go();
  const time = await subject.firstLine - subject.launchedAt;
  await subject.stop();
  return time;
}

export async function startCache(rounds: number): Promise<void> {
  const rows: (string | number)[][] = [[
    "WireMock, to ready (ms)",
    "Trained",
    "Bare JVM",
    "Ratio",
  ]];
  for (const [version, java] of runtimes()) {
    if (!VERSIONS.includes(version)) continue;
    console.error(`start cache on ${version}`);
    const folder = mkdtempSync(`${tmpdir()}/wrapper-init-bench-`);
    const command = [
      "--",
      java,
      "-jar",
      wiremockJar(),
      "--port",
      "0",
      "--bind-address",
      "127.0.0.1",
    ];
    const settings = ["--jvm", `wrapper.init.cache=${folder}/cache`];
    const ready = `wrapper.init.ready.trigger=${WIREMOCK_READY}`;
    run([...UNSHARE, BINARY, "train", ...settings, ready, ...command], { cwd: folder });
    const trained: number[] = [];
    const bare: number[] = [];
    for (let i = 0; i < 2 * rounds - 1; i++) {
      trained.push(await timeToReady([BINARY, ...settings, ...command]));
      bare.push(await timeToReady([...programOf("tini"), ...command]));
    }
    rmSync(folder, { recursive: true });
    rows.push([
      `Java ${version}`,
      median(trained),
      median(bare),
      median(trained) / median(bare),
    ]);
  }
  printTable(rows);
}
