// Each check of the source's structure passes on a sound tree, and fails on its own fault.

import assert from "node:assert/strict";
import { ROOT } from "../../scripts/build/tools.ts";
import { testOnce } from "../support/box.ts";

const SOUND = {
  "mod.ts": 'import { main } from "./src/cli/main.ts"; main();',
  "src/cli/main.ts": 'import { a } from "../features/a/a.ts"; export const main = () => a;',
  "src/features/a/a.ts": 'import { pid } from "../../os/self.ts"; export const a = pid;',
  "src/os/self.ts": "export const pid = 1;",
  ...Object.fromEntries(["scripts", "bench", "test"].map((folder) => [`${folder}/empty.ts`, ""])),
};

async function faultsIn(box, files) {
  for (const [name, text] of Object.entries(files)) box.write(name, text);
  const check = await box.finish([
    Deno.execPath(),
    "run",
    "-qA",
    `${ROOT}/scripts/structure/check.ts`,
  ]);
  return { code: check.code, faults: check.stderr.split("\n").filter(Boolean).sort() };
}

testOnce("a sound tree passes the checks of structure", async (box) => {
  assert.deepEqual(await faultsIn(box, SOUND), { code: 0, faults: [] });
});

testOnce("each fault of structure is named, and fails the check", async (box) => {
  const crowd = Array.from({ length: 21 }, (_, i) => [`src/output/${i}.ts`, ""]);
  const found = await faultsIn(box, {
    ...SOUND,
    ...Object.fromEntries(crowd),
    "src/jvm/x.ts": 'import type { Y } from "./y.ts"; export type X = Y[];',
    "src/jvm/y.ts": 'import type { X } from "./x.ts"; export type Y = X[];',
    "src/supervisor/run.ts": 'import { a } from "../features/a/a.ts"; a;',
    "src/features/b/b.ts": 'import { a } from "../a/a.ts"; export const spare = a;',
  });
  assert.deepEqual(found, {
    code: 1,
    faults: [
      "against the layers: src/supervisor/run.ts -> src/features/a/a.ts",
      "crowded folder: src/output has 21 files. Split it.",
      "import circle: src/jvm/x.ts -> src/jvm/y.ts -> src/jvm/x.ts",
      "one feature imports another: src/features/b/b.ts -> src/features/a/a.ts",
      "unused export: src/features/b/b.ts: spare",
    ],
  });
});
