// The command lines of docs/getting-started.md, taken from the page itself.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { ROOT, run } from "../../../scripts/build/tools.ts";
import { freePort, simple, testOnce } from "../../support/box.ts";
import { until } from "../../support/process.ts";

const PAGE = readFileSync(`${ROOT}/docs/getting-started.md`, "utf8");
const listAfter = (word) =>
  [...PAGE.matchAll(new RegExp(`^ *${word} \\[(.*)\\]$`, "gm"))]
    .map(([, list]) => list.replaceAll('"', "").split(", "));
const [forJar, forConf] = listAfter("ENTRYPOINT");
const [composeCommand, podCommand] = listAfter("command:");
const podArguments = PAGE.match(/args:\n((?: +- .*\n)+)/)[1].replaceAll('"', "").match(
  /(?<=^ +- ).*/gm,
);
const STEPS = ["serve", "@hook", "say:saved"];

async function start(box, [, ...args], port = 0) {
  run(["jar", "cfe", box.path("app.jar"), "Script", "-C", FIXTURES, "."]);
  const conf = box.conf(simple(...STEPS));
  const here = args.map((word) =>
    word.replace("/app/conf/wrapper.conf", conf).replace(/\/(app|control)\//, `${box.dir}/`)
      .replace("9404", port)
  );
  const init = box.run([...here, ...here.includes(conf) ? [] : STEPS]);
  await init.waitFor("serving");
  return init;
}

for (
  const [kind, argv] of [["a jar", [...forJar, ...listAfter("CMD")[0]]], [
    "a wrapper.conf",
    forConf,
  ]]
) {
  testOnce(`the how-to's image for ${kind} is healthy, and stops cleanly`, async (box) => {
    const init = await start(box, argv);
    await box.waitUntilReady(init);
    assert.deepEqual([await init.stop(), init.count("saved")], [0, 1]);
  });
}

testOnce("the how-to's Compose command obeys its command file", async (box) => {
  const init = await start(box, [...forJar, ...composeCommand]);
  box.command("RESTART");
  await init.waitFor("serving", 2);
  assert.equal(init.count("saved"), 1);
});

testOnce("the how-to's pod becomes ready, and drains on TERM", async (box) => {
  const port = await freePort();
  const init = await start(box, [...podCommand, ...podArguments], port);
  const answer = async () => (await fetch(`http://127.0.0.1:${port}/readyz`)).text();
  await until(async () => await answer() === "ok\n");
  init.signal("TERM");
  await until(async () => await answer() === "draining\n");
  assert.deepEqual([await init.exit(), init.count("saved")], [0, 1]);
});
