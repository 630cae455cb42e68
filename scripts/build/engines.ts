// Packs mod.ts into one executable, with Deno's compiler or with Bun's.

import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import type { Architecture } from "../../src/os/machine_code.ts";
import { addPrologue } from "./prologue.ts";
import { CACHE, ROOT, run } from "./tools.ts";

export const BUN_VERSION = "1.4.4";

interface Target {
  architecture: Architecture;
  /** Bun's npm package, less `@oven/`. */
  bun: string;
  /** Deno has no build for musl. */
  deno?: string;
}

export const TARGETS = {
  "linux-x64": { architecture: "x64", bun: "bun-linux-x64", deno: "x86_64-unknown-linux-gnu" },
  "linux-arm64": {
    architecture: "arm64",
    bun: "bun-linux-aarch64",
    deno: "aarch64-unknown-linux-gnu",
  },
  "linux-x64-musl": { architecture: "x64", bun: "bun-linux-x64-musl" },
} as const satisfies Record<string, Target>;

export type TargetName = keyof typeof TARGETS;
export type Engine = "deno" | "bun";

export const HOST: TargetName = process.arch === "arm64" ? "linux-arm64" : "linux-x64";

function fetchBun(target: TargetName): string {
  const name = TARGETS[target].bun;
  const folder = `${CACHE}/${name}-${BUN_VERSION}`;
  if (!existsSync(folder)) {
    mkdirSync(CACHE, { recursive: true });
    const staging = mkdtempSync(`${folder}-`);
    // `npm pack` also fetches a package that is meant for another platform.
    run(["npm", "pack", "--silent", `@oven/${name}@${BUN_VERSION}`], { cwd: staging });
    run(["tar", "xzf", `oven-${name}-${BUN_VERSION}.tgz`], { cwd: staging });
    renameSync(`${staging}/package`, folder);
    rmSync(staging, { recursive: true });
  }
  return `${folder}/bin/bun`;
}

function packWithBun(target: TargetName, output: string): void {
  run([
    fetchBun(HOST),
    ...["build", `${ROOT}/mod.ts`, "--compile", "--bytecode", "--minify", "--outfile", output],
    ...["--no-compile-autoload-dotenv", "--no-compile-autoload-bunfig"],
    // Compiles code later than usual: start-up and idling then leave the JIT's threads asleep.
    "--compile-jit-policy=20",
    `--target=${TARGETS[target].bun.replace("aarch64", "arm64")}`,
    `--compile-executable-path=${fetchBun(target)}`,
  ], { cwd: dirname(output) });
  writeFileSync(output, addPrologue(readFileSync(output), TARGETS[target].architecture));
}

function packWithDeno(target: TargetName, output: string): void {
  const { deno }: Target = TARGETS[target];
  if (!deno) throw new Error(`Deno has no runtime for ${target}`);
  const options = [
    "--allow-all",
    "--no-check",
    "--no-config",
    "--target",
    deno,
    "--output",
    output,
  ];
  run([Deno.execPath(), "compile", ...options, `${ROOT}/mod.ts`], { timeout: 300_000 });
}

/** With no `engine`: Deno, or Bun where Deno's runtime cannot be had. Returns the one used. */
export function pack(target: TargetName, output: string, engine?: Engine): Engine {
  mkdirSync(dirname(output), { recursive: true });
  // Written aside and renamed, since the old binary may be running.
  const draft = `${output}-draft`;
  try {
    if (engine !== "bun") packWithDeno(target, draft);
  } catch (error) {
    if (engine === "deno") throw error;
    console.error(
      `Deno's runtime for ${target} is not to be had; packing with Bun ${BUN_VERSION}.`,
    );
    engine = "bun";
  }
  if (engine === "bun") packWithBun(target, draft);
  renameSync(draft, output);
  return engine ?? "deno";
}

export function engineFrom(text: string | undefined): Engine | undefined {
  if (text === undefined || text === "deno" || text === "bun") return text;
  throw new Error(`Cannot pack with the engine '${text}': choose deno or bun`);
}
