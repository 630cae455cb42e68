// The command lines and properties of docs/getting-started.md, taken from the page itself.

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
const [entryPoint, forConf] = listAfter("ENTRYPOINT");
const forJar = [...entryPoint, ...listAfter("CMD")[0]];
const [, ofImage] = PAGE.match(/^ENV WRAPPER_INIT_PROPERTIES="(.*)"$/m);
const [ofCompose, ofPod] = PAGE.match(/(?<=: \|\n)( +wrapper\..*\n)+/g);
const STEPS = ["serve", "@hook", "say:saved"];

async function start(box, [, ...args], properties) {
  run(["jar", "cfe", box.path("app.jar"), "Script", "-C", FIXTURES, "."]);
  box.write("__cacert_entrypoint.sh", '#!/bin/sh\necho certificates\nexec "$@"\n', 0o755);
  const conf = box.conf(simple(...STEPS));
  const toHere = (text) =>
    text.replace("/app/conf/wrapper.conf", conf).replace(
      /\/(app\/|control\/|(?=__))/,
      `${box.dir}/`,
    );
  const here = args.map(toHere);
  const env = { WRAPPER_INIT_PROPERTIES: toHere(properties) };
  const init = box.run([...here, ...here.includes(conf) ? [] : STEPS], { env });
  await init.waitFor("serving");
  return init;
}

const IMAGES = [
  ["a jar", forJar, 143],
  ["a jar, with -e 143,", forJar.toSpliced(1, 0, "-e", "143"), 0],
  ["a wrapper.conf", forConf, 0],
];

for (const [kind, argv, code] of IMAGES) {
  testOnce(`the how-to's image for ${kind} is healthy, and stops cleanly`, async (box) => {
    const init = await start(box, argv, ofImage);
    await box.waitUntilReady(init);
    assert.deepEqual([await init.stop(), init.count("saved")], [code, 1]);
    assert.equal(init.count("certificates"), argv === forConf ? 0 : 1);
  });
}

testOnce("the how-to's Compose service obeys its command file", async (box) => {
  const init = await start(box, forJar, ofCompose);
  box.command("RESTART");
  await init.waitFor("serving", 2);
  assert.equal(init.count("saved"), 1);
});

testOnce("the how-to's pod becomes ready, and drains on TERM", async (box) => {
  const port = await freePort();
  using application = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const properties = ofPod.replace("9404", port).replace("8080", application.addr.port);
  const init = await start(box, forJar, properties);
  const answer = async () => (await fetch(`http://127.0.0.1:${port}/readyz`)).text();
  await until(async () => await answer() === "ok\n");
  init.signal("TERM");
  await until(async () => await answer() === "draining\n");
  assert.deepEqual([await init.exit(), init.count("saved")], [143, 1]);
});
