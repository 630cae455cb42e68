// deno task bench [--rounds N] [--growth] [PART ...]

import { parseArgs } from "node:util";
import { compileFixtures } from "../scripts/build/fixtures.ts";
import { compare, EXPERIMENTS } from "./compare.ts";
import { floods } from "./floods.ts";
import { frameworks } from "./frameworks.ts";
import { growth, GROWTH_PARTS } from "./growth.ts";
import { heap } from "./heap.ts";
import { startCache } from "./start_cache.ts";

const PARTS = [...Object.keys(EXPERIMENTS), "cache", "frameworks", "heap", "floods"];

const { values, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, growth: { type: "boolean" } },
  allowPositionals: true,
});
const known = values.growth ? Object.keys(GROWTH_PARTS) : PARTS;
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`Cannot measure '${unknown}': choose from ${known.join(", ")}`);
const parts = positionals.length > 0 ? positionals : known;
const rounds = Number(values.rounds);

compileFixtures();
if (values.growth) await growth(parts);
else {
  const experiments = parts.filter((name) => Object.hasOwn(EXPERIMENTS, name));
  if (experiments.length > 0) await compare(experiments, rounds);
  if (parts.includes("cache")) await startCache(rounds);
  if (parts.includes("frameworks")) frameworks(rounds);
  if (parts.includes("heap")) await heap(rounds);
  if (parts.includes("floods")) await floods();
}
