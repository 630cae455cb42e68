// Reads single entries of a jar, without unpacking the rest.

import { engine, loops } from "../../os/engine.ts";
import { statOf } from "../../os/fs/file_system.ts";
import { close, Open, open } from "../../os/fs/files.ts";
import { readAt } from "../../os/fs/shared_file.ts";
import { fromBytes, latin1, toBytes } from "../../os/text.ts";

const END_RECORD_BYTES = 22;
const MAX_COMMENT_BYTES = 65535;
/** The zip64 end record and its locator, which lie between the directory and the end record. */
const ZIP64_BYTES = 76;
const HEADER_BYTES = 46;
const BLOCK_BYTES = 128 << 10;
const MAX_ENTRY_BYTES = 1 << 20;

export interface Jar {
  has(name: string): boolean;
  read(name: string): Uint8Array | undefined;
  /** It changes with any entry, since the directory that it covers has the CRC of each. */
  checksum(): number;
}

/** Undefined if `path` is no jar or a damaged one, which the JVM skips as well. */
export function withJar<T>(path: string, use: (jar: Jar) => T): T | undefined {
  const fd = open(path, Open.READ);
  if (fd < 0) return undefined;
  try {
    const info = statOf(fd);
    const directory = info?.kind === "file" ? findDirectory(fd, info.size) : undefined;
    return directory && use({
      has: (name) => findHeader(fd, directory, name) !== undefined,
      read: (name) => readEntry(fd, directory, name),
      checksum: () => checksumOf(fd, directory),
    });
  } catch {
    return undefined;
  } finally {
    close(fd);
  }
}

/** The main section of the manifest, by lower-case name. */
export function manifestOf(jar: Jar): Map<string, string> {
  // A long line is folded after 72 bytes, which may be within a character.
  const unfolded = latin1(jar.read("META-INF/MANIFEST.MF") ?? new Uint8Array())
    .replaceAll("\r\n", "\n").replaceAll("\r", "\n").split("\n\n", 1)[0].replaceAll("\n ", "");
  const text = /[\x80-\xff]/.test(unfolded)
    ? fromBytes(Uint8Array.from(unfolded, (character) => character.charCodeAt(0)))
    : unfolded;
  const attributes = new Map<string, string>();
  for (const [, name, value] of text.matchAll(/^([\w-]+): (.*)$/gm)) {
    attributes.set(name.toLowerCase(), value.trim());
  }
  return attributes;
}

interface Directory {
  start: number;
  end: number;
  /** The length of what comes before the archive, such as a start script. */
  prefix: number;
}

function findDirectory(fd: number, size: number): Directory | undefined {
  // Few jars have a comment, so the short look comes first.
  for (const comment of [0, MAX_COMMENT_BYTES]) {
    const from = Math.max(0, size - comment - END_RECORD_BYTES - ZIP64_BYTES);
    const tail = readAt(fd, from, size - from);
    const text = latin1(tail);
    const at = text.lastIndexOf("PK\x05\x06");
    if (at < 0) continue;
    const isZip64 = at >= ZIP64_BYTES && text.startsWith("PK\x06\x06", at - ZIP64_BYTES);
    const record = isZip64 ? at - ZIP64_BYTES : at;
    const end = from + record;
    const start = end - longAt(tail, record + (isZip64 ? 40 : 12));
    const prefix = start - longAt(tail, record + (isZip64 ? 48 : 16));
    return prefix >= 0 ? { start, end, prefix } : undefined;
  }
}

/** Searches block by block, since a fat jar's directory takes megabytes. */
function findHeader(fd: number, { start, end }: Directory, name: string): Uint8Array | undefined {
  const needle = toBytes(name);
  for (let from = start; from < end; from += BLOCK_BYTES) {
    const block = readAt(
      fd,
      from,
      Math.min(end - from, BLOCK_BYTES + HEADER_BYTES + needle.length),
    );
    for (let at = HEADER_BYTES; (at = loops.find(block, at, block.length, needle)) >= 0; at++) {
      const header = block.subarray(at - HEADER_BYTES, at);
      if (longAt(header, 0) === 0x02014b50 && shortAt(header, 28) === needle.length) return header;
    }
  }
}

function checksumOf(fd: number, { start, end }: Directory): number {
  let sum = 0;
  for (let from = start; from < end; from += BLOCK_BYTES) {
    const block = readAt(fd, from, Math.min(end - from, BLOCK_BYTES));
    const words = new Int32Array(Math.ceil(block.length / 4));
    new Uint8Array(words.buffer).set(block);
    // The rotation lets a change in a word's high bits reach the low ones.
    for (const word of words) sum = Math.imul((sum << 5 | sum >>> 27) ^ word, 0x9e3779b1);
  }
  return sum;
}

function readEntry(fd: number, directory: Directory, name: string): Uint8Array | undefined {
  const header = findHeader(fd, directory, name);
  if (!header) return undefined;
  const offset = directory.prefix + longAt(header, 42);
  const local = readAt(fd, offset, 30);
  const start = offset + 30 + shortAt(local, 26) + shortAt(local, 28);
  const stored = readAt(fd, start, Math.min(longAt(header, 20), MAX_ENTRY_BYTES));
  if (shortAt(header, 10) === 0) return stored;
  return engine.inflate(stored, Math.min(longAt(header, 24) + 1, MAX_ENTRY_BYTES));
}

function shortAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | bytes[at + 1] << 8;
}

function longAt(bytes: Uint8Array, at: number): number {
  return shortAt(bytes, at) + shortAt(bytes, at + 2) * 0x10000;
}
