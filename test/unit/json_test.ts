import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Backlog } from "../../src/output/backlog.ts";
import { jsonFormat } from "../../src/output/json.ts";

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
