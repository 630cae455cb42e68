import assert from "node:assert/strict";
import { basename } from "node:path";
import { stat } from "../../../src/os/fs/file_system.ts";
import { filesToPurge } from "../../../src/output/destinations/purge.ts";
import { testOnce } from "../../support/box.ts";

testOnce("a purge pattern has no classes, skips hidden files, and may have many stars", (box) => {
  const names = ["a[1].log", "a1.log", ".a.log", "a.9", "a.10", "a".repeat(200)];
  for (const name of names) box.write(name);
  const open = box.write("open");
  const purged = (pattern) => {
    const rule = { template: open, purgeOrder: "NAMES_ASC", maxFiles: 0 };
    return filesToPurge({ ...rule, purgePattern: box.path(pattern) }, open, stat(open))
      .map((path) => basename(path));
  };
  assert.deepEqual(purged("a[1].*"), ["a[1].log"]);
  assert.deepEqual(purged("*.*"), ["a.9", "a.10", "a1.log", "a[1].log"]);
  assert.deepEqual(purged(".?.*"), [".a.log"]);
  assert.deepEqual(purged(`${"*a".repeat(30)}b`), []);
});
