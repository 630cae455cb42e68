// Non-blocking TCP and Unix sockets.

import { close, O_CLOEXEC, O_NONBLOCK } from "./files.ts";
import { libc, must, orErrno } from "./libc.ts";
import { concat, toBytes, toCString } from "./text.ts";

const [AF_UNIX, AF_INET, AF_INET6] = [1, 2, 10];
const [SOL_SOCKET, SO_REUSEADDR, SO_PEERCRED] = [1, 2, 17];
const [IPPROTO_TCP, TCP_NODELAY] = [6, 1];
const MSG_DONTWAIT_NOSIGNAL = 0x4040;
const ON = Int32Array.of(1);

export const STREAM = 1;
export const DATAGRAM = 2;

/** A `sockaddr` and its name for messages. */
export interface Address {
  bytes: Uint8Array;
  name: string;
}

/** Undefined unless `host` is an IPv4 or IPv6 address in numbers. */
export function ipAddress(host: string, port: number): Address | undefined {
  const [family, size, offset] = host.includes(":") ? [AF_INET6, 28, 8] : [AF_INET, 16, 4];
  const bytes = new Uint8Array(size);
  bytes.set([family, 0, port >> 8, port & 0xff]);
  if (libc.inet_pton(family, toCString(host), bytes.subarray(offset)) !== 1) return undefined;
  return { bytes, name: `${host} port ${port}` };
}

/** A name that starts with `@` is abstract: it needs no file, and so no writable disk. */
export function unixAddress(name: string): Address {
  return { bytes: concat([Uint8Array.of(AF_UNIX, 0), toBytes(name.replace(/^@/, "\0"))]), name };
}

function withSocket(address: Address, type: number, action: string, use: (fd: number) => number) {
  const fd = must(libc.socket(address.bytes[0], type | O_CLOEXEC | O_NONBLOCK, 0), action);
  try {
    must(use(fd), action);
    return fd;
  } catch (error) {
    close(fd);
    throw error;
  }
}

/** Throws a `SystemError`. */
export function listen(address: Address): number {
  return withSocket(address, STREAM, `Cannot listen on ${address.name}`, (fd) => {
    libc.setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, ON, 4);
    if (address.bytes[0] !== AF_UNIX) libc.setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, ON, 4);
    return libc.bind(fd, address.bytes, address.bytes.length) || libc.listen(fd, 1024);
  });
}

/** For Unix sockets, which connect at once or not at all. Throws a `SystemError`. */
export function connect(address: Address, type: number): number {
  const action = `Cannot connect to ${address.name}`;
  return withSocket(
    address,
    type,
    action,
    (fd) => libc.connect(fd, address.bytes, address.bytes.length),
  );
}

/** Returns a descriptor or minus the error. */
export function accept(listener: number): number {
  return orErrno(libc.accept4(listener, null, null, O_CLOEXEC | O_NONBLOCK));
}

/** Returns the count or minus the error. It never waits, even on a blocking socket. */
export function send(fd: number, bytes: Uint8Array): number {
  return orErrno(libc.send(fd, bytes, bytes.length, MSG_DONTWAIT_NOSIGNAL));
}

export function localPort(fd: number): number {
  const address = new Uint8Array(28);
  libc.getsockname(fd, address, Int32Array.of(address.length));
  return address[2] << 8 | address[3];
}

/** Who is at the other end of a Unix socket, by the kernel's word. */
export function peerOf(fd: number): { pid: number; uid: number } {
  const credentials = Int32Array.of(-1, -1, -1);
  libc.getsockopt(fd, SOL_SOCKET, SO_PEERCRED, credentials, Int32Array.of(12));
  return { pid: credentials[0], uid: credentials[1] };
}
