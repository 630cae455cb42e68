// What the binary's C code offers, as the global `native`. See src/native.

import type { Architecture, CFunction, Start } from "./types.ts";

export interface Native {
  version: string;
  architecture: Architecture;
  start: Start;
  /** A function of signatures.ts. */
  bind(name: string): CFunction;
  view(address: number, length: number): ArrayBuffer;
  addressOf(buffer: Uint8Array): number;
  encode(text: string): Uint8Array<ArrayBuffer>;
  decode(bytes: Uint8Array, length: number): string;
  jar(): Uint8Array;
  /** Reads the bytecode of the module with that number, and returns its body. */
  evaluate(number: number): (exports: object, modules: object) => void;
}
