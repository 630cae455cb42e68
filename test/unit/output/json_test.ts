import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Backlog } from "../../../src/output/backlog.ts";
import { jsonFormat } from "../../../src/output/formats/json.ts";

function messageOf(line) {
  const page = { backlog: new Backlog() };
  jsonFormat()(page, { level: "INFO", source: "jvm 1" }, Uint8Array.from([62, ...line, 60, 10]));
  return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(page.backlog.view())).message;
}

Deno.test("any text comes back from its JSON line, and any bytes give valid JSON", async () => {
  const text = fc.string({
    unit: fc.oneof(
      fc.string({ unit: "binary-ascii", maxLength: 1 }),
      fc.string({ unit: "binary", maxLength: 1 }),
    ),
  })
    .map((some) => some.replaceAll("\n", ""));
  const options = { seed: 9, numRuns: 2000 };
  await fc.assert(
    fc.property(
      text,
      (line) => assert.equal(messageOf(new TextEncoder().encode(line)), `>${line}<`),
    ),
    options,
  );
  await fc.assert(
    fc.property(fc.uint8Array(), (bytes) =>
      assert.match(
        messageOf(bytes.filter((b) => b !== 10)),
        /^>.*<$/s,
      )),
    options,
  );
});

Deno.test("every line is valid JSON, whatever surrounds an object and wherever it is cut", () => {
  const encode = (text) => [...new TextEncoder().encode(text)];
  const object = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 })
    .map((some) => encode(JSON.stringify(some)));
  const stray = fc.array(fc.oneof(fc.nat(32), fc.nat(255)), { maxLength: 2 });
  const piece = fc.tuple(stray, object, stray, fc.constantFrom([10], [10], [13, 10], []));
  const writers = [{ level: "INFO", source: "jvm 1" }, { level: "WARN", source: '"\n' }];
  const isValid = (pieces) => {
    const page = { backlog: new Backlog() };
    const format = jsonFormat();
    for (const [parts, i] of pieces) format(page, writers[i], Uint8Array.from(parts.flat()));
    const lines = new TextDecoder("utf-8", { fatal: true }).decode(page.backlog.view()).split("\n");
    assert.equal(lines.pop(), "");
    assert.ok(lines.length >= pieces.length);
    for (const line of lines) assert.equal(typeof JSON.parse(line), "object");
  };
  const pieces = fc.array(fc.tuple(piece, fc.nat(1)), { maxLength: 4 });
  return fc.assert(fc.property(pieces, isValid), { seed: 9, numRuns: 1000 });
});
