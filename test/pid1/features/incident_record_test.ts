// The record of a running launch, and the report that the next start makes of it.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { assertInOrder, test, testOnce } from "../../support/box.ts";
import { reportsIn } from "../../support/incidents.ts";
import { IS_ROOT, readOrEmpty, until } from "../../support/process.ts";

const ON = "wrapper.init.incident.dir=reports";
const reports = (box) => reportsIn(box.path("reports"));
const recordPath = (box) => fs.globSync(box.path("reports/.pending-*/record.json"))[0];
const recorded = (box, text) =>
  until(() => readOrEmpty(recordPath(box) ?? "").includes(text), text);
const nextStart = (box, ...properties) => box.run([ON, ...properties, "--", "true"]).exit();

async function running(box, script = "") {
  const init = box.run([
    ON,
    "--",
    "sh",
    "-c",
    `${script} echo "last $DB_PASSWORD"; exec sleep 1000`,
  ], {
    env: { DB_PASSWORD: "hunter2222" },
  });
  await recorded(box, "last ***");
  return init;
}

test("a kill without warning is reported once, however many start next", async (box) => {
  const init = await running(box);
  await nextStart(box);
  assert.deepEqual(reports(box), []);
  await init.stop("KILL");
  await Promise.all([1, 2, 3].map(() => nextStart(box)));
  const [report] = reports(box);
  assert.deepEqual([report.kind, report.jvmId, fs.readdirSync(box.path("reports")).length], [
    "interrupted",
    1,
    1,
  ]);
  assertInOrder(
    report.read("summary.txt"),
    "An earlier init was killed",
    "Likely, but not known: a KILL from outside",
    "Last output:\n  last ***",
    "Command: sh -c",
  );
});

testOnce(
  "a kill during a stop is put down to the grace period, and fires the event",
  async (box) => {
    const init = await running(box, "trap '' TERM;");
    init.signal("TERM");
    await recorded(box, '"stopTimeMs":1');
    await init.stop("KILL");
    await nextStart(
      box,
      "wrapper.event.incident.command.argv.1=touch",
      "wrapper.event.incident.command.argv.2=%WRAPPER_EVENT_INCIDENT_KIND%",
      "wrapper.event.incident.command.block=TRUE",
    );
    assert.match(reports(box)[0].likelyCause, /grace period/);
    assert.ok(box.exists("interrupted"));
  },
);

testOnce("endless output causes few and small writes", async (box) => {
  const began = Date.now();
  const init = box.run([ON, "--", "sh", "-c", "while sleep 0.01; do seq 300; done >&2"]);
  const versions = new Set();
  await until(() => {
    const text = readOrEmpty(recordPath(box) ?? "");
    assert.ok(text.length < 32 << 10);
    if (text) versions.add(JSON.parse(text).timeMs);
    return init.count("\n300\n") > 150;
  });
  assert.ok(versions.size > 0 && versions.size <= 3 + (Date.now() - began) / 500);
});

testOnce("a damaged record gives a report all the same, and forges no line", async (box) => {
  await (await running(box)).stop("KILL");
  const record = JSON.parse(fs.readFileSync(recordPath(box), "utf8"));
  const changes = [{ timeMs: 1e300 }, { memoryHistory: 7 }, { heap: {} }, { host: "a\nFiles: b" }];
  const texts = ["", "null", ...changes.map((change) => JSON.stringify({ ...record, ...change }))];
  texts.forEach((text, i) => {
    box.write(`reports/.pending-00000000000${i}/lock`);
    box.write(`reports/.pending-00000000000${i}/record.json`, text);
  });
  assert.equal(await nextStart(box), 0);
  assert.deepEqual(
    reports(box).map((report) => report.read("summary.txt").match(/^Files: /gm).length),
    Array(texts.length + 1).fill(1),
  );
});

testOnce(
  "on a volume that machines may share, a fresh record of another is left alone",
  async (box) => {
    await (await running(box)).stop("KILL");
    const record = JSON.parse(fs.readFileSync(recordPath(box), "utf8"));
    box.write("record.json", JSON.stringify({ ...record, boot: "another machine's" }));
    const reportsAtAge = async (seconds) => {
      // The init knows ramfs no better than it does a network's file system.
      const shell = `mount -t ramfs none reports; p=reports/.pending-0123456789ab; mkdir $p
      cp record.json $p; touch $p/lock; touch -d '${seconds} seconds ago' $p/record.json; exec "$@"`;
      const init = box.run([ON, "--", "true"], { shell });
      await init.exit();
      return init.count("-interrupted-");
    };
    assert.deepEqual([await reportsAtAge(0), await reportsAtAge(600)], [0, 1]);
  },
  { ignore: !IS_ROOT },
);

testOnce("the folders of an earlier version are counted, pruned and reported", async (box) => {
  const old = (day) => `reports/202601${day}T000000.000Z-crash-0123abcd`;
  for (const day of ["01", "02"]) box.write(`${old(day)}/summary.json`, '{"kind":"crash"}');
  const left = {
    "lock": "",
    "note.txt": "The JVM stopped answering pings.",
    "output.log": "STATUS | wrapper  | 2026/01/03 00:00:00 | Launching a JVM...\n",
    "hs_err.log": "#\n# A fatal error has been detected by the Java Runtime Environment:\n",
    "heap.hprof": "JAVA PROFILE",
  };
  for (const [name, text] of Object.entries(left)) {
    box.write(`reports/.pending-0123456789ab/${name}`, text);
  }
  await nextStart(box, "wrapper.init.incident.max_count=2");
  const [kept, report] = reports(box);
  assert.deepEqual([kept.path, report.kind, report.files], [
    box.path(old("02")),
    "interrupted",
    ["output.log", "hs_err.log", "heap.hprof"],
  ]);
  assert.match(report.cause, /stopped answering pings/);
});
