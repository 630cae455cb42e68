import assert from "node:assert/strict";
import { assertInOrder, simple, test, testOnce } from "../../support/box.ts";
import { until } from "../../support/process.ts";

const daemon = (onTerm) =>
  `rm -f ready; setsid -f sh -c "trap '${onTerm}' TERM; touch ready; while :; do sleep 0.02; done"; ` +
  "until [ -e ready ]; do sleep 0.01; done";

for (
  const [where, shell] of Object.entries({
    "as PID 1": undefined,
    "as a subreaper": '"$@"; exit $?',
  })
) {
  test(`${where}, an adopted daemon gets TERM and time to finish`, async (box) => {
    const args = [
      "wrapper.init.descendants.timeout=3600",
      "--",
      "sh",
      "-c",
      `${daemon("touch saved; exit")}; exit 3`,
    ];
    assert.deepEqual([await box.run(args, { shell }).exit(), box.exists("saved")], [3, true]);
  });
}

test("a daemon that ignores TERM is killed before the next JVM starts", async (box) => {
  const init = await box.serve({
    ...simple(`shell:${daemon("echo refused")}`, "restart", "@again", "serve"),
    "init.descendants.timeout": 0.5,
  });
  assertInOrder(init.stdout, "refused", "Killing the remaining processes.", "Launching");
  assert.deepEqual(init.descendants.map((some) => some.name), ["java"]);
});

test("with nothing left there is no wait, and a restart spares what `exec` started", async (box) => {
  const init = await box.serve({
    ...simple("shell:sleep 1000 &", "serve"),
    "init.descendants.timeout": 3600,
  });
  const visitor = box.spawn(
    init.entering(["sh", "-c", `echo in; until [ -e ${box.path("go")} ]; do sleep 0.01; done`]),
    { pid1: false },
  );
  await visitor.waitFor("in");
  box.command("RESTART");
  await init.waitFor("jvm 2    | serving");
  box.write("go");
  assert.deepEqual([await visitor.exit(), await init.stop()], [0, 0]);
});

test("properties give a plain command restarts, a timeout and the command file", async (box) => {
  const settings = [
    "commandfile=commands",
    "restart.delay=0",
    "shutdown.timeout=0.2",
    "on_exit.3=RESTART",
  ];
  const script =
    "[ -e second ] || { touch second; exit 3; }; trap '' TERM; echo up; exec sleep 1000";
  const init = box.run([...settings.map((s) => `wrapper.${s}`), "--", "sh", "-c", script]);
  await init.waitFor("up");
  box.command("RESTART");
  await init.waitFor("up", 2);
  await until(() => init.descendants[0]?.name === "sleep");
  assert.deepEqual([await init.stop(), init.count("did not exit on request")], [137, 2]);
});

test("a reader that was started before the init is not swept away", async (box) => {
  const init = await box.serve(simple("restart", "@again", "serve"), {
    shell: 'exec "$@" > >(cat)',
  });
  assert.equal(init.count("remaining"), 0);
});

testOnce("a sweep that has no free descriptor waits for one", async (box) => {
  const left = "trap 'echo ended; exit' TERM; echo up; while :; do sleep 0.1; done";
  const init = box.run(["--", "sh", "-c", `sh -c "${left}" & until [ -e go ]; do sleep 0.1; done`]);
  const limit = (soft) => box.finish(["prlimit", `--pid=${init.pid}`, `--nofile=${soft}:`]);
  await init.waitFor("up");
  await box.waitUntilReady(init);
  await limit(7);
  box.write("go");
  await init.waitFor("Cannot look for remaining processes");
  await limit(256);
  assert.deepEqual([await init.exit(), init.count("ended")], [0, 1]);
});
