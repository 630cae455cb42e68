import assert from "node:assert/strict";
import { posix } from "node:path";
import * as fc from "fast-check";
import { basename, dirname, join, resolve } from "../../../src/os/fs/paths.ts";

const path = fc.array(fc.constantFrom("/", "/", ".", "..", "a", "b\\c", "C:", "é"), {
  maxLength: 9,
})
  .map((parts) => parts.join(""));

Deno.test("paths agree with node:path", async () => {
  await fc.assert(
    fc.property(path, path, (a, b) => {
      const absolute = posix.resolve(`/${a}`, b);
      assert.equal(resolve(`/${a}`, b), absolute);
      assert.equal(join(a, b), posix.join(a, b).replace(/(.)\/$/, "$1"));
      assert.equal(dirname(absolute), posix.dirname(absolute));
      assert.equal(dirname(join(a)), posix.dirname(join(a)));
      assert.equal(basename(a), posix.basename(a));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
