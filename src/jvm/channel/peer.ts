// Who is at the other end of the channel's socket. The key alone does not tell, since every user can
// read it on the JVM's command line.

import { AT_FDCWD, listFolder, readLink, statAt } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { Errno } from "../../os/libc.ts";
import { addressOfEnd, AF_INET } from "../../os/net/sockets.ts";
import { descendantsIn, livingProcesses } from "../../os/process/process_table.ts";
import { pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";

/** The pid is undefined where the kernel shows only the user. */
type Peer = { isOurs: true; pid: number | undefined } | { isOurs: false; why: string };

export function identifyPeer(fd: number): Peer {
  const socket = peerSocket(fd);
  if (!socket) return { isOurs: false, why: "/proc/self/net/tcp does not show whose it is" };
  let hiddenMatch = false;
  for (const pid of descendantsIn(livingProcesses(), pidInProc() ?? -1)) {
    const links = listFolder(`/proc/${pid}/fd`).map((name) => readLink(`/proc/${pid}/fd/${name}`));
    if (links.includes(`socket:[${socket.inode}]`)) {
      return { isOurs: true, pid: pidInProc() === OWN_PID ? pid : undefined };
    }
    hiddenMatch ||= !links.some(Boolean) && usersOf(pid).includes(socket.user) && isHidden(pid);
  }
  if (hiddenMatch) return { isOurs: true, pid: undefined };
  return { isOurs: false, why: `its process, of user ${socket.user}, is not one of the init's` };
}

/**
 * Without CAP_SYS_PTRACE, not even root may look at another user's descriptors. A process that has
 * none, or is just ending, shows none either, and must not vouch for a stranger of its user.
 */
function isHidden(pid: number): boolean {
  return statAt(AT_FDCWD, `/proc/${pid}/cwd`, true) === -Errno.EACCES &&
    Boolean(readSmallFile(`/proc/${pid}/cmdline`));
}

/** A pattern for one end of the socket, as the kernel's tables write it. */
function endOf(fd: number, end: "near" | "far"): string {
  const address = addressOfEnd(fd, end);
  const view = new DataView(address.buffer);
  const hex = (value: number, width: number) => value.toString(16).padStart(width, "0");
  const isIPv4 = address[0] === AF_INET;
  const words = (isIPv4 ? [4] : [8, 12, 16, 20]).map((at) => hex(view.getUint32(at, true), 8));
  // Java's sockets are IPv6 ones, which show an IPv4 address behind a prefix.
  return `${isIPv4 ? "(?:0{16}ffff0000)?" : ""}${words.join("")}:${hex(view.getUint16(2), 4)}`;
}

function peerSocket(fd: number): { user: string; inode: string } | undefined {
  const ends = `${endOf(fd, "far")} ${endOf(fd, "near")}`;
  const established = new RegExp(`: ${ends} 01(?: +\\S+){3} +(\\d+) +\\d+ +([1-9]\\d*)`, "i");
  for (const table of ["tcp6", "tcp"]) {
    const found = readSmallFile(`/proc/self/net/${table}`)?.match(established);
    if (found) return { user: found[1], inode: found[2] };
  }
}

/** The real, effective, saved and file system user. */
function usersOf(pid: number): string[] {
  return readSmallFile(`/proc/${pid}/status`)?.match(/^Uid:\t(.*)/m)?.[1].split("\t") ?? [];
}
