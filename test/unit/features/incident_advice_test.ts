import assert from "node:assert/strict";
import { limitAdvice } from "../../../src/features/incidents/advice.ts";

const MB = 2 ** 20;

/** For a container of 1,000 MB that is full. */
function advice({ heap, max = heap, committed = heap, jvm = 990 }, nativeMemory = []) {
  return limitAdvice({
    memory: { limitBytes: 1000 * MB, usedBytes: 995 * MB },
    jvmBytes: jvm * MB,
    heap: { residentBytes: heap * MB, committedBytes: committed * MB, maxBytes: max * MB },
    nativeMemory,
  });
}

Deno.test("only a heap that takes much of the limit is to be lowered", () => {
  assert.match(advice({ heap: 850, max: 2000 }), /85% of the limit.*lower the heap.*AUTO/);
  assert.match(advice({ heap: 500 }), /lower the heap.*native memory leaks/);
  assert.match(advice({ heap: 100, jvm: 300 }), /^695 MB is used outside the JVM/);
  for (const small of [{ heap: 50 }, { heap: 50, committed: 900, max: 900 }]) {
    assert.match(advice(small), /only about 5% of the limit.*NativeMemoryTracking/);
    assert.doesNotMatch(advice(small), /lower/);
  }
});

Deno.test("where the JVM gives no figures, -Xmx bounds the heap's share", () => {
  const memory = { limitBytes: 1000 * MB, usedBytes: 995 * MB };
  const bounded = (xmxBytes) =>
    limitAdvice({ memory, jvmBytes: 990 * MB, heap: null, xmxBytes, nativeMemory: [] });
  assert.match(bounded(50 * MB), /at most 5% of the limit, so the memory went elsewhere/);
  for (const xmx of [900 * MB, null]) assert.match(bounded(xmx), /share is not known/);
});

Deno.test("native memory tracking tells direct buffers from a library", () => {
  assert.match(advice({ heap: 50 }, [{ name: "Other", bytes: 800 * MB }]), /mostly direct buffers/);
  assert.match(advice({ heap: 50 }, [{ name: "Code", bytes: 20 * MB }]), /points to a library/);
});
