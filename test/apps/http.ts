// The life of an HTTP application: it serves, is restarted after a freeze, and drains on TERM.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { testOnce } from "../support/box.ts";
import { FORMS, Isolated, SETTINGS } from "./isolated.ts";

export const PROBE = "wrapper.init.probe.1.url=http://127.0.0.1:8080/orders";
export const SPRING_MESSAGES = {
  started: "Started Application",
  draining: "Commencing graceful shutdown",
};

export async function assertServes(app) {
  const request = app.get("/orders");
  assert.equal(await request.exit(), 0, request.stderr);
  assert.deepEqual(JSON.parse(request.stdout).map(({ id }) => id).slice(-2), [99, 100]);
}

/** `draining` is what the application prints when its shutdown begins. Returns the exit code. */
export async function serveFreezeAndDrain(app, draining) {
  await app.waitUntilReady();
  await assertServes(app);
  await app.assertDiagnosed();
  await app.freeze();
  await assertServes(app);

  const slow = app.get("/slow");
  await app.init.waitFor("slow request began");
  app.init.signal("TERM");
  await app.init.waitFor(draining);
  assert.equal(slow.code, undefined, slow.output);
  writeFileSync(`/proc/${app.init.jvmPid}/cwd/release`, "");
  assert.deepEqual([await slow.exit(), slow.output], [0, "slow request finished"]);
  return app.init.exit();
}

/** `check` may look at the ended init's output. */
export function testInEachForm(name, { command, env, started, draining, check }) {
  for (const [form, code] of FORMS) {
    testOnce(
      `${name} serves, is restarted after a freeze, and drains, under ${form}`,
      async (box) => {
        const app = new Isolated(box, [form, ...SETTINGS, PROBE, "--", ...command], {
          started,
          env,
        });
        assert.equal(await serveFreezeAndDrain(app, draining), code);
        check?.(app.init);
      },
    );
  }
}
