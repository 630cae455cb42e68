// Non-blocking TCP, UDP and Unix sockets.

import { engine } from "../engine.ts";
import { close, O_CLOEXEC, O_NONBLOCK } from "../fs/files.ts";
import { Errno, libc, must, orErrno, syscall, SystemError } from "../libc.ts";
import { concat, toBytes, toCString } from "../text.ts";

const AF_UNIX = 1;
export const AF_INET = 2;
const AF_INET6 = 10;
const SOL_SOCKET = 1;
const SO_REUSEADDR = 2;
const SO_ERROR = 4;
const SO_PASSCRED = 16;
const SCM_CREDENTIALS = 2;
const MSG_PEEK = 2;
const SO_PEERCRED = 17;
const SO_PEERPIDFD = 77;
const IPPROTO_TCP = 6;
const TCP_NODELAY = 1;
const IPPROTO_IPV6 = 41;
const IPV6_V6ONLY = 26;
const F_SETFL = 4;
const MSG_DONTWAIT_NOSIGNAL = 0x4040;
const ON = Int32Array.of(1);
const OFF = Int32Array.of(0);

/** The size of each family's `sockaddr`, and where in it the host's number starts. */
const IPV4 = { family: AF_INET, size: 16, offset: 4 };
const IPV6 = { family: AF_INET6, size: 28, offset: 8 };

export const STREAM = 1;
export const DATAGRAM = 2;

/** A `sockaddr` and its name for messages. */
export interface Address {
  bytes: Uint8Array;
  name: string;
}

/** Undefined unless `host` is an IPv4 or IPv6 address in numbers. */
export function ipAddress(host: string, port: number): Address | undefined {
  const { family, size, offset } = host.includes(":") ? IPV6 : IPV4;
  const bytes = new Uint8Array(size);
  bytes.set([family, 0, port >> 8, port & 0xff]);
  if (libc.inet_pton(family, toCString(host), bytes.subarray(offset)) !== 1) return undefined;
  return { bytes, name: `${host} port ${port}` };
}

/** Whether what is sent to an IP address stays on this machine. */
export function isLoopback({ bytes }: Address): boolean {
  if (bytes[0] === AF_INET) return bytes[IPV4.offset] === 127;
  // ::1, or an IPv4 loopback address in IPv6's form.
  return /^(0,){10}((0,){5}1$|255,255,127,)/.test(bytes.subarray(IPV6.offset, 24).join());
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
    // So that :: serves IPv4 too, whatever net.ipv6.bindv6only says.
    if (address.bytes[0] === AF_INET6) libc.setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, OFF, 4);
    return libc.bind(fd, address.bytes, address.bytes.length) || libc.listen(fd, 1024);
  });
}

/**
 * Unix and UDP sockets connect at once or not at all. A TCP socket may still be connecting: see
 * dial.ts. Throws a `SystemError`.
 */
export function connect(address: Address, type: number): number {
  return withSocket(address, type, `Cannot connect to ${address.name}`, (fd) => {
    const result = libc.connect(fd, address.bytes, address.bytes.length);
    return orErrno(result) === -Errno.EINPROGRESS ? 0 : result;
  });
}

/** Once a connecting socket is writable: why it failed, or 0. */
export function connectionError(fd: number): number {
  const errno = new Int32Array(1);
  const result = libc.getsockopt(fd, SOL_SOCKET, SO_ERROR, errno, Int32Array.of(4));
  return -orErrno(result) || errno[0];
}

/** Two connected stream sockets, both non-blocking. Throws a `SystemError`. */
export function socketPair(): { near: number; far: number } {
  const ends = new Int32Array(2);
  const result = syscall("socketpair", AF_UNIX, STREAM | O_CLOEXEC | O_NONBLOCK, 0, ends);
  if (result < 0) throw new SystemError("Cannot create a pair of sockets", result);
  return { near: ends[0], far: ends[1] };
}

/** For a socket that a child is to inherit. */
export function makeBlocking(fd: number): void {
  libc.fcntl(fd, F_SETFL, 0);
}

/** Returns a descriptor or minus the error. */
export function accept(listener: number): number {
  return orErrno(libc.accept4(listener, null, null, O_CLOEXEC | O_NONBLOCK));
}

/** Returns the count or minus the error. It never waits, even on a blocking socket. */
export function send(fd: number, bytes: Uint8Array): number {
  return orErrno(libc.send(fd, bytes, bytes.length, MSG_DONTWAIT_NOSIGNAL));
}

/** The `sockaddr` of one end of a socket. */
export function addressOfEnd(fd: number, end: "near" | "far"): Uint8Array {
  const address = new Uint8Array(IPV6.size);
  syscall(end === "near" ? "getsockname" : "getpeername", fd, address, Int32Array.of(IPV6.size));
  return address;
}

export function localPort(fd: number): number {
  const address = addressOfEnd(fd, "near");
  return address[2] << 8 | address[3];
}

/** Who is at the other end of a Unix socket, by the kernel's word. */
export function peerOf(fd: number): { pid: number; uid: number } {
  const credentials = Int32Array.of(-1, -1, -1);
  libc.getsockopt(fd, SOL_SOCKET, SO_PEERCRED, credentials, Int32Array.of(12));
  return { pid: credentials[0], uid: credentials[1] >>> 0 };
}

/** From now on, the kernel notes the sender on each message of a Unix socket. */
export function nameSenders(fd: number): void {
  libc.setsockopt(fd, SOL_SOCKET, SO_PASSCRED, ON, 4);
}

/** Who sent the next byte, which stays unread. The pid is 0 if the kernel does not say. */
export function senderOf(fd: number): { pid: number; uid: number } {
  // One block holds a `msghdr`, its `iovec` at 56, the byte at 72, and a control message at 80.
  const block = new Uint8Array(new ArrayBuffer(112));
  const at = engine.addressOf(block);
  const header = [0, 0, at + 56, 1, at + 80, 32, 0, at + 72, 1];
  new BigUint64Array(block.buffer).set(header.map(BigInt));
  const count = syscall("recvmsg", fd, block, MSG_PEEK);
  const [level, type, pid, uid] = new Uint32Array(block.buffer, 88);
  return { pid: count > 0 && level === SOL_SOCKET && type === SCM_CREDENTIALS ? pid : 0, uid };
}

/** A pidfd for the peer, whose pid is `pid`, or minus the error. It needs Linux 5.3. */
export function peerHandle(fd: number, pid: number): number {
  const handle = Int32Array.of(-1);
  // The socket's own handle, which newer kernels offer, cannot be misled by a pid that was reused.
  libc.getsockopt(fd, SOL_SOCKET, SO_PEERPIDFD, handle, Int32Array.of(handle.byteLength));
  return handle[0] >= 0 ? handle[0] : syscall("pidfd_open", pid);
}

/** Whether the peer of a Unix socket has yet to read something that we sent. */
export function hasUnreadOutput(fd: number): boolean {
  const SIOCOUTQ = 0x5411;
  const count = new Int32Array(1);
  return libc.ioctl(fd, SIOCOUTQ, count) === 0 && count[0] > 0;
}
