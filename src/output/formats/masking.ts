// Takes the declared secrets out of an application's output, which need not be text.

import { MASK } from "../../config/secrets/secret_forms.ts";
import type { Secret } from "../../config/secrets/secret_spellings.ts";
import { loops } from "../../os/engine.ts";
import { concat, toBytes } from "../../os/text.ts";
import { Backlog, NEWLINE } from "../backlog.ts";
import type { Writer } from "../writer.ts";

/** Masking a shorter value would garble ordinary text, and so give the value away. */
const MIN_LENGTH = 4;
const MASK_BYTES = toBytes(MASK);

/** A secret as bytes to search for. */
interface Sought {
  secret: Secret;
  core: Uint8Array;
  spellings?: Uint8Array[];
}

/** The end of an unfinished line, with which a secret begins. */
interface Tail {
  bytes: Uint8Array;
  /** So many of them have been passed on. */
  shown: number;
}

export class OutputMask {
  readonly #tails = new WeakMap<Writer, Tail>();
  #secrets: readonly Secret[] = [];
  #sought: Sought[] = [];

  /**
   * Returns what may be logged now. Where an unfinished line ends in the first part of a secret,
   * that part waits for the writer's next bytes. `secrets` come longest first.
   */
  apply(
    secrets: readonly Secret[],
    writer: Writer,
    bytes: Uint8Array,
    isLast: boolean,
  ): Uint8Array {
    if (secrets !== this.#secrets) {
      this.#secrets = secrets;
      this.#sought = secrets.filter(({ text }) => text.length >= MIN_LENGTH)
        .map((secret) => ({ secret, core: toBytes(secret.core) }));
    }
    const tail = this.#tails.get(writer);
    this.#tails.delete(writer);
    const masked = this.#sought.reduce(maskSecret, tail ? concat([tail.bytes, bytes]) : bytes);
    let start = 0;
    while (tail && start < tail.shown && masked[start] === tail.bytes[start]) start++;
    if (isLast || masked.at(-1) === NEWLINE) return start > 0 ? masked.subarray(start) : masked;

    const cut = this.#sought.flatMap(spellingsOf)
      .reduce((first, spelling) => Math.min(first, startOfPart(masked, spelling)), masked.length);
    // A prompt must not lack its last letter because a secret happens to begin with it.
    const end = masked.length - cut < MIN_LENGTH ? masked.length : Math.max(start, cut);
    this.#tails.set(writer, { bytes: masked.slice(cut), shown: end - cut });
    return masked.subarray(start, end);
  }
}

function spellingsOf(sought: Sought): Uint8Array[] {
  // A secret of several lines is also listed line by line, and its line ends must stay.
  return sought.spellings ??= sought.secret.spellings.filter((text) => !text.includes("\n"))
    .map((text) => toBytes(text));
}

/** Output without the secret's core costs one search, however many spellings there are. */
function maskSecret(bytes: Uint8Array, sought: Sought): Uint8Array {
  if (loops.find(bytes, 0, bytes.length, sought.core) < 0) return bytes;
  return spellingsOf(sought).reduce(mask, bytes);
}

/** Where the longest end of `bytes` starts with which `secret` begins; their length if none does. */
function startOfPart(bytes: Uint8Array, secret: Uint8Array): number {
  let at = Math.max(0, bytes.length - secret.length + 1);
  for (; (at = bytes.indexOf(secret[0], at)) >= 0; at++) {
    if (loops.find(bytes, at, bytes.length, secret.subarray(0, bytes.length - at)) >= 0) return at;
  }
  return bytes.length;
}

function mask(bytes: Uint8Array, secret: Uint8Array): Uint8Array {
  let found = loops.find(bytes, 0, bytes.length, secret);
  if (found < 0) return bytes;
  const masked = new Backlog();
  let at = 0;
  while (found >= 0) {
    masked.append(bytes.subarray(at, found));
    masked.append(MASK_BYTES);
    at = found + secret.length;
    found = loops.find(bytes, at, bytes.length, secret);
  }
  masked.append(bytes.subarray(at));
  return masked.view();
}
