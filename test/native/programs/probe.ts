// `probe loops FILE` and `probe decode FILE`: runs the cases in a JSON file on the binary's engine,
// and prints one result a line.

import { loops } from "../../../src/os/engine.ts";
import { readSmallFile, writeAll } from "../../../src/os/fs/files.ts";
import { inheritedArguments } from "../../../src/os/process/inherited.ts";
import { decoderFor } from "../../../src/os/text.ts";
import { runCase } from "./cases.ts";

const [what, file] = inheritedArguments().args;
for (const line of readSmallFile(file)!.split("\n")) {
  const given = JSON.parse(line);
  const result = what === "loops"
    ? runCase(loops, given)
    : decoderFor(given.label)?.decode(Uint8Array.from(given.bytes)) ?? null;
  writeAll(1, `${JSON.stringify(result)}\n`);
}
