// The first code that the binary runs. It reads a module's bytecode only when one of its exports is
// first used, so a feature that is switched off costs neither time nor memory.

import type { Native } from "./native.ts";

declare const native: Native;

/** The build numbers this file 0, and the program's entry 1. */
const ENTRY = 1;

/** Each module's exports, by its number. A look-up that finds none ends at the proxy. */
const modules: object = Object.create(
  new Proxy({}, { get: (_target, number) => load(Number(number)) }),
);

/** If the stack or the memory runs out half-way, the next use starts again. */
function load(number: number): object {
  const exports = {};
  native.evaluate(number)(exports, modules);
  Object.defineProperty(modules, number, { value: exports });
  return exports;
}

load(ENTRY);
