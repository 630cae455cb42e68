// A trigger as a bit-parallel automaton (shift-and). It reads each byte once and never goes back,
// so any pattern takes time linear in the line, and a line may arrive in pieces.

import { toBytes } from "../os/text.ts";

const [STAR, QUESTION_MARK] = [0x2a, 0x3f];

export class Pattern {
  /** Every matching line contains it, so a search for it rules out most lines. */
  readonly literal: Uint8Array;
  /** Whether containing the literal is all that a match takes. */
  readonly isLiteral: boolean;
  readonly #source: Uint8Array;
  readonly #wildcards: boolean;
  #tables: Tables | undefined;

  constructor(trigger: string, wildcards: boolean) {
    const parts = wildcards ? trigger.split(/[*?]/) : [trigger];
    this.literal = toBytes(parts.reduce((a, b) => b.length > a.length ? b : a));
    this.isLiteral = !wildcards || /^\**[^*?]*\**$/.test(trigger);
    this.#source = toBytes(trigger);
    this.#wildcards = wildcards;
  }

  /** The state before a line's first byte. */
  begin(): Int32Array {
    return new Int32Array((this.#source.length >> 5) + 1);
  }

  /** Reads more of a line into `state`. Returns whether the pattern has now been seen. */
  feed(state: Int32Array, bytes: Uint8Array, start: number, end: number): boolean {
    const words = state.length;
    const { steps, loops, count } = this.#tables ??= build(this.#source, this.#wildcards, words);
    if (count === 0) return true;
    const [lastWord, lastBit] = [count - 1 >> 5, 1 << (count - 1 & 31)];
    for (let at = start; at < end; at++) {
      const row = bytes[at] * words;
      for (let word = 0, carry = 1; word < words; word++) {
        const before = state[word];
        state[word] = (before << 1 | carry) & steps[row + word] | before & loops[row + word];
        carry = before >>> 31;
      }
      if (state[lastWord] & lastBit) return true;
    }
    return false;
  }
}

/** Bit i of a state means "the first i + 1 elements have just matched". A row for each byte. */
interface Tables {
  /** The elements that the byte matches. */
  steps: Int32Array;
  /** The elements that stay matched across it. */
  loops: Int32Array;
  count: number;
}

function build(source: Uint8Array, wildcards: boolean, words: number): Tables {
  const [steps, loops] = [new Int32Array(256 * words), new Int32Array(256 * words)];
  const mark = (table: Int32Array, byte: number, element: number) =>
    table[byte * words + (element >> 5)] |= 1 << (element & 31);
  let count = 0;
  for (const symbol of source) {
    if (wildcards && symbol === STAR) {
      if (count > 0) { for (let byte = 0; byte < 256; byte++) mark(loops, byte, count - 1); }
      continue;
    }
    if (wildcards && symbol === QUESTION_MARK) {
      // One character: a first byte, then any UTF-8 continuation bytes.
      for (let byte = 0; byte < 256; byte++) mark(byte >> 6 === 2 ? loops : steps, byte, count);
    } else mark(steps, symbol, count);
    count++;
  }
  return { steps, loops, count };
}
