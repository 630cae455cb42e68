// Training a start cache, and seeing whether a launch uses it.

import assert from "node:assert/strict";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { run } from "../../scripts/build/tools.ts";
import { until } from "./process.ts";
import { privateTmp } from "./watch.ts";

export const CACHE = "wrapper.init.cache=cache/start";
/** JVMs in different namespaces have the same pid, and would fight over one file in /tmp. */
const OPTIONS = "wrapper.init.java_opts=-XX:-UsePerfData";
const SHOW_LOADS = `${OPTIONS} -Xlog:class+load:file=loaded::filecount=0`;
/** A training is several JVMs in a row. */
const TRAINING_PATIENCE_MS = 600_000;

export const USED = { warnings: [], cached: true };

export function appJar(box) {
  run(["jar", "cfe", box.path("app.jar"), "Script", "-C", FIXTURES, "."]);
}

/** Under --watch the init uses /tmp to reach the JVM, so that must be its own. */
function start(box, args, { setUp = "", env }) {
  const tmp = args.includes("--watch") ? `${privateTmp(box)};` : "";
  return box.run(args, { env, shell: `${tmp} ${setUp} exec "$@"` });
}

export async function train(box, args, code = 0, options = {}) {
  const training = start(box, ["train", CACHE, OPTIONS, ...args], options);
  await until(() => training.code !== undefined, "the training's end", TRAINING_PATIENCE_MS);
  assert.equal(await training.exit(), code, training.output);
  return training;
}

/**
 * Runs it until it serves, and until `awaited` is printed. Returns the warnings, and whether the
 * class came from the cache.
 */
export async function launch(
  box,
  args,
  { ready = "serving", name = "Script", awaited = ready, ...options } = {},
) {
  const init = start(box, [CACHE, SHOW_LOADS, ...args], options);
  await init.waitFor(ready);
  await init.waitFor(awaited);
  assert.equal(await init.stop(), args.includes("--watch") ? 143 : 0);
  const warnings = init.output.match(/^(?!Picked up).*(cache|warning|error|archive).*/gim) ?? [];
  return { warnings, cached: box.read("loaded").includes(` ${name} source: shared objects file`) };
}

export async function assertRefused(box, args, cause, options = {}) {
  const { warnings, cached } = await launch(box, args, { awaited: "start cache", ...options });
  assert.deepEqual([warnings.length, cached], [1, false], warnings.join("\n"));
  assert.match(warnings[0], cause);
}
