import assert from "node:assert/strict";
import * as fs from "node:fs";
import { test, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { IS_ROOT, until } from "../../support/process.ts";

const reports = (box) => reportsIn(box.path("reports"));

/** Runs `script` as a plain command, `runs` times if it keeps failing. */
function failing(box, script, runs, settings = {}, options = {}) {
  const all = {
    "init.incident.dir": "reports",
    "on_exit.default": "RESTART",
    "restart.delay": 0,
    "max_failed_invocations": runs,
    ...settings,
  };
  const properties = Object.entries(all).map(([name, value]) => `wrapper.${name}=${value}`);
  return box.run([...properties, "--", "sh", "-c", script], options);
}

test("inits that share a folder never collide, and only old reports are removed", async (box) => {
  box.write("reports/notes/keep.txt", "mine");
  const inits = [1, 2].map(() => failing(box, "exit 7", 3));
  for (const init of inits) assert.equal(await init.exit(), 7);
  assert.deepEqual(reports(box).map(({ exitCode }) => exitCode), Array(6).fill(7));

  await failing(box, "exit 8", 3, { "init.incident.max_count": 4 }).exit();
  assert.deepEqual(reports(box).map(({ exitCode }) => exitCode), [7, 8, 8, 8]);
  assert.deepEqual(
    [box.read("reports/notes/keep.txt"), fs.readdirSync(box.path("reports")).length],
    [
      "mine",
      5,
    ],
  );
});

testOnce("the total size is bounded, and a file that is too big is left out", async (box) => {
  const script =
    "seq 1000; head -c 300000 /dev/zero > $(echo reports/.pending-*)/heap.hprof; exit 1";
  await failing(box, script, 5, { "init.incident.max_size": "150k" }).exit();
  const kept = reports(box);
  assert.deepEqual(kept.map(({ jvmId }) => jvmId), [3, 4, 5]);
  assert.deepEqual(kept[2].files, ["output.log"]);
  assert.match(kept[2].read("summary.txt"), /heap\.hprof \(300000 bytes\) did not fit/);
});

testOnce("a command that obeys TERM, or exits with a code of -e, leaves nothing", async (box) => {
  const init = failing(box, "echo up; exec sleep 1000", 1);
  await init.waitFor("up");
  assert.equal(await init.stop(), 143);
  await box.run(["-e", "5", "wrapper.init.incident.dir=reports", "--", "sh", "-c", "exit 5"])
    .exit();
  assert.deepEqual(fs.readdirSync(box.path("reports")), []);
});

const onSmallDisk = (after = "") => ({
  shell: `mkdir reports; mount -t tmpfs -o size=256k none reports; ${after} exec "$@"`,
});

test("a full disk gives a warning for each report, and the restarts go on", async (box) => {
  const options = onSmallDisk("cat /dev/zero > reports/filler 2>/dev/null;");
  const init = failing(box, "echo ran; exit 1", 3, {}, options);
  assert.deepEqual([await init.exit(), init.count("ran\n")], [1, 3]);
  assert.equal(init.count(/No incident report can be written.*No space left/), 3);
});

testOnce(
  "a heap dump that has filled the disk gives way to the rest of its report",
  async (box) => {
    const script = "cat reports/*/summary.txt && exit 0; " +
      "cat /dev/zero > $(echo reports/.pending-*)/heap.hprof; exit 1";
    const init = failing(box, script, 2, { "on_exit.0": "SHUTDOWN" }, onSmallDisk());
    assert.equal(await init.exit(), 0);
    assert.match(init.stdout, /The heap dump was removed, because the disk was full/);
  },
);

testOnce("a folder that cannot be made is a warning at the start", async (box) => {
  box.write("reports", "a file");
  const init = failing(box, "exit 4", 2);
  assert.deepEqual([await init.exit(), init.count("No incident report can be written")], [4, 1]);
});

testOnce("the folder is made anew after somebody has removed it", async (box) => {
  await failing(box, "rm -r reports; exit 1", 1).exit();
  assert.equal(reports(box).length, 1);
});

test("what a killed init left becomes a report at the next start", async (box) => {
  const killed = failing(box, "echo 'java.lang.OutOfMemoryError: Metaspace'; exec sleep 1000", 1);
  await until(() => fs.globSync(box.path("reports/.pending-*/output.log")).length > 0);
  await killed.stop("KILL");
  // On a slow machine, the first init may have had the time to write its own.
  const expected = reports(box).length > 0 ? "oom" : "interrupted";
  await failing(box, "exit 0", 1, { "on_exit.0": "SHUTDOWN" }).exit();
  const [report] = reports(box);
  assert.deepEqual([report.kind, fs.readdirSync(box.path("reports")).length], [expected, 1]);
  assert.match(report.cause, /OutOfMemoryError: Metaspace/);
  assert.match(report.read("output.log"), /Metaspace/);
});

testOnce("links and named paths cannot put another file into a report", async (box) => {
  const secret = box.write("secret", "not for reports");
  const script = `cd reports/.pending-*; ln -s ${secret} hs_err.log; ln -s ${secret} heap.hprof; ` +
    `echo '# An error report file with more information is saved as:'; echo '# ${secret}'; exit 1`;
  await failing(box, script, 1).exit();
  assert.deepEqual([reports(box)[0].files, box.read("secret")], [
    ["output.log"],
    "not for reports",
  ]);
});

testOnce("another user's link in place of the folder is refused", async (box) => {
  box.write("private/file");
  fs.chmodSync(box.dir, 0o1777);
  fs.symlinkSync("private", box.path("reports"));
  fs.lchownSync(box.path("reports"), 4711, 4711);
  const init = failing(box, "exit 1", 1);
  await init.exit();
  assert.match(init.stderr, /No incident report can be written.*another user's link/);
  assert.deepEqual(fs.readdirSync(box.path("private")), ["file"]);
}, { ignore: !IS_ROOT });

testOnce("the hidden folder of an init that still runs is left alone", async (box) => {
  await failing(box, "echo up; exec sleep 1000", 1).waitFor("up");
  const before = fs.readdirSync(box.path("reports"));
  await failing(box, "exit 0", 1, { "on_exit.0": "SHUTDOWN" }).exit();
  assert.deepEqual([fs.readdirSync(box.path("reports")), before.length], [before, 1]);
});
