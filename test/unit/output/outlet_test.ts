import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Errno } from "../../../src/os/libc.ts";
import { Loop } from "../../../src/os/loop.ts";
import { fromBytes, toBytes } from "../../../src/os/text.ts";
import { Outlet } from "../../../src/output/destinations/outlet.ts";
import { RecentLines } from "../../../src/output/recent_lines.ts";
import { writeTo } from "../../../src/output/sink.ts";

const WRITER = { level: "INFO", source: "jvm 1", stream: "stdout" };

/** An outlet whose reader takes `room` more bytes, and gives no descriptor to wait on. */
function slowOutlet(options) {
  const loop = new Loop();
  const reader = { room: Infinity, chunks: [], text: () => reader.chunks.join("") };
  const transmit = (bytes) => {
    const count = Math.min(reader.room, bytes.length);
    reader.room -= count;
    reader.chunks.push(fromBytes(bytes.subarray(0, count)));
    return count || -Errno.EAGAIN;
  };
  const transport = { name: "reader", fd: -1, transmit, close() {} };
  const outlet = new Outlet(loop, transport, { onProgress() {}, onTrouble: assert.fail });
  const write = writeTo(outlet, { ...options, joinsTraces: options.joinsTraces && loop });
  return { loop, reader, outlet, write };
}

Deno.test("however a reader stalls, it gets every line in order from a small backlog", async () => {
  const step = fc.record({
    lines: fc.oneof(fc.nat(3), fc.nat(30_000)),
    text: fc.constantFrom("", "x", "a longer line"),
    room: fc.oneof(fc.constant(0), fc.nat(500_000)),
  });
  await fc.assert(
    fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
      const { reader, outlet, write } = slowOutlet({ format: "LPM" });
      let expected = "";
      for (const { lines, text, room } of steps) {
        reader.room = room;
        outlet.resume();
        const bytes = toBytes(`${text}\n`.repeat(lines));
        write(WRITER, bytes, false);
        bytes.fill(0);
        expected += `INFO   | jvm 1    | ${text}\n`.repeat(lines);
        assert.ok(outlet.backlog.length < 512 << 10);
      }
      reader.room = Infinity;
      outlet.resume();
      assert.ok(reader.text() === expected);
      assert.deepEqual([outlet.pressure, outlet.stalledSeconds], [0, 0]);
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("a wait with no descriptor counts as a stall, and ends by itself", () => {
  const { loop, reader, outlet, write } = slowOutlet({ format: "M" });
  reader.room = 0;
  write(WRITER, toBytes("line\n"), false);
  while (outlet.stalledSeconds < 0.1) loop.turn(assert.ifError);
  reader.room = Infinity;
  while (outlet.pressure > 0) loop.turn(assert.ifError);
  assert.deepEqual([reader.text(), outlet.stalledSeconds], ["line\n", 0]);
});

Deno.test("joining traces loses no text, wherever the reads end", async () => {
  const line = fc.constantFrom(
    "",
    "plain é",
    "a.b.Oops: x",
    "\tat a.B.c(B.java:1)",
    "Caused by: a.C",
    "\t... 3 more",
  );
  const reads = fc.array(
    fc.tuple(fc.array(line, { maxLength: 6 }), fc.constantFrom("", "", "piece")),
  );
  await fc.assert(
    fc.property(reads, (parts) => {
      const { reader, write } = slowOutlet({ format: "JSON", joinsTraces: true });
      const texts = parts.map(([lines, rest]) => lines.map((text) => `${text}\n`).join("") + rest);
      texts.push("end\n");
      texts.forEach((text, i) => write(WRITER, toBytes(text), i === texts.length - 1));
      const records = reader.text().trimEnd().split("\n").map((text) => JSON.parse(text));
      assert.equal(
        records.map(({ message, partial }) => message + (partial ? "" : "\n")).join(""),
        texts.join(""),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("the recent lines are the last thousand, whole, and bounded in size", () => {
  const recent = new RecentLines();
  const texts = (count) => recent.last(count).map((line) => line.split(" | ")[3]);
  for (let i = 0; i < 3000; i += 3) recent.add(WRITER, toBytes(`${i}\n${i + 1}\n${i + 2}\n`));
  assert.deepEqual(texts(5000), Array.from({ length: 1000 }, (_, i) => `${2000 + i}`));
  for (const piece of ["in ", "pieces\nnext\n"]) recent.add(WRITER, toBytes(piece));
  assert.deepEqual([texts(3), texts(0)], [["2999", "in pieces", "next"], []]);
  for (let i = 0; i < 100; i++) recent.add(WRITER, toBytes(`${"x".repeat(100_000)}\n`));
  assert.ok(recent.last().join("").length < 1 << 20);
});

Deno.test("the recent lines stay whole as their ring wraps, whatever the size of a write", () => {
  const line = (i) => `${i} `.padEnd(i % 700, "x");
  for (const perWrite of [1, 37, 5000]) {
    const recent = new RecentLines();
    for (let i = 0; i < 10_000; i += perWrite) {
      const numbers = Array.from({ length: Math.min(perWrite, 10_000 - i) }, (_, k) => i + k);
      recent.add(WRITER, toBytes(numbers.map((n) => `${line(n)}\n`).join("")));
    }
    assert.deepEqual(
      recent.last().map((text) => text.split(" | ")[3]),
      Array.from({ length: 1000 }, (_, i) => line(9000 + i)),
    );
  }
});
