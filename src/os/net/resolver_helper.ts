// `--internal resolve HOST`: the process in which the resolver lets getaddrinfo block.

import { engine } from "../engine.ts";
import { writeAll } from "../fs/files.ts";
import { libc } from "../libc.ts";
import { fromBytes, toCString } from "../text.ts";
import { AF_INET, STREAM } from "./sockets.ts";

const MAX_ADDRESSES = 16;

/** Where `struct addrinfo` keeps its fields. glibc and musl agree on both processors. */
const ADDRINFO = { size: 48, family: 4, socketType: 8, address: 24, next: 40 };

function bytesAt(address: number, length: number): Uint8Array {
  return new Uint8Array(engine.view(address, length));
}

function numberOf(family: number, socketAddress: number): string {
  if (family === AF_INET) return bytesAt(socketAddress + 4, 4).join(".");
  const groups = new DataView(engine.view(socketAddress + 8, 16));
  return Array.from({ length: 8 }, (_, i) => groups.getUint16(2 * i).toString(16)).join(":");
}

/** Prints one address a line, or the reason why there is none. Returns the exit code. */
export function resolveMain([host = ""]: readonly string[]): number {
  const hints = new Uint8Array(ADDRINFO.size);
  hints[ADDRINFO.socketType] = STREAM;
  const list = new Uint8Array(8);
  const error = libc.getaddrinfo(toCString(host), null, hints, list);
  if (error !== 0) {
    const reason = libc.gai_strerror(error);
    writeAll(1, fromBytes(bytesAt(reason, libc.strlen(reason))));
    return 1;
  }
  const numbers: string[] = [];
  let next = Number(new DataView(list.buffer).getBigUint64(0, true));
  while (next !== 0 && numbers.length < MAX_ADDRESSES) {
    const entry = new DataView(engine.view(next, ADDRINFO.size));
    const address = Number(entry.getBigUint64(ADDRINFO.address, true));
    numbers.push(numberOf(entry.getInt32(ADDRINFO.family, true), address));
    next = Number(entry.getBigUint64(ADDRINFO.next, true));
  }
  writeAll(1, numbers.join("\n"));
  return 0;
}
