import assert from "node:assert/strict";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { run } from "../../scripts/build/tools.ts";
import { testOnce } from "../support/box.ts";
import { TANUKI } from "../support/tanuki.ts";

/** What docs/java.md lists as left out. */
const LEFT_OUT =
  /WrapperProcess|Win32|WrapperServiceException|WrapperManagerTesting|\.security\.|\.native[GS]etDpi|\.raise\w*ExceptionNative/;

const signatures = (jar) =>
  run(["java", "-cp", FIXTURES, "Signatures", jar]).match(/^org\..*/gm).sort();

testOnce("the bridge has Tanuki's public signatures and constants, and no others", async (box) => {
  const printed = await box.finish([...box.init, "jar"]);
  const theirs = signatures(TANUKI.jar).filter((line) => !LEFT_OUT.test(line));
  assert.ok(theirs.length > 200);
  assert.deepEqual(signatures(box.write("wrapper.jar", printed.bytes("stdout"))), theirs);
});
