// A short, seeded run of each libFuzzer target. FUZZ_RUNS makes it longer.

import assert from "node:assert/strict";
import { buildFuzzer } from "../../scripts/build/fuzzer.ts";
import { run } from "../../scripts/build/tools.ts";
import { testOnce } from "../support/box.ts";

const RUNS = { lines: 8000, json: 10_000, memory: 1000 };

/** The last two are long enough to reach the loops' widest steps and the pool's end. */
const SEEDS = [
  ' {"a":[1,-2.5e+3,true,false,null,{"b":"\\u00e9\\n é€😀"}],"c":{}}\r\nplain\ttext\n',
  `\0\x06\x02needle${"a line of text\n".repeat(150)}needle`,
  Uint8Array.from({ length: 384 }, (_, i) => i % 3 ? 190 : i / 3 * 2),
];

function fuzz(box, source, runs) {
  buildFuzzer(source, box.path("fuzzer"));
  SEEDS.forEach((seed, i) => box.write(`corpus/${i}`, seed));
  // The leak check needs ptrace, which a container may deny.
  const env = { ASAN_OPTIONS: "detect_leaks=0:quarantine_size_mb=16" };
  const line = `./fuzzer -seed=17 -runs=${runs} -max_len=4096 -reload=0 corpus 2>&1`;
  return run(["sh", "-c", line], { cwd: box.dir, env });
}

for (const [target, usual] of Object.entries(RUNS)) {
  testOnce(`libFuzzer finds no fault in ${target}.c`, (box) => {
    const runs = Deno.env.get("FUZZ_RUNS") ?? usual;
    const output = fuzz(box, `${import.meta.dirname}/fuzz/${target}.c`, runs);
    assert.match(output, new RegExp(`Done ${runs} runs`));
  });
}

testOnce("the fuzzer reports a read past the input's end", (box) => {
  const source = box.write(
    "faulty.c",
    `int LLVMFuzzerTestOneInput(const char *data, unsigned long size) {
      return size > 1 && data[0] == 'F' && data[size];
    }`,
  );
  assert.throws(() => fuzz(box, source, 1_000_000), /heap-buffer-overflow/);
});
