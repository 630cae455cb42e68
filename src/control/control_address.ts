// The control socket's name, and finding the inits that are running. The socket is abstract, so it
// works on a read-only root and leaves nothing behind.

import { close, POLLIN, readSmallFile, waitFor } from "../os/fs/files.ts";
import { SystemError } from "../os/libc.ts";
import { connect, nameSenders, STREAM, unixAddress } from "../os/net/sockets.ts";
import { OWN_PID } from "../os/self.ts";
import { pidNamespaceOf, randomHex } from "../os/system.ts";
import { identify, needsGreeting, type Peer } from "./peer.ts";

const GREETING_TIMEOUT_MS = 5000;

/** What a socket's name says. Anybody can take any name. */
interface Claim {
  pid: number;
  /** Stands for its configuration file. */
  tag: string;
  socket: string;
}

export type RunningInit = Claim & Peer;

/** FNV-1a of the file's absolute path. */
export function tagOf(file: string | undefined): string {
  let hash = 0x811c9dc5;
  for (const character of file ?? "") hash = Math.imul(hash ^ character.codePointAt(0)!, 0x1000193);
  return (hash >>> 0).toString(16);
}

/** Tells apart containers that share a network, and with it the abstract socket names. */
function pidNamespace(): string {
  return pidNamespaceOf("self") ?? "0";
}

/** The random end keeps anyone from taking the name first. */
export function newSocketName(file: string | undefined): string {
  return `@wrapper-init/${pidNamespace()}/${OWN_PID}/${tagOf(file)}/${randomHex(6)}`;
}

/** Those that claim to be in this PID namespace. Only a connection proves the claim. */
export function claimedInits(): Claim[] {
  const listed = new RegExp(` (@wrapper-init/${pidNamespace()}/(\\d+)/(\\w+)/\\w+)$`, "gm");
  // The shorter /proc/net is missing where /proc is mounted with subset=pid.
  const found = [...(readSmallFile("/proc/self/net/unix") ?? "").matchAll(listed)]
    .map(([, socket, pid, tag]) => [socket, { socket, pid: Number(pid), tag }] as const);
  return [...new Map(found).values()];
}

/** Connects, if the kernel confirms that the process in the socket's name is the one behind it. */
export function connectTo(claim: Claim): { fd: number; peer: Peer } | undefined {
  try {
    const fd = connect(unixAddress(claim.socket), STREAM);
    if (needsGreeting(fd)) {
      nameSenders(fd);
      waitFor(fd, POLLIN, GREETING_TIMEOUT_MS);
    }
    const peer = identify(fd);
    if (peer?.pid === claim.pid) return { fd, peer };
    close(fd);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
  }
}

/** The claims that hold, whoever made them. */
export function findInits(): RunningInit[] {
  return claimedInits().flatMap((claim) => {
    const connection = connectTo(claim);
    if (!connection) return [];
    close(connection.fd);
    return { ...claim, ...connection.peer };
  });
}
