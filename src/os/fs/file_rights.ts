// Using files with another user's rights, and telling which files that user can change.

import { libc, syscall } from "../libc.ts";
import {
  presentGroups,
  rememberProcessFlags,
  setGroups,
  type User,
  withFileIds,
} from "../process/users.ts";
import { effectiveUser } from "../system.ts";
import { toCString } from "../text.ts";
import { setMode, setOwner } from "./descriptors.ts";
import { type FileInfo, linkStat, readLink } from "./file_system.ts";
import { readSmallFile } from "./files.ts";
import { dirname } from "./paths.ts";
import { GROUP_WRITE, MAX_LINKS, OTHERS_WRITE, STICKY } from "./safe_file.ts";

export type Ids = Pick<User, "uid" | "gid" | "groups">;

const CAPABILITIES = { CHOWN: 0, DAC_OVERRIDE: 1 };
const ST_RDONLY = 1;
/** Where `f_flags` is in `struct statfs`, in 32-bit words. */
const MOUNT_FLAGS = 20;

/** The init's own ids, while it uses another user's. */
let ownIds: Ids | undefined;

/** Runs `action` with the rights to files that `user` has. With no user, the init's own apply. */
export function withFileRights<T>(user: Ids | undefined, action: () => T): T {
  const ids = user ?? ownIds;
  if (!ids) return action();
  const [outer, groups, restoreFlags] = [ownIds, presentGroups(), rememberProcessFlags()];
  ownIds ??= { uid: effectiveUser(), gid: libc.getegid(), groups: [...groups] };
  setGroups(Int32Array.from(ids.groups));
  try {
    return withFileIds(ids, action);
  } finally {
    ownIds = outer;
    setGroups(groups);
    restoreFlags();
  }
}

/** Runs `action` with the rights of whoever made the file or link at `path`. */
export function asOwnerOf<T>(path: string, action: () => T): T {
  const info = linkStat(path);
  const isForeign = info && info.uid !== effectiveUser();
  return withFileRights(isForeign ? { ...info, groups: [info.gid] } : undefined, action);
}

/** The ids of a process, if it runs as another user than the init. */
export function foreignIdsOf(pid: number): Ids | undefined {
  const status = readSmallFile(`/proc/${pid}/status`) ?? "";
  const numbers = (name: string) =>
    status.match(new RegExp(`^${name}:(.*)`, "m"))?.[1].match(/\d+/g)?.map(Number) ?? [];
  const [[uid], [gid], groups] = ["Uid", "Gid", "Groups"].map(numbers);
  return uid === undefined || uid === effectiveUser() ? undefined : { uid, gid, groups };
}

/** True also if /proc does not tell. */
export function hasCapability(name: keyof typeof CAPABILITIES): boolean {
  const mask = readSmallFile("/proc/self/status")?.match(/^CapEff:\s*\w*(\w{4})$/m)?.[1];
  return mask === undefined || (parseInt(mask, 16) >> CAPABILITIES[name] & 1) === 1;
}

/** Lets both `user` and the init write in a new folder of the init's. Returns minus the error. */
export function shareFolder(fd: number, user: Ids): number {
  setMode(fd, 0o700);
  const canGiveAway = hasCapability("CHOWN") && hasCapability("DAC_OVERRIDE");
  if (user.uid === effectiveUser() || canGiveAway && setOwner(fd, user.uid, user.gid) === 0) {
    return 0;
  }
  // An owner needs no capability to hand a file to a group that it is in.
  const member = { ...user, uid: effectiveUser() };
  return withFileRights(member, () => setOwner(fd, -1, user.gid)) || setMode(fd, 0o770);
}

function isOnReadOnlyMount(path: string): boolean {
  const record = new Int32Array(32);
  syscall("statfs", toCString(path), record);
  return (record[MOUNT_FLAGS] & ST_RDONLY) !== 0;
}

function owns(user: Ids | undefined, { uid }: FileInfo): boolean {
  return user ? uid === user.uid : uid !== 0;
}

function mayWrite(user: Ids | undefined, path: string, info: FileInfo): boolean {
  // With an access control list, the group's bits stand for every user and group that it names.
  const isInGroup = () =>
    !user || user.groups.includes(info.gid) ||
    syscall("getxattr", toCString(path), toCString("system.posix_acl_access"), 0, 0) > 0;
  const isAllowed = owns(user, info) || (info.mode & OTHERS_WRITE) !== 0 ||
    (info.mode & GROUP_WRITE) !== 0 && isInGroup();
  return isAllowed && !isOnReadOnlyMount(path);
}

/**
 * The file or folder by which `user` can change what the absolute `path` holds, if there is one.
 * With no user, it asks the same of anybody but root.
 */
export function writablePart(path: string, user: Ids | undefined): string | undefined {
  const steps = path.split("/");
  let folder = "/";
  for (let links = 0; steps.length > 0 && links <= MAX_LINKS;) {
    const name = steps.shift()!;
    if (name === "..") folder = dirname(folder);
    if (name === "" || name === "." || name === "..") continue;
    const next = `${folder === "/" ? "" : folder}/${name}`;
    const [holder, info] = [linkStat(folder), linkStat(next)];
    if (!holder) return undefined;
    // In a sticky folder, such as /tmp, only its owner can replace another user's file.
    const isPinned = holder.mode & STICKY && info && !owns(user, holder) && !owns(user, info);
    if (!isPinned && mayWrite(user, folder, holder)) return folder;
    if (!info) return undefined;
    if (info.kind === "file") return mayWrite(user, next, info) ? next : undefined;
    if (info.kind !== "link") folder = next;
    else {
      const target = readLink(next) ?? "";
      if (target.startsWith("/")) folder = "/";
      steps.unshift(...target.split("/"));
      links++;
    }
  }
}
