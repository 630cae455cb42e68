// The stop by simple means, for when the init's own machinery has failed.

import assert from "node:assert/strict";
import { test } from "../../support/box.ts";

const TESTS = ["wrapper.commandfile=commands", "wrapper.commandfile.enable_tests=TRUE"];

test("the last resort still reads the child's output, so that its stop can finish", async (box) => {
  const script = `trap 'stopping=1' TERM; echo up
    until [ -e go ]; do sleep 0.01; done; seq 200000; touch saved`;
  const init = box.run([...TESTS, "wrapper.console.format=PM", "--", "sh", "-c", script]);
  await init.waitFor("up");
  for (let i = 1; i <= 11; i++) {
    box.command("INTERNAL_ERROR");
    await init.waitFor("Internal error: ", i);
  }
  box.write("go");
  assert.deepEqual([await init.exit(), box.exists("saved")], [70, true]);
  assert.equal(init.stdout.match(/^\d+$/gm).length, 200000);
});

test("a stop that makes no progress after an internal error ends in the last resort", async (box) => {
  const init = box.run([
    ...TESTS,
    "wrapper.shutdown.timeout=1",
    "wrapper.jvm_exit.timeout=0",
    "wrapper.event.jvm_stop.command.argv.1=sleep",
    "wrapper.event.jvm_stop.command.argv.2=1000",
    "wrapper.event.jvm_stop.command.block=TRUE",
    "wrapper.event.jvm_stop.command.block.timeout=0",
    ...["--", "sh", "-c", "trap 'echo got TERM; exit' TERM; echo up; sleep 1000 & wait"],
  ]);
  await init.waitFor("up");
  box.command("INTERNAL_ERROR");
  assert.deepEqual([await init.exit(), init.count("got TERM")], [70, 1]);
});
