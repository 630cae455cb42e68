// Incident reports under --watch, where the JVM is given no option for them.

import assert from "node:assert/strict";
import { freePort, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { kill, until } from "../../support/process.ts";
import { guarded, patient, watch } from "../../support/watch.ts";

const REPORTS = { "init.incident.dir": "reports" };

testOnce(
  "a watched JVM with no counters gives its heap, and keeps its own dump path",
  async (box) => {
    const port = await freePort();
    const command = patient(
      "-XX:-UsePerfData",
      "-XX:HeapDumpPath=own.hprof",
      "await=go",
      "overflow",
    );
    const init = watch(box, command, {
      ...REPORTS,
      "init.http.port": port,
      "init.http.address": "127.0.0.1",
    });
    await guarded(box, init);
    const page = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    await until(async () => /used_bytes\{area="heap"\} [1-9]/.test(await page()), "the heap");
    box.write("go");
    assert.deepEqual([await init.exit(), box.exists("own.hprof")], [1, true]);
  },
);

testOnce("the crash log of a JVM behind a script reaches the report", async (box) => {
  const init = watch(box, `ulimit -c 0\n${patient().join(" ")}\nexit $?`, REPORTS);
  await guarded(box, init);
  kill(init.jvmPid, "SEGV");
  assert.equal(await init.exit(), 134);
  assert.match(reportsIn(box.path("reports"))[0].read("hs_err.log"), /SIGSEGV/);
});
