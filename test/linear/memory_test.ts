import assert from "node:assert/strict";
import { shapeCommand, SHAPES } from "../../bench/shapes.ts";
import { procField } from "../../scripts/build/observe.ts";
import { BINARY, testOnce } from "../support/box.ts";

const MAX_PEAK_KB = 40 << 10;

for (const shape of SHAPES) {
  const size = 10 * shape.size;
  testOnce(`the init stays small with ${size} ${shape.name}`, async (box) => {
    const init = box.spawn(shapeCommand(shape, size, BINARY, box.dir));
    await init.waitFor(shape.marker);
    const peak = procField(`${init.pid}/status`, "VmHWM");
    assert.ok(peak < MAX_PEAK_KB, `its peak was ${peak} kB`);
  });
}
