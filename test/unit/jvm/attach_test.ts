import { Excerpt } from "../../../src/jvm/attach/excerpt.ts";
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseCounters } from "../../../src/jvm/attach/counters.ts";
import { diagnosisPage } from "../../../src/jvm/attach/diagnosis.ts";
import { isLauncher } from "../../../src/jvm/attach/discovery.ts";
import { figuresOf, heapFiguresOf } from "../../../src/jvm/attach/figures.ts";
import {
  isShortOfMemory,
  nextDebt,
  pausedSeconds,
  showsSpirals,
} from "../../../src/jvm/attach/gc_debt.ts";
import { deadlockLines, parseThreadDump } from "../../../src/jvm/attach/thread_dump.ts";

const SEEDED = { seed: 19, numRuns: 300 };
const MB = 2 ** 20;

/** A counter file as HotSpot lays it out. */
function counterFile(counters) {
  const bytes = new Uint8Array(32 + 128 * Object.keys(counters).length);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, 0xcafec0c0);
  view.setUint32(24, 32, true);
  view.setUint32(28, Object.keys(counters).length, true);
  Object.entries(counters).forEach(([name, value], i) => {
    const at = 32 + 128 * i;
    const isText = typeof value === "string";
    [128, 20, isText ? 48 : 0, isText ? 0x42 : 0x4a, 80].forEach((word, j) =>
      view.setUint32(at + 4 * j, word, true)
    );
    bytes.set(new TextEncoder().encode(name), at + 20);
    if (isText) bytes.set(new TextEncoder().encode(value), at + 80);
    else view.setBigInt64(at + 80, BigInt(value), true);
  });
  return bytes;
}

const SERIAL = {
  "sun.os.hrt.frequency": 1e9,
  "sun.gc.policy.name": "Copy:MSC",
  "sun.gc.collector.0.name": "Serial young collection pauses",
  "sun.gc.collector.0.invocations": 7,
  "sun.gc.collector.0.time": 5e9,
  "sun.gc.generation.0.maxCapacity": 10 * MB,
  "sun.gc.generation.0.space.0.used": 3 * MB,
  "sun.gc.generation.0.space.1.maxCapacity": MB,
  "sun.gc.generation.1.maxCapacity": 20 * MB,
  "sun.gc.generation.1.space.0.used": 4 * MB,
};

Deno.test("a counter file gives the figures under the management API's names", () => {
  const counters = parseCounters(counterFile(SERIAL));
  assert.deepEqual(Object.fromEntries(counters), SERIAL);
  const { heapUsed, heapMax, threads, collectors } = figuresOf(counters);
  assert.deepEqual([heapUsed, heapMax, threads], [7 * MB, 29 * MB, -1]);
  assert.deepEqual(collectors, [{ name: "Copy", count: 7, seconds: 5 }]);
});

Deno.test("a damaged counter file gives at most its own entries, and finite figures", async () => {
  const sound = counterFile(SERIAL);
  const word = fc.oneof(fc.constantFrom(0, 1, 19, 127, 2 ** 31, 2 ** 32 - 1), fc.nat(2000));
  const damage = fc.array(fc.tuple(fc.nat(sound.length / 4 - 1), word), { maxLength: 60 });
  const property = fc.property(damage, fc.nat(2 * sound.length), (writes, length) => {
    const bytes = sound.slice();
    for (const [at, value] of writes) new DataView(bytes.buffer).setUint32(4 * at, value, true);
    const counters = parseCounters(bytes.subarray(0, length)) ?? new Map();
    assert.ok(counters.size <= sound.length / 20);
    const { collectors, ...sizes } = figuresOf(counters);
    assert.ok([...Object.values(sizes), pausedSeconds({ collectors })].every(Number.isFinite));
  });
  await fc.assert(property, SEEDED);
});

Deno.test("an entry that leads back to itself ends the counter file", () => {
  const bytes = counterFile(SERIAL);
  new DataView(bytes.buffer).setUint32(28, 2 ** 32 - 1, true);
  new DataView(bytes.buffer).setUint32(32 + 128, 0, true);
  assert.equal(parseCounters(bytes).size, 1);
});

