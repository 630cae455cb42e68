// One JVM's whole life, for `deno task test:quick`.

import assert from "node:assert/strict";
import { assertInOrder, simple, testOnce } from "../support/box.ts";

testOnce("a JVM starts, is restarted by a command, and stops cleanly on TERM", async (box) => {
  const init = await box.serve(simple("serve", "@hook", "say:hook ran"));
  await box.waitUntilReady(init);
  box.command("RESTART");
  await init.waitFor("serving", 2);
  assert.equal((await box.status(init)).jvmId, 2);
  assert.equal(await init.stop(), 0);
  assertInOrder(init.output, "serving", "hook ran", "serving", "TERM trapped.", "hook ran");
});
