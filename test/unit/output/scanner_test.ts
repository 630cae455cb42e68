import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fromBytes, toBytes } from "../../../src/os/text.ts";
import { Pattern } from "../../../src/output/relay/pattern.ts";
import { Scanner } from "../../../src/output/relay/scanner.ts";

const textOf = (symbols, minLength, maxLength) =>
  fc.array(fc.constantFrom(...symbols), { minLength, maxLength, size: "max" }).map((parts) =>
    parts.join("")
  );
// The long run takes a pattern past one 32-bit word.
const SYMBOLS = ["a", "b", "é", "日", "a".repeat(31)];

Deno.test("the scanner agrees with a regular expression, wherever the reads are cut", () => {
  const buffer = new Uint8Array(1 << 16);
  const triggers = fc.array(fc.tuple(textOf([...SYMBOLS, "*", "?"], 1, 5), fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  });
  const lines = fc.array(textOf([...SYMBOLS, "*"], 0, 8), { maxLength: 8 });
  const cuts = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
  const property = fc.property(triggers, lines, cuts, (triggers, lines, cuts) => {
    const expressions = triggers.map(([text, wild]) =>
      new RegExp(
        wild ? text.replaceAll("?", ".").replaceAll("*", ".*") : text.replace(/[*?]/g, "\\$&"),
        "u",
      )
    );
    const expected = lines.map((line) => expressions.findIndex((one) => one.test(line))).filter((
      i,
    ) => i >= 0);
    const scanner = new Scanner(triggers.map(([text, wild]) => new Pattern(text, wild)));
    const bytes = toBytes(lines.map((line) => `${line}\n`).join(""));
    const found = [];
    for (let at = 0, i = 0; at < bytes.length; i++) {
      const piece = bytes.subarray(at, at += cuts[i % cuts.length]);
      buffer.set(piece);
      scanner.scan(buffer, piece.length, (index) => found.push(index));
    }
    assert.deepEqual(found, expected);
  });
  return fc.assert(property, { seed: 5, numRuns: 5000 });
});

Deno.test("any bytes survive the trip through text", () => {
  const property = fc.property(
    fc.uint8Array(),
    (bytes) => assert.deepEqual(toBytes(fromBytes(bytes)), bytes),
  );
  return fc.assert(property, { seed: 5, numRuns: 2000 });
});
