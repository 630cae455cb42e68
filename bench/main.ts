// deno task bench [--rounds N] [--growth]

import { parseArgs } from "node:util";
import { compileFixtures } from "../scripts/build/fixtures.ts";
import { compare } from "./compare.ts";
import { growth } from "./growth.ts";

const { values } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, growth: { type: "boolean" } },
});
compileFixtures();
await (values.growth ? growth() : compare(Number(values.rounds)));
