// Arguments, paths and variables are bytes, and need not be UTF-8. A byte that is not becomes a
// lone surrogate (U+DC80 to U+DCFF) and turns back into the same byte on the way out.

import { engine, loops } from "./engine.ts";
import type { Decoder } from "./engine/types.ts";

export type { Decoder };

/** Matches a byte that {@link fromBytes} could not decode. */
export const RAW_BYTE = /([\udc80-\udcff])/u;

export function fromBytes(bytes: Uint8Array): string {
  if (loops.validUtf8Length(bytes) === bytes.length) return engine.decodeUtf8(bytes);
  // One array for the whole: a string for each raw byte would cost a hundred times the text's size.
  const units = new Uint16Array(bytes.length);
  let count = 0;
  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at];
    const mayLead = byte >= 0xc2 && bytes[at + 1] >> 6 === 2;
    const valid = mayLead ? loops.validUtf8Length(bytes.subarray(at)) : 0;
    if (valid > 0) {
      const text = engine.decodeUtf8(bytes.subarray(at, at + valid));
      for (let i = 0; i < text.length; i++) units[count++] = text.charCodeAt(i);
    } else units[count++] = byte < 0x80 ? byte : 0xdc00 + byte;
    at += valid || 1;
  }
  return fromCodes(units.subarray(0, count));
}

export function toBytes(text: string): Uint8Array<ArrayBuffer> {
  if (text.isWellFormed()) return engine.encodeUtf8(text);
  // Each lone surrogate is encoded as the three bytes of U+FFFD. A raw byte then takes their place.
  const bytes = engine.encodeUtf8(text.toWellFormed());
  let from = 0;
  let to = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    const end = from + (point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4);
    if (point > 0xffff) i++;
    if (point >= 0xdc80 && point <= 0xdcff) bytes[to++] = point - 0xdc00;
    else while (from < end) bytes[to++] = bytes[from++];
    from = end;
  }
  return bytes.slice(0, to);
}

export function toCString(text: string): Uint8Array<ArrayBuffer> {
  return toBytes(text + "\0");
}

/** One character for each byte, so that text functions can search binary data. */
export function latin1(bytes: Uint8Array): string {
  return fromCodes(bytes);
}

/** Converts a block at a time, since a call takes only so many arguments. */
export function fromCodes(
  codes: Uint8Array | Uint16Array | Uint32Array,
  convert: (...codes: number[]) => string = String.fromCharCode,
): string {
  let text = "";
  for (let at = 0; at < codes.length; at += 4096) {
    text += Reflect.apply(convert, null, codes.subarray(at, at + 4096));
  }
  return text;
}

/** The text before the first NUL. */
export function fromCString(bytes: Uint8Array): string {
  return fromBytes(bytes.subarray(0, bytes.indexOf(0)));
}

/** Undefined unless the WHATWG Encoding Standard knows the label. */
export function decoderFor(label: string): Decoder | undefined {
  try {
    return engine.decoder(label);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function concat(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/**
 * Replaces each match of a global pattern, in a text that may be long. QuickJS's own `replace` holds
 * all the matches until the end, at some 300 bytes each.
 */
export function replaceEach(
  text: string,
  pattern: RegExp,
  replacement: (match: RegExpExecArray) => string,
): string {
  if (text.search(pattern) < 0) return text;
  let result = "";
  const pieces: string[] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    pieces.push(text.slice(end, match.index), replacement(match));
    end = match.index + match[0].length;
    if (pieces.length >= 4096) result += pieces.splice(0).join("");
  }
  return result + pieces.join("") + text.slice(end);
}

/** Spells out control characters, so that a user's text cannot forge a line or drive a terminal. */
export function printable(text: string): string {
  return replaceEach(
    text,
    // deno-lint-ignore no-control-regex
    /[\x00-\x08\x0a-\x1f\x7f-\x9f\udc80-\udcff]/gu,
    ([character]) => "\\x" + (character.charCodeAt(0) & 0xff).toString(16).padStart(2, "0"),
  );
}
