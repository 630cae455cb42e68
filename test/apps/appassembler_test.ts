import assert from "node:assert/strict";
import { cpSync, mkdirSync } from "node:fs";
import { appassemblerPackages } from "../../scripts/build/apps.ts";
import { assertInOrder, testOnce } from "../support/box.ts";
import { PROBE, serveFreezeAndDrain, testInEachForm } from "./http.ts";
import { Isolated, SETTINGS } from "./isolated.ts";

const { script, daemon } = appassemblerPackages();
const MESSAGES = { started: "serving", draining: "draining" };

testInEachForm("appassembler's script", { command: [`${script}/bin/app`], ...MESSAGES });

testOnce("appassembler's wrapper.conf runs unchanged, beside Tanuki 3.2.3's jar", async (box) => {
  cpSync(daemon, box.path("app"), { recursive: true });
  const checked = await box.finish([...box.init, "check", "app/etc/wrapper.conf"]);
  assert.match(checked.stdout, /^0 errors, 0 warnings\.$/m);

  const app = new Isolated(box, ["app/etc/wrapper.conf", ...SETTINGS, PROBE], MESSAGES);
  // The generated file puts its log in a folder that nothing makes. No line is lost meanwhile.
  await app.init.waitFor(/Unable to write to .*logs.wrapper\.log: No such file/);
  mkdirSync(box.path("logs"));
  assert.equal(await serveFreezeAndDrain(app, MESSAGES.draining), 0);
  assertInOrder(box.read("logs/wrapper.log"), "serving", "JVM appears hung", "serving", "draining");
  assert.ok(!box.exists("app/wrapper.log"));
});
