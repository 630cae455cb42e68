// deno task package [--engine deno|bun] [--output FOLDER]: an archive for each target, and checksums.

import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { VERSION } from "../src/version.ts";
import { neededLibraries } from "./build/elf.ts";
import { engineFrom, pack, type TargetName, TARGETS } from "./build/engines.ts";
import { ROOT, run } from "./build/tools.ts";

const { values } = parseArgs({
  options: {
    engine: { type: "string" },
    output: { type: "string", default: `${ROOT}/dist` },
  },
});
const output = resolve(values.output);

const checksums = (Object.keys(TARGETS) as TargetName[]).map((target) => {
  const name = `wrapper-init-${VERSION}-${target}`;
  const folder = `${output}/${name}`;
  mkdirSync(folder, { recursive: true });
  const engine = pack(target, `${folder}/wrapper-init`, engineFrom(values.engine));
  const libraries = neededLibraries(readFileSync(`${folder}/wrapper-init`));
  for (const file of ["LICENSE", "THIRD_PARTY_NOTICES.md"]) {
    copyFileSync(`${ROOT}/${file}`, `${folder}/${file}`);
  }
  writeFileSync(`${folder}/LIBRARIES`, libraries.map((library) => `${library}\n`).join(""));
  run(["tar", "--owner=0", "--group=0", "-czf", `${name}.tar.gz`, name], { cwd: output });
  rmSync(folder, { recursive: true });
  console.log(`${name}.tar.gz (${engine}) needs ${libraries.join(", ")}`);
  const hash = createHash("sha256").update(readFileSync(`${folder}.tar.gz`)).digest("hex");
  return `${hash}  ${name}.tar.gz\n`;
});
writeFileSync(`${output}/SHA256SUMS`, checksums.join(""));
