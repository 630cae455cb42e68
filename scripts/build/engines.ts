// Packs the init into one executable: on QuickJS-ng, or with Deno's compiler.

import { mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import type { Architecture } from "../../src/os/engine/types.ts";
import { buildBinary } from "./binary.ts";
import { HOST_ARCHITECTURE } from "./toolchain.ts";
import { ROOT, run } from "./tools.ts";

interface Target {
  architecture: Architecture;
  /** Deno has no build for musl. */
  deno?: string;
}

/** The static binary runs on any libc, so `linux-x64-musl` is `linux-x64` under another name. */
export const TARGETS = {
  "linux-x64": { architecture: "x64", deno: "x86_64-unknown-linux-gnu" },
  "linux-arm64": { architecture: "arm64", deno: "aarch64-unknown-linux-gnu" },
  "linux-x64-musl": { architecture: "x64" },
} as const satisfies Record<string, Target>;

export type TargetName = keyof typeof TARGETS;
type Engine = "quickjs" | "deno";

export const HOST: TargetName = `linux-${HOST_ARCHITECTURE}`;

function packWithDeno(target: TargetName, output: string): void {
  const { deno }: Target = TARGETS[target];
  if (!deno) throw new Error(`Deno has no runtime for ${target}`);
  const options = ["--allow-all", "--no-check", "--no-config", "--target", deno];
  run([Deno.execPath(), "compile", ...options, "--output", output, `${ROOT}/mod.ts`], {
    timeout: 300_000,
  });
}

export async function pack(target: TargetName, output: string, engine: Engine): Promise<void> {
  mkdirSync(dirname(output), { recursive: true });
  // Written aside and renamed, since the old binary may be running.
  const draft = `${output}-draft`;
  rmSync(draft, { force: true });
  if (engine === "deno") packWithDeno(target, draft);
  else await buildBinary(draft, { architecture: TARGETS[target].architecture });
  renameSync(draft, output);
}

export function engineFrom(text = "quickjs"): Engine {
  if (text === "quickjs" || text === "deno") return text;
  if (text !== "bun") {
    throw new Error(`Cannot pack with the engine '${text}': choose quickjs or deno`);
  }
  console.error("Bun is no longer used: building the static binary on QuickJS-ng in its place.");
  return "quickjs";
}
