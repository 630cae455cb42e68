// Users and groups, and acting as another user. A static binary has no NSS, so only the files count.

import { isAbsent } from "../fs/file_system.ts";
import { readFile } from "../fs/files.ts";
import { libc, must, syscall } from "../libc.ts";
import { fromBytes } from "../text.ts";

const PR_SET_PDEATHSIG = 1;
const PR_GET_PDEATHSIG = 2;
const PR_GET_DUMPABLE = 3;
const PR_SET_DUMPABLE = 4;
const PR_CAP_AMBIENT = 47;
const PR_CAP_AMBIENT_CLEAR_ALL = 4;

/** One more is (uid_t) -1, which tells the kernel to leave the id as it is. */
const MAX_ID = 2 ** 32 - 2;

export interface User {
  uid: number;
  gid: number;
  groups: readonly number[];
  home: string;
  /** No group was named and /etc/passwd has none for it, so it keeps the init's. */
  keepsGroup: boolean;
}

function parseId(text: string | undefined): number | undefined {
  return /^\d+$/.test(text ?? "") && Number(text) <= MAX_ID ? Number(text) : undefined;
}

/** The well-formed lines of /etc/passwd or /etc/group. Both begin with a name, a password and an id. */
function entriesOf(path: string): { name: string; id: number; rest: string[] }[] {
  // A file that is there but cannot be read must not pass for an empty one.
  const content = isAbsent(path) ? "" : fromBytes(readFile(path));
  return content.split("\n").flatMap((line) => {
    const [name, , idText, ...rest] = line.trim().split(":");
    const id = parseId(idText);
    return id === undefined || name.startsWith("#") ? [] : [{ name, id, rest }];
  });
}

/** Reads a group's name or number. Throws a `SystemError` if /etc/group cannot be read. */
export function findGroup(text: string): number | undefined {
  return parseId(text) ?? entriesOf("/etc/group").find(({ name }) => name === text)?.id;
}

/**
 * Reads `USER[:GROUP]`, each a name or a number, as gosu does. A string says what is wrong. Throws
 * a `SystemError` if a file cannot be read.
 */
export function findUser(spec: string): User | string {
  const [userText, groupText, ...more] = spec.split(":");
  if (userText === "" || more.length > 0) return "it is not of the form USER or USER:GROUP";
  const number = parseId(userText);
  const account = entriesOf("/etc/passwd")
    .find(({ name, id }) => number === undefined ? name === userText : id === number);
  const uid = number ?? account?.id;
  if (uid === undefined) return "/etc/passwd has no such user";
  const [ownGroup, , home] = account?.rest ?? [];
  const gid = groupText
    ? findGroup(groupText)
    : account
    ? parseId(ownGroup)
    : idsOf("getresgid")[1];
  if (gid === undefined) return "/etc/group has no such group";
  const memberships = groupText || !account
    ? []
    : entriesOf("/etc/group").filter(({ rest }) => rest[0]?.split(",").includes(account.name));
  return {
    uid,
    gid,
    groups: [...new Set([gid, ...memberships.map(({ id }) => id)])],
    home: home || "/",
    keepsGroup: !groupText && !account,
  };
}

/** The real, effective and saved id. */
function idsOf(call: "getresuid" | "getresgid"): number[] {
  const cells = [new Int32Array(1), new Int32Array(1), new Int32Array(1)];
  must(syscall(call, ...cells), "Cannot read the init's ids");
  return cells.map((cell) => cell[0] >>> 0);
}

export function presentGroups(): Int32Array {
  const groups = new Int32Array(must(syscall("getgroups", 0, 0), "Cannot read the init's groups"));
  if (groups.length > 0) syscall("getgroups", groups.length, groups);
  return groups;
}

export function setGroups(groups: Int32Array): number {
  return syscall("setgroups", groups.length, groups.length > 0 ? groups : 0);
}

/**
 * Runs `action` with the user's real and effective ids. The saved ids stay ours, which is the way
 * back. A child that is started meanwhile has no such way, because exec overwrites them. Throws a
 * `SystemError`, without running `action`, if any part of the change is refused.
 */
export function asUser<T>(user: User, action: () => T): T {
  const uids = idsOf("getresuid");
  const gids = idsOf("getresgid");
  const isAlready = uids.every((id) => id === user.uid) && gids.every((id) => id === user.gid);
  // The runtime has done it, as with runAsUser, and has left no right to change the groups.
  if (isAlready && user.uid !== 0) return action();

  const groups = presentGroups();
  const undo = [rememberProcessFlags()];
  const change = (result: number, back: () => number) => {
    must(result, `Cannot become user ${user.uid}:${user.gid}`);
    undo.unshift(() => must(back(), "Cannot return to the init's own user"));
  };
  try {
    // Ambient capabilities would outlive the exec.
    libc.prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0);
    const result = setGroups(Int32Array.from(user.groups));
    // Root with no capabilities cannot change its groups either.
    if (result < 0 && isAlready) return action();
    change(result, () => setGroups(groups));
    change(syscall("setresgid", user.gid, user.gid, gids[1]), () => syscall("setresgid", ...gids));
    change(syscall("setresuid", user.uid, user.uid, uids[1]), () => syscall("setresuid", ...uids));
    return action();
  } finally {
    for (const step of undo) step();
  }
}

/** The kernel clears these two on any change of id. Returns what puts them back. */
export function rememberProcessFlags(): () => void {
  const dumpable = libc.prctl(PR_GET_DUMPABLE, 0, 0, 0, 0);
  const parentDeathSignal = new Int32Array(1);
  syscall("prctl", PR_GET_PDEATHSIG, parentDeathSignal);
  return () => {
    libc.prctl(PR_SET_DUMPABLE, dumpable, 0, 0, 0);
    libc.prctl(PR_SET_PDEATHSIG, parentDeathSignal[0], 0, 0, 0);
  };
}

/** Runs `action` under another user's file system ids, or under ours if that is not allowed. */
export function withFileIds<T>(ids: { uid: number; gid: number }, action: () => T): T {
  // Each call returns the id that was in force.
  const gid = syscall("setfsgid", ids.gid);
  const uid = syscall("setfsuid", ids.uid);
  try {
    return action();
  } finally {
    syscall("setfsuid", uid);
    syscall("setfsgid", gid);
  }
}

/**
 * Runs `action` with other effective ids, or with our own if we may not change them. That lets root
 * look at and connect to a user's process. The real ids stay, so the user cannot signal us meanwhile.
 */
export function withEffectiveIds<T>(ids: { uid: number; gid: number }, action: () => T): T {
  const UNCHANGED = -1;
  const [uid, gid] = [libc.geteuid(), libc.getegid()];
  if (ids.uid === uid && ids.gid === gid) return action();
  const restoreFlags = rememberProcessFlags();
  syscall("setresgid", UNCHANGED, ids.gid, UNCHANGED);
  syscall("setresuid", UNCHANGED, ids.uid, UNCHANGED);
  try {
    return action();
  } finally {
    must(syscall("setresuid", UNCHANGED, uid, UNCHANGED), "Cannot return to the init's own user");
    syscall("setresgid", UNCHANGED, gid, UNCHANGED);
    restoreFlags();
  }
}
