import assert from "node:assert/strict";
import { main, test, testOnce } from "../../support/box.ts";
import { awaiting, command } from "../../support/logging.ts";

const JOINED = ["console.format=JSON", "init.join_traces=TRUE"];
const messagesIn = (text) =>
  text.trimEnd().split("\n").map((line) => JSON.parse(line)).filter((record) => record.stream)
    .map((record) => record.message);

test("a real stack trace is one record, with its causes", async (box) => {
  const init = box.start({
    ...main("Traces"),
    "console.format": "JSON",
    "init.join_traces": "TRUE",
    logfile: "log",
    // The JVM writes to a file first, so that a loaded machine cannot pause it within a trace.
    "java.command": box.write("java", '#!/bin/sh\njava "$@" 2> err; cat err >&2', 0o755),
    "filter.trigger.1": "IllegalStateException",
    "filter.action.1": "DEBUG",
  });
  await init.exit();
  const [before, trace, ...rest] = messagesIn(init.stdout);
  assert.equal(before, "before");
  assert.match(
    trace,
    /^java.lang.IllegalStateException: a "message"\nof two lines\n\tat Traces.main/,
  );
  assert.match(
    trace,
    /\n\tSuppressed: [^]*\nCaused by: .*a cause\nof two lines\n\tat Traces.main.*$/,
  );
  assert.deepEqual(rest.slice(0, -1), ["between", "java.io.IOException: with no frames", "after"]);
  assert.match(rest.at(-1), /^Exception in thread "main" .*uncaught\n\tat Traces.main\(.*\)$/);
  assert.match(box.read("log"), /^INFO .* \| \tat Traces.main/m);
});

testOnce("a trace that nothing follows appears while the application runs", async (box) => {
  const init = command(
    box,
    JOINED,
    String.raw`printf 'a.Oops: x\n\tat a.B.c(B.java:1)\n'; ${awaiting("go")}`,
  );
  await init.waitFor(String.raw`"message":"a.Oops: x\n\tat a.B.c(B.java:1)"`);
});

testOnce("a trace that keeps dripping is not held for ever", async (box) => {
  const init = command(
    box,
    JOINED,
    String.raw`echo a.Oops; while :; do printf '\tat a.B.c(B.java:1)\n'; sleep 0.05; done`,
  );
  await init.waitFor("a.Oops");
  assert.ok(init.stdout.length < 10_000);
});

testOnce("an endless trace becomes records of bounded size, and loses no frame", async (box) => {
  const init = command(
    box,
    JOINED,
    "echo a.Oops; seq -f '\tat a.B.c(B.java:%g)' 30000; printf end",
  );
  assert.equal(await init.exit(), 0);
  const messages = messagesIn(init.stdout);
  const frames = Array.from({ length: 30000 }, (_, i) => `\tat a.B.c(B.java:${i + 1})`);
  assert.ok(messages.join("\n") === ["a.Oops", ...frames, "end"].join("\n"));
  assert.ok(messages.length < 1000 && messages.every((message) => message.length <= 65536));
});
