// Each framework's time to its first HTTP answer: trained, bare, and by Spring's own recipe.

import { execFile, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { promisify } from "node:util";
import { micronautJar, quarkusJar, springBootJar } from "../scripts/build/apps.ts";
import { runtimes } from "../scripts/build/jdks.ts";
import { IS_ROOT, readOrEmpty, UNSHARE } from "../scripts/build/observe.ts";
import { BINARY, median, pause, printTable, programOf, Subject } from "./subject.ts";

const PORT = 8080;
const PATH = "/orders";
const KNOCK_MS = 5;
const PATIENCE_MS = 300_000;
const OWN_NETWORK = [
  "unshare",
  IS_ROOT ? "-n" : "-Urn",
  "sh",
  "-c",
  'ip link set lo up && exec "$@"',
  "sh",
];

interface App {
  name: string;
  jar: string;
  forms: string[];
  isBoot?: true;
}

/** One way to start an application, and the commands that prepare it. */
interface Way {
  preparation: string[][];
  argv: string[];
  /** The file that its JVM must have mapped, or the measurement is of something else. */
  archive?: string;
  times: number[];
}

function apps(): App[] {
  return [
    { name: "Spring Boot 3", jar: springBootJar(3), forms: ["--watch", "--jvm"], isBoot: true },
    { name: "Spring Boot 4", jar: springBootJar(4), forms: ["--watch"], isBoot: true },
    { name: "Quarkus", jar: quarkusJar(), forms: ["--watch"] },
    { name: "Micronaut", jar: micronautJar(), forms: ["--watch"] },
  ];
}

function trained({ jar, isBoot }: App, java: string, form: string, folder: string): Way {
  const unpack = isBoot ? ["wrapper.init.cache.unpack=TRUE"] : [];
  const settings = [form, `wrapper.init.cache=${folder}/cache${form}`, ...unpack];
  const probe = `wrapper.init.probe.1.url=http://127.0.0.1:${PORT}${PATH}`;
  const command = ["--", java, "-jar", jar];
  return {
    preparation: [[BINARY, "train", ...settings, probe, ...command]],
    argv: [BINARY, ...settings, ...command],
    archive: `${folder}/cache${form}/start.`,
    times: [],
  };
}

/** As Spring Boot's manual has it: extract the jar, and train until the context has been refreshed. */
function recipe({ jar }: App, java: string, version: number, folder: string): Way {
  const [write, read] = version >= 25
    ? ["AOTCacheOutput", "AOTCache"]
    : ["ArchiveClassesAtExit", "SharedArchiveFile"];
  const archive = `${folder}/recipe.cache`;
  const extracted = ["-jar", `${folder}/extracted/app.jar`];
  return {
    preparation: [
      [java, "-Djarmode=tools", "-jar", jar, "extract", "--destination", `${folder}/extracted`],
      [java, `-XX:${write}=${archive}`, "-Dspring.context.exit=onRefresh", ...extracted],
    ],
    argv: [...programOf("tini"), "--", java, `-XX:${read}=${archive}`, ...extracted],
    archive,
    times: [],
  };
}

/** Two at a time, since none of this is timed. */
async function prepare(ways: readonly Way[], cwd: string): Promise<void> {
  const waiting = ways.flatMap(({ preparation }) => preparation.length > 0 ? [preparation] : []);
  await Promise.all([1, 2].map(async () => {
    for (let commands; (commands = waiting.pop());) {
      for (const argv of commands) {
        const [program, ...args] = [...OWN_NETWORK, ...UNSHARE, ...argv];
        await promisify(execFile)(program, args, { cwd, maxBuffer: 1 << 26 });
      }
    }
  }));
}

/** False if nothing listens yet. */
async function isAnswered(): Promise<boolean> {
  const socket = await Deno.connect({ hostname: "127.0.0.1", port: PORT }).catch(() => undefined);
  if (!socket) return false;
  const request =
    `GET ${PATH} HTTP/1.1\r\nHost: localhost\r\nAccept: */*\r\nConnection: close\r\n\r\n`;
  await socket.write(new TextEncoder().encode(request));
  const answer = await new Response(socket.readable).text();
  if (!answer.startsWith("HTTP/1.1 200")) throw new Error(`The answer is not 200: ${answer}`);
  return true;
}

async function timeToAnswer({ argv, archive }: Way): Promise<number> {
  const subject = await new Subject().prepare(argv).go();
  try {
    while (!await isAnswered()) {
      if (performance.now() - subject.launchedAt > PATIENCE_MS) throw new Error("No answer came");
      await pause(KNOCK_MS);
    }
    const time = performance.now() - subject.launchedAt;
    const maps = subject.pids.map((pid) => readOrEmpty(`/proc/${pid}/maps`)).join("");
    if (archive && !maps.includes(archive)) throw new Error(`The JVM has refused ${archive}`);
    return time;
  } finally {
    await subject.stop();
  }
}

async function measure(rounds: number): Promise<void> {
  const root = mkdtempSync(`${tmpdir()}/wrapper-init-bench-`);
  const javas = [...runtimes()].filter(([version]) => version === 17 || version === 25);
  const groups = apps().flatMap((app) =>
    javas.map(([version, java]) => {
      const folder = mkdtempSync(`${root}/`);
      const argv = [...programOf("tini"), "--", java, "-jar", app.jar];
      const bare: Way = { preparation: [], argv, times: [] };
      const springs = app.isBoot && recipe(app, java, version, folder);
      const ours = app.forms.map((form) => trained(app, java, form, folder));
      return {
        app,
        version,
        bare,
        springs,
        ours,
        ways: [...ours, ...springs ? [springs] : [], bare],
      };
    })
  );
  try {
    console.error("training");
    await prepare(groups.flatMap(({ ways }) => ways), root);
    for (const { app, version, ways } of groups) {
      console.error(`${app.name} on ${version}`);
      for (let round = 0; round < rounds; round++) {
        for (const way of round % 2 ? ways.toReversed() : ways) {
          way.times.push(await timeToAnswer(way));
        }
      }
    }
  } finally {
    rmSync(root, { recursive: true });
  }
  printTable([
    [
      "To the first answer (ms)",
      "Java",
      "Trained",
      "Bare JVM",
      "Ratio",
      "Spring's recipe",
      "Ratio",
    ],
    ...groups.flatMap(({ app, version, bare, springs, ours }) =>
      ours.map(({ times }, i) => {
        const others = [median(bare.times), springs ? median(springs.times) : NaN];
        const cells = others.flatMap((other) => [other, median(times) / other]);
        return [`${app.name}, \`${app.forms[i]}\``, version, median(times), ...cells];
      })
    ),
  ]);
}

/** Measures in a network that has only loopback, so that the applications' port is free and private. */
export function frameworks(rounds: number): void {
  // Whatever must be fetched is fetched first.
  apps();
  runtimes();
  const self = [Deno.execPath(), "run", "-A", import.meta.filename!, `${Math.ceil(rounds / 2)}`];
  const [program, ...args] = [...OWN_NETWORK, ...self];
  const { status } = spawnSync(program, args, { stdio: "inherit" });
  if (status !== 0) throw new Error("The frameworks could not be measured");
}

if (import.meta.main) await measure(Number(Deno.args[0]));