Deno.test("each collector's GC.heap_info gives the heap in use and committed", () => {
  const replies = [
    " garbage-first heap   total 8192K, used 2048K [0x0, 0x1)\n Metaspace used 9K, committed 9K",
    "garbage-first heap   total reserved 32768K, committed 8192K, used 2048K [0x0, 0x1)",
    "DefNew total 4096K, used 1024K\n eden space 9K,  8% used [0x0)\nTenured total 4096K, used 1024K",
    " ZHeap           used 2M, capacity 8M, max capacity 32M",
    "Shenandoah Heap\n 32768K max, 32768K soft max, 8192K committed, 2048K used",
  ];
  for (const reply of replies) {
    const { heapUsed, heapCommitted, heapMax } = heapFiguresOf(reply, "-XX:MaxHeapSize=33554432");
    assert.deepEqual([heapUsed, heapCommitted, heapMax], [2 * MB, 8 * MB, 32 * MB], reply);
  }
  assert.equal(heapFiguresOf("Unknown", "").heapUsed, -1);
});

/** The second at which the debt reaches 30, sampled each second, or undefined. */
function spiralAt(pausedBy, seconds = 600) {
  let debt;
  for (let at = 0; at <= seconds; at++) {
    debt = nextDebt(debt, pausedBy(at), at - pausedBy(at), 30);
    if (debt.debt >= 30) return at;
  }
}

Deno.test("the GC debt grows only where pauses take more than five sixths of the time", () => {
  assert.equal(spiralAt((at) => 0.99 * at), 32);
  assert.equal(spiralAt((at) => 0.8 * at), undefined);
  // Pauses of 10 s, each counted at its end.
  assert.equal(spiralAt((at) => 9.9 * Math.floor(at / 10)), 40);
  // Pauses that straddle the samples.
  assert.ok(spiralAt((at) => 0.69 * Math.floor(at / 0.7)) < 40);
  // Five minutes of health are no credit against a later spiral.
  assert.equal(spiralAt((at) => Math.max(0, at - 300)), 331);
  // One pause that spans a freeze of the container.
  assert.equal(spiralAt((at) => at < 100 ? 0 : 100), undefined);
});

Deno.test("concurrent cycles are no pauses, and ZGC's pauses show no spiral", () => {
  const of = (...names) => ({ collectors: names.map((name) => ({ name, count: 1, seconds: 2 })) });
  assert.equal(pausedSeconds(of("Shenandoah Pauses", "Shenandoah Cycles")), 2);
  assert.deepEqual([of("Copy"), of("ZGC Pauses"), of()].map(showsSpirals), [true, false, false]);
});

Deno.test("pauses count only with a full collection, or where none is counted, a full heap", () => {
  const of = (name, count, heapUsed) => ({ heapUsed, heapMax: 100, collectors: [{ name, count }] });
  for (const name of ["G1 Old Generation", "MarkSweepCompact", "PS MarkSweep"]) {
    assert.ok(isShortOfMemory(of(name, 1, 10), of(name, 2, 10)));
    assert.ok(!isShortOfMemory(of(name, 1, 99), of(name, 1, 99)));
  }
  const shenandoah = (used) => of("Shenandoah Pauses", used, used);
  assert.ok(isShortOfMemory(shenandoah(10), shenandoah(90)));
  assert.ok(!isShortOfMemory(shenandoah(90), shenandoah(10)));
});

