// The TypeScript twins of the loops in src/native. Deno runs these, and tests compare the two.

import type { Automaton, Frame, Loops } from "./types.ts";

const TAB = 9;
const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const BACKSLASH = 92;
const OPEN_BRACE = 123;
const CLOSE_BRACE = 125;
const DELETE = 127;

const ESCAPES = Array.from(
  { length: 128 },
  (_, byte) => JSON.stringify(String.fromCharCode(byte)).slice(1, -1),
).with(DELETE, "\\u007f");

const strictDecoder = new TextDecoder("utf-8", { ignoreBOM: true, fatal: true });

function countLines(bytes: Uint8Array): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

/** The length of the well-formed UTF-8 sequence at `at`, or 0. */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (!(lead >= 0xc2 && lead <= 0xf4)) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (!(bytes[at + 1] >= low && bytes[at + 1] <= high)) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

function validUtf8Length(bytes: Uint8Array): number {
  let at = 0;
  for (let step; (step = sequenceLength(bytes, at)) > 0;) at += step;
  return at;
}

const skips = new Int32Array(256);

/** Horspool's search: the byte under the needle's end tells how far the needle can move on. */
function find(bytes: Uint8Array, start: number, end: number, needle: Uint8Array): number {
  if (needle.length === 0) return start;
  const last = needle.length - 1;
  skips.fill(needle.length);
  for (let i = 0; i < last; i++) skips[needle[i]] = last - i;
  for (let at = start; at + last < end; at += skips[bytes[at + last]]) {
    let i = last;
    while (i >= 0 && bytes[at + i] === needle[i]) i--;
    if (i < 0) return at;
  }
  return -1;
}

function runAutomaton(
  { steps, loops, goal }: Automaton,
  state: Int32Array,
  bytes: Uint8Array,
  start: number,
  end: number,
): boolean {
  for (let at = start; at < end; at++) {
    const row = bytes[at] * state.length;
    for (let word = 0, carry = 1; word < state.length; word++) {
      const before = state[word];
      state[word] = (before << 1 | carry) & steps[row + word] | before & loops[row + word];
      carry = before >>> 31;
    }
    if (state[goal >> 5] >>> (goal & 31) & 1) return true;
  }
  return false;
}

function put(out: Uint8Array, to: number, bytes: Uint8Array): number {
  if (bytes.length > 0) out.set(bytes, to);
  return to + bytes.length;
}

function frameLines(out: Uint8Array, bytes: Uint8Array, frame: Frame, continuing: boolean): number {
  let to = 0;
  for (let at = 0; at < bytes.length;) {
    if (at > 0 || !continuing) to = put(out, to, frame.before);
    const end = bytes.indexOf(NEWLINE, at);
    if (end < 0) return put(out, to, bytes.subarray(at));
    to = put(out, put(out, to, bytes.subarray(at, end)), frame.after);
    out[to++] = NEWLINE;
    at = end + 1;
  }
  return to;
}

function escapeJson(out: Uint8Array, bytes: Uint8Array, to = 0): number {
  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at];
    const isPlain = byte >= SPACE && byte < DELETE && byte !== QUOTE && byte !== BACKSLASH;
    let length = isPlain ? 1 : byte > DELETE ? sequenceLength(bytes, at) : 0;
    if (length === 0) {
      const escape = ESCAPES[bytes[at++]] ?? "\\ufffd";
      for (let i = 0; i < escape.length; i++) out[to++] = escape.charCodeAt(i);
    }
    while (length-- > 0) out[to++] = bytes[at++];
  }
  return to;
}

function isJsonObject(line: Uint8Array): boolean {
  let start = 0;
  let end = line.length;
  while (line[start] === SPACE) start++;
  while (end > start && [SPACE, TAB, RETURN].includes(line[end - 1])) end--;
  if (line[start] !== OPEN_BRACE || line[end - 1] !== CLOSE_BRACE) return false;
  try {
    JSON.parse(strictDecoder.decode(line.subarray(start, end)));
    return true;
  } catch {
    return false;
  }
}

function jsonLines(out: Uint8Array, bytes: Uint8Array, frame: Frame, continuing: boolean): number {
  let to = 0;
  for (let at = 0, end; (end = bytes.indexOf(NEWLINE, at)) >= 0; at = end + 1) {
    const line = bytes.subarray(at, end);
    if ((at > 0 || !continuing) && isJsonObject(line)) {
      to = put(out, to, bytes.subarray(at, end + 1));
      continue;
    }
    to = put(out, to, frame.before);
    to = escapeJson(out, line.at(-1) === RETURN ? line.subarray(0, -1) : line, to);
    to = put(out, to, frame.after);
  }
  return to;
}

export const TYPESCRIPT_LOOPS: Loops = {
  countLines,
  validUtf8Length,
  find,
  runAutomaton,
  frameLines,
  escapeJson,
  jsonLines,
};
