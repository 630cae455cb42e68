import { Inflate } from "./libraries/inflate.ts";

/** DEFLATE expands a thousandfold at most, so one piece yields about 1 MB at most. */
const PIECE_BYTES = 1024;

/** Goes piece by piece, since fflate's `inflateSync` works on to the end of a zip bomb. */
export function inflate(bytes: Uint8Array, limit: number): Uint8Array {
  const whole = new Uint8Array(limit);
  let size = 0;
  const stream = new Inflate((part) => {
    if (size < limit) whole.set(part.subarray(0, limit - size), size);
    size += part.length;
  });
  for (let at = 0; at < bytes.length && size < limit; at += PIECE_BYTES) {
    stream.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
  }
  return whole.subarray(0, size);
}
