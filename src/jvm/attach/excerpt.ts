// The start and the end of a reply that may be too long to hold.

import { concat, fromBytes } from "../../os/text.ts";

/** How many bytes to keep. Each part may run over by one block. */
export interface Kept {
  head: number;
  tail: number;
}

export class Excerpt {
  readonly #kept: Kept;
  readonly #head: Uint8Array[] = [];
  readonly #tail: Uint8Array[] = [];
  #headBytes = 0;
  #tailBytes = 0;
  #leftOut = 0;

  constructor(kept: Kept) {
    this.#kept = kept;
  }

  add(bytes: Uint8Array): void {
    if (this.#headBytes < this.#kept.head) {
      this.#head.push(bytes.slice());
      this.#headBytes += bytes.length;
      return;
    }
    this.#tail.push(bytes.slice());
    this.#tailBytes += bytes.length;
    while (this.#tailBytes - this.#tail[0]?.length >= this.#kept.tail) {
      const { length } = this.#tail.shift()!;
      this.#tailBytes -= length;
      this.#leftOut += length;
    }
  }

  text(): string {
    const gap = this.#leftOut > 0 ? `\n\n[${this.#leftOut} bytes are left out]\n\n` : "";
    return gap
      ? fromBytes(concat(this.#head)) + gap + fromBytes(concat(this.#tail))
      : fromBytes(concat([...this.#head, ...this.#tail]));
  }
}
