// A trigger as a bit-parallel automaton (shift-and). It reads each byte once and never goes back,
// so any pattern takes time linear in the line, and a line may arrive in pieces.

import { loops } from "../../os/engine.ts";
import type { Automaton } from "../../os/engine/types.ts";
import { toBytes } from "../../os/text.ts";

const STAR = 0x2a;
const QUESTION_MARK = 0x3f;
/** A search may compare its whole text at every place, so that text is kept short. */
const MAX_LITERAL_BYTES = 64;

export class Pattern {
  /** Every matching line contains it, so a search for it rules out most lines. */
  readonly literal: Uint8Array;
  /** Whether containing the literal is all that a match takes. */
  readonly isLiteral: boolean;
  readonly #source: Uint8Array;
  readonly #wildcards: boolean;
  #automaton: Automaton | undefined;

  constructor(trigger: string, wildcards: boolean) {
    const parts = wildcards ? trigger.split(/[*?]/) : [trigger];
    const longest = toBytes(parts.reduce((a, b) => b.length > a.length ? b : a));
    this.literal = longest.subarray(0, MAX_LITERAL_BYTES);
    this.isLiteral = longest.length <= MAX_LITERAL_BYTES &&
      (!wildcards || /^\**([^*?]+\**)?$/.test(trigger));
    this.#source = toBytes(trigger);
    this.#wildcards = wildcards;
  }

  /** The state before a line's first byte. */
  begin(): Int32Array {
    return new Int32Array((this.#source.length >> 5) + 1);
  }

  /** Reads more of a line into `state`. Returns whether the pattern has now been seen. */
  feed(state: Int32Array, bytes: Uint8Array, start: number, end: number): boolean {
    const automaton = this.#automaton ??= build(this.#source, this.#wildcards, state.length);
    return automaton.goal < 0 || loops.runAutomaton(automaton, state, bytes, start, end);
  }
}

function build(source: Uint8Array, wildcards: boolean, words: number): Automaton {
  const steps = new Int32Array(256 * words);
  const stays = new Int32Array(256 * words);
  const mark = (table: Int32Array, byte: number, element: number) =>
    table[byte * words + (element >> 5)] |= 1 << (element & 31);
  let count = 0;
  for (const symbol of source) {
    if (wildcards && symbol === STAR) {
      if (count > 0) { for (let byte = 0; byte < 256; byte++) mark(stays, byte, count - 1); }
      continue;
    }
    if (wildcards && symbol === QUESTION_MARK) {
      // One character: a first byte, then any UTF-8 continuation bytes.
      for (let byte = 0; byte < 256; byte++) mark(byte >> 6 === 2 ? stays : steps, byte, count);
    } else mark(steps, symbol, count);
    count++;
  }
  return { steps, loops: stays, goal: count - 1 };
}
