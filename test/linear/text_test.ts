import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { constants, deflateRawSync } from "node:zlib";
import * as fc from "fast-check";
import { parseCommand, parseCommands } from "../../src/control/commands.ts";
import { inflate } from "../../src/os/engine/inflate.ts";
import { fromBytes, RAW_BYTE, replaceEach, toBytes } from "../../src/os/text.ts";

const SEEDED = { seed: 17, numRuns: 300 };

Deno.test("any bytes come back from their text, and what is UTF-8 in them is decoded", async () => {
  const whole = fc.constantFrom("a", "\0", "é", "€", "😀", "\ufffd", "\u{10080}");
  const broken = fc.constantFrom("ff", "c0af", "e282", "eda080", "f09f98", "f4908080", "cee0");
  const piece = fc.oneof(
    whole.map((text) => [Buffer.from(text), text]),
    broken.map((hex) => [Buffer.from(hex, "hex"), ""]),
  );
  const property = fc.property(fc.array(piece), fc.constantFrom(1, 900), (few, times) => {
    const pieces = Array(times).fill(few).flat();
    const bytes = Buffer.concat(pieces.map(([some]) => some));
    const text = fromBytes(bytes);
    assert.equal(text.replace(new RegExp(RAW_BYTE, "gu"), ""), pieces.map(([, t]) => t).join(""));
    assert.ok(bytes.equals(toBytes(text)));
  });
  await fc.assert(property, SEEDED);
  assert.equal(Buffer.from(toBytes("\ud800a\udc80\udd00")).toString("hex"), "efbfbd6180efbfbd");
});

Deno.test("replaceEach agrees with replace", async () => {
  const property = fc.property(fc.string(), fc.constantFrom(1, 3000), (part, times) => {
    const text = part.repeat(times);
    assert.equal(replaceEach(text, /\W/g, ([sign]) => `<${sign}>`), text.replace(/\W/g, "<$&>"));
  });
  await fc.assert(property, SEEDED);
});

Deno.test("among any number of bad lines every command is run, and every bad one counted", async () => {
  const line = fc.constantFrom("x", "gc", " Stop\t3", "GC a b c d e", "PAUSE_THREAD", "", "é y");
  const lines = fc.array(line, { maxLength: 500, size: "max" });
  const property = fc.property(lines, fc.constantFrom("\n", "\r\n", "\r"), (some, end) => {
    const all = [...Array(4900).fill("x"), ...some];
    const each = all.filter(Boolean).map((one) => parseCommand(one, false));
    const together = [...parseCommands(all.join(end), false)];
    const of = (list, key) => list.flatMap((parsed) => parsed[key] ?? []);
    assert.deepEqual(of(together, "request"), of(each, "request"));
    const warnings = of(each, "warning");
    const rest = warnings.splice(5000).length;
    if (rest) warnings.push(`${rest} more lines of the command file are unknown or invalid.`);
    assert.deepEqual(of(together, "warning"), warnings);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 40 });
});

Deno.test("the binary's inflation agrees with zlib, and stops at its limit", async () => {
  const parts = fc.array(fc.tuple(fc.uint8Array({ maxLength: 3000, size: "max" }), fc.nat(60)));
  const property = fc.property(parts, fc.nat(9), fc.nat(1 << 20), (all, level, limit) => {
    const bytes = Buffer.concat(all.flatMap(([part, times]) => Array(times).fill(part)));
    assert.ok(bytes.subarray(0, limit).equals(inflate(deflateRawSync(bytes, { level }), limit)));
  });
  await fc.assert(property, { ...SEEDED, numRuns: 100 });

  // The bomb ends in a block of no valid type, which would throw if it were ever reached.
  const bomb = deflateRawSync(Buffer.alloc(8 << 20), { finishFlush: constants.Z_FULL_FLUSH });
  const damaged = Buffer.concat([bomb, Buffer.alloc(8, 0xff)]);
  assert.equal(inflate(damaged, 1 << 20).length, 1 << 20);
  assert.throws(() => inflate(damaged, 9 << 20));
});
