// `churn FILE`: makes, resizes and drops buffers as the JSON steps in a file say. Each buffer is
// filled with a mark of its own. Prints how many were checked, or the first step that found damage.

import { readSmallFile, writeAll } from "../../../src/os/fs/files.ts";
import { inheritedArguments } from "../../../src/os/process/inherited.ts";
import { exit } from "../../../src/os/process/processes.ts";
import { latin1 } from "../../../src/os/text.ts";

const held = new Map();
const holds = (bytes, mark) => latin1(bytes) === String.fromCharCode(mark).repeat(bytes.length);

const steps = JSON.parse(readSmallFile(inheritedArguments().args[0])!);
steps.forEach(([place, size, resizes], i) => {
  const old = held.get(place);
  let isWhole = !old || holds(old.bytes, old.mark);
  const kept = old && resizes ? Math.min(size, old.bytes.length) : 0;
  const bytes = new Uint8Array(kept ? old.bytes.buffer.transfer(size) : size);
  isWhole &&= holds(bytes.subarray(0, kept), old?.mark) && holds(bytes.subarray(kept), 0);
  if (!isWhole) exit(writeAll(1, `damage at step ${i}`));
  held.set(place, { bytes: bytes.fill(1 + i % 127), mark: 1 + i % 127 });
});
writeAll(1, `${steps.length} checked`);
