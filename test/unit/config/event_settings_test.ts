import assert from "node:assert/strict";
import { EventSettings } from "../../../src/config/event_settings.ts";
import { OPT_IN_EVENTS } from "../../../src/config/table/events.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const settingsFor = (event, program) =>
  [`command.argv.1=${program}`, "email=TRUE", `message=${program}`, "loglevel=WARN"]
    .map((line) => `wrapper.event.${event}.${line}\n`).join("");

function whatRuns(box, content, event) {
  const { config } = load(box, `${content}wrapper.event.default.email.smtp.host=mail\n`);
  const settings = new EventSettings(config.properties, event);
  const names = ["email", "message", "loglevel", "email.smtp.host"];
  return [settings.argv[0]?.text, ...names.map((name) => settings.get(name))];
}

testOnce("`default` switches nothing on for an event that Tanuki does not have", (box) => {
  const shared = settingsFor("default", "all");
  assert.deepEqual(whatRuns(box, shared, "jvm_deadlock"), ["all", true, "all", "WARN", "mail"]);
  for (const event of OPT_IN_EVENTS) {
    assert.deepEqual(whatRuns(box, shared, event), [undefined, false, undefined, "STATUS", "mail"]);
    const both = shared + settingsFor(event, "own");
    assert.deepEqual(whatRuns(box, both, event), ["own", true, "own", "WARN", "mail"]);
  }
});