const DUMP = `Full thread dump OpenJDK 64-Bit Server VM:

"main" #1 prio=5 os_prio=0 cpu=1500.25ms elapsed=9s tid=0x1 nid=0x2 in Object.wait()
   java.lang.Thread.State: WAITING (on object monitor)
\tat java.lang.Object.wait(java.base@17/Native Method)
\tat java.lang.ProcessImpl.waitFor(java.base@17/ProcessImpl.java:434)

"say "#7" cpu=9" #16 [12319] daemon prio=5 os_prio=0 cpu=20.00ms elapsed=9s tid=0x3 nid=12319
   java.lang.Thread.State: BLOCKED (on object monitor)
\tat App.run(App.java:3)
\t- waiting to lock <0x1> (a java.lang.Object)

"VM Thread" os_prio=0 cpu=1.43ms elapsed=0.09s tid=0x4 nid=12309 runnable

Found one Java-level deadlock:
=============================
"left":
  waiting for ownable synchronizer 0x2, (a java.util.concurrent.locks.ReentrantLock$NonfairSync),
  which is held by "right"

"right":
  waiting to lock monitor 0x5 (object 0x1, a java.lang.Object),
  which is held by "left"

Java stack information for the threads listed above:
===================================================
"left":
\tat App.left(App.java:5)
"right":
\tat App.right(App.java:6)

Found 1 deadlock.
`;

Deno.test("a thread dump gives states, CPU time, frames and deadlocks", () => {
  const dump = parseThreadDump(DUMP);
  assert.deepEqual(
    dump.threads.map(({ name, id, state, cpuSeconds, frames }) => {
      return [name, id, state, cpuSeconds, frames.length];
    }),
    [["main", "1", "WAITING", 1.5, 2], ['say "#7" cpu=9', "16", "BLOCKED", 0.02, 1]],
  );
  assert.deepEqual(deadlockLines(dump, true), [
    '"left" waits for java.util.concurrent.locks.ReentrantLock$NonfairSync, held by "right"',
    "\tat App.left(App.java:5)",
    '"right" waits for java.lang.Object, held by "left"',
    "\tat App.right(App.java:6)",
  ]);
  assert.ok(isLauncher(dump));
  assert.ok(!isLauncher(parseThreadDump(DUMP.replace("ProcessImpl.waitFor", "Thread.join"))));
});

Deno.test("the diagnosis ranks threads by their recent CPU time, and escapes their names", () => {
  const later = DUMP.replace("cpu=20.00ms", "cpu=520.00ms").replace("say", "\x1b[2J");
  const figures = figuresOf(parseCounters(counterFile(SERIAL)));
  const page = diagnosisPage({
    pid: 7,
    command: ["java", "App"],
    running: [],
    otherPids: [],
    mask: (text) => text,
    java: "17",
    first: { at: 9, age: 9, dump: parseThreadDump(DUMP), figures },
    last: { at: 10, age: 10, dump: parseThreadDump(later), figures },
  });
  assert.match(
    page,
    /Busiest threads:\n {2}"\\x1b\[2J.*BLOCKED, 50% of a CPU now.*\n +at App\.run/,
  );
  assert.doesNotMatch(page, /short of memory/);
  assert.match(page, /GC pauses: 0% of the time now, 50% since the start/);
  assert.match(page, /Threads: +2: 1 WAITING, 1 BLOCKED\nDeadlocks: 2 threads/);
});

Deno.test("a dump that is too long to hold keeps its deadlocks", () => {
  const at = DUMP.indexOf('"VM Thread"');
  const filler = '"idle" #9 cpu=1ms\n   java.lang.Thread.State: WAITING\n\n'.repeat(5000);
  const bytes = new TextEncoder().encode(DUMP.slice(0, at) + filler + DUMP.slice(at));
  const excerpt = new Excerpt({ head: 1000, tail: 1000 });
  for (let i = 0; i < bytes.length; i += 100) excerpt.add(bytes.subarray(i, i + 100));
  const { threads, deadlocked } = parseThreadDump(excerpt.text());
  assert.ok(excerpt.text().length < 2200);
  assert.deepEqual([threads[0].name, deadlocked.length], ["main", 2]);
});

Deno.test("the diagnosis says so when full collections take most of the time", () => {
  const at = (at) => {
    const collectors = [{ name: "MarkSweepCompact", count: at, seconds: 0.9 * at }];
    return { at, age: at, figures: { heapUsed: 99, heapMax: 100, collectors } };
  };
  const rest = { command: [], running: [], otherPids: [], mask: String };
  const page = diagnosisPage({ ...rest, first: at(9), last: at(10) });
  assert.match(page, /GC pauses: 90% of the time now.*\n +The JVM is short of memory/);
});
