// A Spring Boot service under four ways to size its heap: the size, the throughput, and how a leak ends.

import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import { springBootJar } from "../scripts/build/apps.ts";
import { filesUnder, run } from "../scripts/build/tools.ts";
import { LimitedService, TELLING_OPTIONS } from "./limited_service.ts";
import { BINARY, median, printTable } from "./subject.ts";

const LIMITS = [256, 512, 1024, 2048];
/** Few connections leave the JVM's compilers a share of the CPUs. */
const WARM_UP = { turns: 2, seconds: 5, connections: 4 };
const MEASURE = { seconds: 1, connections: 32 };

interface Sizing {
  properties?: string[];
  variables?: string[];
  options?: string[];
}

/** Those of the Java runtime, the application and its libraries. */
function countClasses(jar: string): number {
  const folder = mkdtempSync(`${tmpdir()}/wrapper-init-bench-`);
  run(["jar", "xf", jar], { cwd: folder });
  const jdk = dirname(realpathSync(run(["sh", "-c", "command -v java"]).trim()));
  const lists = [
    run([`${jdk}/jimage`, "list", `${jdk}/../lib/modules`]),
    ...[jar, ...filesUnder(folder, ".jar")].map((path) => run(["jar", "tf", path])),
  ];
  rmSync(folder, { recursive: true });
  return lists.join("\n").match(/\.class$/gm)!.length;
}

/** Paketo's memory calculator with its defaults. Undefined where it refuses to start the JVM. */
function paketo(limit: number, classes: number): Sizing | undefined {
  const metaspace = Math.ceil((14e6 + 5800 * 0.35 * classes) / 2 ** 20);
  const [code, stacks, direct] = [240, 250, 10];
  const heap = limit - code - stacks - direct - metaspace;
  if (heap <= 0) return undefined;
  return {
    variables: ["MALLOC_ARENA_MAX=2"],
    options: [
      ...[`-Xmx${heap}m`, "-Xss1m", `-XX:MaxMetaspaceSize=${metaspace}m`],
      ...[`-XX:ReservedCodeCacheSize=${code}m`, `-XX:MaxDirectMemorySize=${direct}m`],
    ],
  };
}

function commandOf({ properties = [], variables = [], options = [] }: Sizing, jar: string) {
  const java = ["java", ...TELLING_OPTIONS, ...options, "-jar", jar];
  return ["env", ...variables, BINARY, ...properties, "--", ...java];
}

async function measure(limit: number, rounds: number, jar: string, classes: number) {
  const sizings = Object.entries<Sizing | undefined>({
    "JVM default": {},
    "AUTO": { properties: ["wrapper.java.maxmemory=AUTO"] },
    "80%": { options: ["-XX:MaxRAMPercentage=80"] },
    "Paketo": paketo(limit, classes),
  });
  const subjects = sizings.flatMap(([name, sizing]) =>
    sizing
      ? { name, service: new LimitedService(limit, commandOf(sizing, jar)), rates: [] as number[] }
      : []
  );
  try {
    await Promise.all(subjects.map(({ service }) => service.started()));
    for (let turn = 0; turn < WARM_UP.turns; turn++) {
      for (const { service } of subjects) await service.load(WARM_UP.seconds, WARM_UP.connections);
    }
    for (let round = 0; round < rounds; round++) {
      for (const { service, rates } of round % 2 ? subjects.toReversed() : subjects) {
        rates.push(await service.load(MEASURE.seconds, MEASURE.connections));
      }
    }
    const endings = await Promise.all(subjects.map(({ service }) => service.fillHeap()));
    return sizings.map(([name]) => {
      const at = subjects.findIndex((subject) => subject.name === name);
      if (at < 0) return [`${limit}`, name, NaN, NaN, "-", NaN, "does not start", NaN];
      const { service, rates } = subjects[at];
      return [
        ...[`${limit}`, name, `${Math.round(service.heapMegabytes)}`, median(rates)],
        `${Math.round(Math.min(...rates))} to ${Math.round(Math.max(...rates))}`,
        median(rates) / median(subjects[0].rates),
        ...[endings[at], `${Math.round(service.peakMegabytes)}`],
      ];
    });
  } finally {
    for (const { service } of subjects) await service.close();
  }
}

/** Needs root, for the cgroups. */
export async function heap(rounds: number): Promise<void> {
  const jar = springBootJar(3);
  const classes = countClasses(jar);
  const rows: (string | number)[][] = [[
    ...["Limit (MB)", "Sizing", "Heap (MB)", "Requests/s", "Range", "To the default"],
    ...["A leak ends in", "Peak (MB)"],
  ]];
  for (const limit of LIMITS) {
    console.error(`heap under ${limit} MB`);
    rows.push(...await measure(limit, rounds, jar, classes));
  }
  printTable(rows);
}
