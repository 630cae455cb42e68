import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, launcher, main, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { kill, until } from "../../support/process.ts";
import { onEvent } from "../../support/reactions.ts";
import { guarded, outlastTimeout, patient, privateTmp, watch } from "../../support/watch.ts";

const SPIRAL = "The JVM is in a GC spiral.";
const QUICK = { "init.gc_spiral.timeout": 0.6, "ping.timeout": 0 };
const ONLY_REPORT = { ...QUICK, "init.gc_spiral.action": "NONE" };
const inOwnTmp = (box) => ({ shell: `${privateTmp(box)}; exec "$@"` });

for (const collector of ["G1", "Serial", "Parallel", "Shenandoah"]) {
  testOnce(`a spiral of ${collector} is found, and the JVM is not ready`, async (box) => {
    const java = patient(`-XX:+Use${collector}GC`, "-XX:-UseGCOverheadLimit", "await=go", "leak");
    const init = watch(box, java, ONLY_REPORT);
    assert.ok((await guarded(box, init)).ready);
    box.write("go");
    await init.waitFor(
      /GC spiral\. {2}It spent [\d.]+ of the last [\d.]+ s in pauses, with \d+ of/,
    );
    const status = await until(async () => {
      const status = await box.status(init);
      return !status.ready && status;
    });
    assert.deepEqual([status.reason, status.restarts], ["the JVM is in a GC spiral", 0]);
  });
}

testOnce("a spiral restarts the command, with an event and a report", async (box) => {
  const java = patient("-XX:+UseSerialGC", "await=go", "leak").join(" ");
  const init = watch(box, `[ -e go ] && exit 7\n${java}`, {
    ...QUICK,
    "shutdown.timeout": 1,
    "init.descendants.timeout": 1,
    "init.incident.dir": "reports",
    "init.incident.heap_dump": false,
    ...onEvent("jvm_gc_spiral", ["touch", "fired"], { block: true }),
    ...onEvent("default", ["touch", "default-%WRAPPER_EVENT_NAME%"]),
  });
  await guarded(box, init);
  box.write("go");
  assert.equal(await init.exit(), 7);
  assert.ok(box.exists("fired"));
  const reports = reportsIn(box.path("reports"));
  assert.match(reports.map((report) => report.read("summary.json")).join(), /gc_spiral/);
});

testOnce("under a CONF the guard is opt-in, and needs no answer from the bridge", async (box) => {
  const init = box.start({
    ...main(launcher("Simple"), "Patient", "await=go", "leak"),
    "java.additional.1": "-XX:+UseSerialGC",
    "java.maxmemory": 32,
    ...ONLY_REPORT,
    "init.gc_spiral.action": "USER_1",
    ...onEvent("default", ["echo", "default ran for %WRAPPER_EVENT_NAME%"], { block: true }),
  }, inOwnTmp(box));
  await box.waitUntilReady(init);
  box.write("go");
  await init.waitFor("at Patient.leak");
  await init.waitFor("default ran for user_1");
  assertInOrder(init.output, SPIRAL, "Dumping JVM state.");
  assert.doesNotMatch(init.output, /default ran for jvm_gc_spiral/);
});

testOnce("with no counter file the bridge shows a spiral, and its end", async (box) => {
  const init = box.start({
    ...main(launcher("Simple"), "Patient", "await=go", "thrash=calm", "churn"),
    "java.additional.2": "-XX:+UseSerialGC",
    "java.maxmemory": 128,
    ...ONLY_REPORT,
  });
  await box.waitUntilReady(init);
  await init.waitFor("A GC spiral may go unseen: the JVM has no counter file");
  box.write("go");
  await init.waitFor(SPIRAL);
  box.write("calm");
  await init.waitFor("The GC spiral is over.");
  await box.waitUntilReady(init);
});

testOnce("the guard is on by default under --watch alone, as its status shows", async (box) => {
  const java = ["--", "java", "-XX:-UsePerfData", "-cp", FIXTURES, "Patient"];
  const [watched, bridged] = ["--watch", "--jvm"].map((form) =>
    box.run([form, ...java], inOwnTmp(box))
  );
  await Promise.all([watched, bridged].map((init) => init.waitFor("serving")));
  const why = await until(async () => (await box.status(watched)).gcSpiralUnguarded);
  assert.match(why, /no counter file/);
  assert.equal(watched.output, "serving\n");
  await outlastTimeout(box, bridged);
  assert.equal((await box.status(bridged)).gcSpiralUnguarded, undefined);
});

testOnce("under --jvm, the guard says that it cannot see ZGC's spirals", async (box) => {
  const java = patient("-XX:+UseZGC");
  const init = box.run(["--jvm", "wrapper.init.gc_spiral.timeout=1", ...java], inOwnTmp(box));
  await init.waitFor(/A GC spiral may go unseen: .*ZGC.*Use a probe/);
  assert.match((await box.exec(init, "status")).stdout, /a GC spiral may go unseen: .*ZGC/);
});

testOnce("a busy allocator is left alone, also through a heap dump and a freeze", async (box) => {
  const init = watch(box, patient("-XX:+UseG1GC", "churn"), QUICK);
  await guarded(box, init);
  await box.exec(init, "diagnose", "GC.heap_dump", "heap.hprof");
  assert.ok(box.exists("heap.hprof"));
  const frozen = [init.jvmPid, init.pid];
  frozen.forEach((pid) => kill(pid, "STOP"));
  // The length of the freeze, which is well past the limit.
  await new Promise((resolve) => setTimeout(resolve, 2000));
  frozen.forEach((pid) => kill(pid, "CONT"));
  const { ready, restarts } = await outlastTimeout(box, init);
  assert.deepEqual([ready, restarts, init.output], [true, 0, "serving\n"]);
});

testOnce("no debt is counted while a debugger is attached", async (box) => {
  const agent = `-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:0`;
  const init = watch(box, patient(agent, "-XX:+UseSerialGC", "await=go", "leak"), ONLY_REPORT);
  await init.waitFor(/address: \d+\n/);
  await guarded(box, init);
  const session = await Deno.connect({ port: Number(init.output.match(/address: (\d+)/)[1]) });
  await session.write(new TextEncoder().encode("JDWP-Handshake"));
  await session.read(new Uint8Array(14));
  box.write("go");
  await outlastTimeout(box, init);
  assert.equal(init.count(SPIRAL), 0);
  session.close();
  await init.waitFor(SPIRAL);
});
