import assert from "node:assert/strict";
import * as fc from "fast-check";
import { TraceJoiner } from "../../../src/output/formats/traces.ts";

/** The message of each record, for lines that arrive in writes of `step` lines. No timer fires. */
function recordsOf(lines, step = lines.length) {
  const loop = { timer: () => ({ set() {}, discard() {} }) };
  const outputs = new Map(["stdout", "stderr"].map((stream) => [{ stream }, ""]));
  const joiner = new TraceJoiner(loop, (writer, bytes) => {
    outputs.set(writer, outputs.get(writer) + new TextDecoder().decode(bytes));
  });
  // Both streams get the same lines in turn, and must not disturb each other.
  for (let at = 0; at < lines.length; at += step) {
    const bytes = new TextEncoder().encode(lines.slice(at, at + step).join("\n") + "\n");
    for (const writer of outputs.keys()) joiner.write(writer, bytes, at + step >= lines.length);
  }
  const [first, second] = [...outputs.values()].map((text) =>
    text.split("\n").slice(0, -1)
      .map((line) => line.startsWith('{"time"') ? JSON.parse(line).message : line)
  );
  assert.deepEqual(first, second);
  return first;
}

const AT = "\tat a.B.c(B.java:1)";
const TRACES = [
  `a.Oops: x\n${AT}\n\tSuppressed: a.B: y\n\t${AT}\n\t\t... 1 more\nCaused by: a.C: 1\n2\n\t... 2 more`,
  `12:00:00 ERROR failed: java.lang.Exception: closed\nfor good\n${AT}`,
  `12:00:00 ERROR ${"long ".repeat(80)}java.io.IOException: closed\n${AT}`,
  `a.Oops: x\n${AT} ~[a.jar:1]\n\t... 9 common frames omitted\nWrapped by: a.B: y\n${AT}`,
  `a.Oops: x\n${AT}\n\t... suppressed 3 lines\n\tat a.B.adds two items(B.kt:3)\n\tat ${
    "a.".repeat(200)
  }B.c(B.java:1)`,
  `a.Oops: \n### Cause: java.sql.SQLException: x\nERROR: no table\n\n; nested a.BException: y\n${AT}`,
  `a.Oops: 400\n{"error":"bad"}\n at [Source: (String)"x"; line: 1]\nmore\n${AT}`,
  `a.Oops: in\n${"a row\n".repeat(100)}${AT}`,
  `a.RemoteException: a.B: x\n${AT}\n\n${AT}`,
  `Main$Oops: x\n${AT}`,
  `Exception in thread "main" a.Oops\n${AT}\nCaused by: [CIRCULAR REFERENCE: a.Oops]`,
];
const ENTRIES = [
  "12:00:00 WARN retrying after TimeoutException: slow",
  "2026-01-01T12:00:00.000Z INFO order 1 placed",
  "\x1b[32m12:00:00\x1b[0m order 2 placed",
  "[main] INFO shop - order 3 placed",
  '{"level":"INFO","message":"a.Oops: x"}',
  "java.io.IOException: with no frames",
];

Deno.test("in any order of traces and log lines, a record holds one of them, whole", () => {
  const indented = `01-Jan-2026 12:00:00 SEVERE failed\0 java.lang.Exception: no data\n${AT}`;
  const items = fc.array(fc.constantFrom(...TRACES, ...ENTRIES, indented), { minLength: 1 });
  const areKept = (some, step) => {
    const records = some.flatMap((item) => item.split("\0"));
    assert.deepEqual(recordsOf(records.join("\n").split("\n"), step), records);
  };
  const property = fc.property(items, fc.integer({ min: 1, max: 50 }), areKept);
  return fc.assert(property, { seed: 9, numRuns: 300 });
});

Deno.test("lines with no time stay out of a trace that a later line begins", () => {
  const records = [
    "retry after TimeoutException: x",
    "placed",
    `failed: a.BException\n${AT}`,
    "",
    "z",
  ];
  assert.deepEqual(recordsOf(records.join("\n").split("\n")), records);
});

Deno.test("another thread's log line is never taken for part of a message", () => {
  for (const entry of ENTRIES.slice(1, -1)) {
    assert.deepEqual(recordsOf(["a.Oops: x", entry, AT]), ["a.Oops: x", entry, AT]);
  }
});
