// Things that are slow to make or to fetch are made once, even if several processes want them.

import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { CACHE, run } from "./tools.ts";

export function withLock<T>(name: string, action: () => T): T {
  mkdirSync(CACHE, { recursive: true });
  using file = Deno.openSync(`${CACHE}/${name}.lock`, { create: true, write: true });
  file.lockSync(true);
  return action();
}

/** `make` works in an empty folder, and returns the path of its result there. */
export function cached(name: string, make: (staging: string) => string): string {
  const path = `${CACHE}/${name}`;
  if (existsSync(path)) return path;
  return withLock(name, () => {
    if (existsSync(path)) return path;
    const staging = mkdtempSync(`${path}-draft-`);
    chmodSync(staging, 0o755);
    try {
      renameSync(make(staging), path);
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
    return path;
  });
}

/** Runs `make`, unless `output` was last made from the same `inputs`, which are files. */
export function makeIfStale(output: string, inputs: readonly string[], make: () => void): void {
  const stamp = `${output}.stamp`;
  const key = sha256(...inputs.flatMap((path) => [path, readFileSync(path)]));
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, "utf8") === key) return;
  rmSync(stamp, { force: true });
  make();
  writeFileSync(stamp, key);
}

export function sha256(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex");
}

/** The folder of an npm package, without its dependencies. `hash` is its archive's SHA-256. */
export function npmPackage(name: string, version: string, hash?: string): string {
  return cached(`npm-${name.replace(/\W+/g, "-")}-${version}`, (staging) => {
    // `npm pack` also fetches a package that is meant for another platform.
    const archive = run(["npm", "pack", "--silent", `${name}@${version}`], { cwd: staging }).trim();
    const actual = sha256(readFileSync(`${staging}/${archive}`));
    if (hash !== undefined && actual !== hash) {
      throw new Error(`Cannot trust ${name}@${version}: its SHA-256 is ${actual}, not ${hash}`);
    }
    run(["tar", "xzf", archive, "--no-same-owner"], { cwd: staging });
    return `${staging}/package`;
  });
}
