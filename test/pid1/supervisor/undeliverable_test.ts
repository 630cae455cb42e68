// An init without CAP_KILL, over a child that has changed user.

import assert from "node:assert/strict";
import { assertInOrder, test } from "../../support/box.ts";
import { IS_ROOT, kill } from "../../support/process.ts";

const AS_ROOT = { ignore: !IS_ROOT };
const NO_CAP_KILL = { shell: 'exec setpriv --bounding-set -kill "$@" 2>&1' };

async function start(box, ...args) {
  const command = ["setpriv", "--reuid=4321", "sh", "-c", "echo up; exec sleep 1000"];
  const init = box.run([...args, "--", ...command], NO_CAP_KILL);
  await init.waitFor("up");
  return init;
}

for (const flags of [[], ["-g"]]) {
  test(`a refused TERM is reported, and with no limit ends the init (${flags})`, async (box) => {
    const init = await start(box, ...flags, "wrapper.exit_code.error=9");
    assert.equal(await init.stop(), 9);
    assertInOrder(init.stdout, "Cannot send TERM", "not permitted", "CAP_KILL", "Giving up.");
  }, AS_ROOT);
}

test("the deadline ends the init although KILL is refused too", async (box) => {
  const init = await start(
    box,
    "wrapper.init.stop_deadline=0.5",
    "wrapper.jvm_terminate.timeout=0",
  );
  assert.equal(await init.stop(), 1);
  assertInOrder(init.stdout, "Cannot send TERM", "deadline", "Cannot send KILL", "Giving up.");
}, AS_ROOT);

test("within a limit, a child that ends by other means keeps its code", async (box) => {
  const init = await start(box, "wrapper.shutdown.timeout=3600");
  for (const signal of ["HUP", "HUP", "TERM"]) init.signal(signal);
  await init.waitFor("Cannot send TERM");
  kill(init.descendants[0].pid, "USR1");
  assert.deepEqual([await init.exit(), init.count("Cannot send HUP")], [138, 1]);
}, AS_ROOT);

test("a leftover that cannot be signalled is named, and does not hold up the exit", async (box) => {
  const script = "setpriv --reuid=4321 setsid -f sleep 1000; exit 3";
  const init = box.run(
    ["wrapper.init.descendants.timeout=0", "--", "sh", "-c", script],
    NO_CAP_KILL,
  );
  assert.equal(await init.exit(), 3);
  assert.match(init.stdout, /not permitted to signal process \d+\. +It needs CAP_KILL/);
}, AS_ROOT);
