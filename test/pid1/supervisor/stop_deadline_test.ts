// The stop timeouts that were not set stretch to wrapper.init.stop_deadline.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { simple, testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const TIMEOUTS = ["shutdown.timeout", "jvm_exit.timeout", "init.descendants.timeout"];

testOnce("a deadline lengthens only the stop timeouts that were not set", (box) => {
  const timeouts = (...settings) => {
    const { get } = load(box, settings.map((setting) => `wrapper.${setting}`).join("\n"));
    return TIMEOUTS.map((name) => get(`wrapper.${name}`));
  };
  assert.deepEqual(timeouts(), [30, 15, 5]);
  assert.deepEqual(timeouts("init.stop_deadline=9"), [30, 15, 9]);
  assert.deepEqual(timeouts("init.stop_deadline=2m"), [120, 120, 120]);
  assert.deepEqual(timeouts("init.stop_deadline=2m", "jvm_exit.timeout=15"), [120, 15, 120]);
});

testOnce(
  "work that outlasts a default timeout ends within the deadline, in every form",
  async (box) => {
    const deadline = "wrapper.init.stop_deadline=600";
    const steps = ["serve", "@hook", "sleep:16000", "say:saved"];
    const java = ["java", "-XX:-UsePerfData", "-cp", FIXTURES, "Script", ...steps];
    const descendant =
      "(trap 'sleep 6; echo saved; exit' TERM; sleep 600 & echo serving; wait) & wait";
    const inits = [
      box.start(simple(...steps), { args: [deadline] }),
      box.run(["--jvm", deadline, "--", ...java]),
      box.run([deadline, "--", "sh", "-c", descendant]),
    ];
    for (const init of inits) await init.waitFor("serving");
    const codes = await Promise.all(inits.map((init) => init.stop()));
    assert.deepEqual([codes, inits.map((init) => init.count("saved"))], [[0, 0, 143], [1, 1, 1]]);
  },
);
