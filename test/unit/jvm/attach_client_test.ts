import assert from "node:assert/strict";
import { AttachClient } from "../../../src/jvm/attach/attach_client.ts";
import { Loop } from "../../../src/os/loop.ts";

/** Why a request fails when every try finds the door closed. `change` alters the JVM after each. */
function failureOf(change) {
  const loop = new Loop();
  const process = { state: "S", command: "java", read: () => process.command };
  const connect = () => {
    change(process);
    return { type: "closed", why: "no /tmp" };
  };
  let failure;
  new AttachClient(loop, process, { connect })
    .ask(["jcmd", "VM.uptime"], { seconds: Infinity, maxBytes: 256 }, (_, why) => failure = why);
  while (!failure) loop.turn(assert.ifError);
  return failure;
}

Deno.test("a door counts as closed only if the JVM outlives its closing", () => {
  assert.equal(failureOf(() => {}), "no /tmp");
  assert.equal(failureOf((process) => process.state = undefined), "it has ended");
  const slowEnd = performance.now() + 2000;
  const endSlowly = (process) => {
    process.command = "";
    if (performance.now() > slowEnd) process.state = undefined;
  };
  assert.equal(failureOf(endSlowly), "it has ended");
});
