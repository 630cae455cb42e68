// Unpacks Python wheels into the cache, for the tests. It installs nothing and runs none of their code.

import { readFileSync } from "node:fs";
import { cached, sha256 } from "./cache.ts";
import { filesUnder, run } from "./tools.ts";

/** The same wheel on every machine, so that one hash fits. */
const PLATFORM = ["--platform=manylinux_2_17_x86_64", "--python-version=3.11"];

/** The folder of a wheel, without its dependencies. `hash` is its SHA-256. */
export function pypiWheel(name: string, version: string, hash: string): string {
  return cached(`pypi-${name}-${version}`, (staging) => {
    const download = ["download", "--quiet", "--no-deps", "--only-binary=:all:", ...PLATFORM];
    run(["python3", "-m", "pip", ...download, `${name}==${version}`], { cwd: staging });
    const [wheel] = filesUnder(staging, ".whl");
    const actual = sha256(readFileSync(wheel));
    if (actual !== hash) {
      throw new Error(`Cannot trust ${name} ${version}: its SHA-256 is ${actual}, not ${hash}`);
    }
    run(["python3", "-m", "zipfile", "--extract", wheel, `${staging}/wheel`]);
    // zipfile drops the modes.
    run(["chmod", "-R", "a+rx", `${staging}/wheel`]);
    return `${staging}/wheel`;
  });
}
