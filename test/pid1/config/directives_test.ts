import assert from "node:assert/strict";
import { simple, test } from "../../support/box.ts";
import { until } from "../../support/process.ts";

test("a redefinition is logged at the level asked for, or prevents the launch", async (box) => {
  box.conf(simple("shell:touch launched"));
  const start = (directive) =>
    box.run([box.write("outer.conf", `#include wrapper.conf\n${directive}\na=1\na=2`)]);
  const refused = start("#properties.on_overwrite.exit=TRUE");
  assert.equal(await refused.exit(), 1);
  assert.match(refused.stderr, /outer.conf:4: a: redefined here/);
  assert.ok(!box.exists("launched"));

  const logged = start("#properties.on_overwrite.loglevel=STATUS");
  assert.equal(await logged.exit(), 0);
  assert.match(logged.stdout, /outer.conf:4: a: redefined here/);
  assert.ok(box.exists("launched"));
});

test("units, a share of memory and an old name reach the running JVM", async (box) => {
  const init = await box.serve({
    ...simple("shell:cat /proc/$PPID/cmdline > cmdline", "serve"),
    "java.maxmemory": "1g",
    "java.additional.2": "-XX:MaxMetaspaceSize=%WRAPPER_SYSMEM_50%",
    "ntservice.pausable": "TRUE",
  });
  assert.match(box.read("cmdline"), /-XX:MaxMetaspaceSize=\d+m\0.*-Xmx1024m\0/s);
  box.command("PAUSE");
  await until(async () => (await box.status(init)).state === "PAUSED", "the pause");
});
