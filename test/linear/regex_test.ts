import assert from "node:assert/strict";
import { relative } from "node:path";
import { filesUnder, ROOT } from "../../scripts/build/tools.ts";
import { literalsIn, slowShapeFor } from "./regex_growth.ts";

const OPTIONS = { sanitizeResources: false };

// The usual cures: anchor the pattern, bound the loop as in {1,256}, or make sure that two loops in
// a row cannot take the same character.
Deno.test("every regular expression in the source takes linear time", OPTIONS, () => {
  const all = filesUnder(`${ROOT}/src`, ".ts").flatMap((path) =>
    literalsIn(path).map((literal) => [relative(ROOT, path), literal])
  );
  assert.ok(all.length > 200);
  const slow = all.flatMap(([path, literal]) => {
    const [start, part, end] = slowShapeFor(literal)?.map((text) => JSON.stringify(text)) ?? [];
    return part ? `${path}: ${literal} is slow on ${start} + many ${part} + ${end}` : [];
  });
  assert.deepEqual(slow, []);
});

Deno.test("quadratic, cubic and exponential patterns are told from linear ones", OPTIONS, () => {
  const slow = [/\s*,/, /\[[^\]]*\]|./g, /^GET (?:http:\/\/[^\s/]+)([^\s?]*)\S* H/, /^(a+)+$/];
  for (const pattern of slow) assert.ok(slowShapeFor(String(pattern)), String(pattern));
  for (const pattern of [/^\s*,/, /\s*,/y, /\w{1,256}@/g]) {
    assert.equal(slowShapeFor(String(pattern)), undefined, String(pattern));
  }
});
