// Under wrapper.init.user, the application may be able to change a file that the init reads as root.
// Such a file must not lead the init to what only root may read, or tell it what to do as root.

import { type Ids, withFileRights, writablePart } from "../../os/fs/file_rights.ts";
import { type FileInfo, stat, statOf } from "../../os/fs/file_system.ts";
import { close } from "../../os/fs/files.ts";
import { isSameFile, openRegularSafely } from "../../os/fs/safe_file.ts";
import { Errno, SystemError } from "../../os/libc.ts";
import { findUser } from "../../os/process/users.ts";
import { effectiveUser } from "../../os/system.ts";
import { fromBytes } from "../../os/text.ts";
import { formatPlace, type Problems } from "../problem.ts";
import { withoutQuotes } from "./quotes.ts";
import { type Definition, readDefinitions, type Sources } from "./reader.ts";
import { type FileReader, readWholeFile, type Unreadable } from "./text_file.ts";

const USER = "wrapper.init.user";

/** The properties by which the init itself writes, removes, reads, listens or sends. */
const PRIVILEGED = new RegExp(
  "^wrapper\\.(init\\.(user|secret|secure_file|incident\\.(dir|max)|http|syslog|email|termination)|" +
    "logfile(?!\\.(loglevel|format))|(java\\.)?((pid|id|lock|status|anchor|command|out|err)file|umask)|" +
    "working\\.dir|group|ulimit|port|syslog\\.remote|secure_file|timezone|event\\.[^.]+\\.email\\.smtp)",
);

/** The user that a definition names, unless that is root or the init's own, or does not exist. */
export function unprivilegedUser(definition: Definition | undefined): Ids | undefined {
  try {
    const user = definition && findUser(withoutQuotes(definition.text));
    const isOther = typeof user === "object" && user.uid !== 0 && user.uid !== effectiveUser();
    return isOther ? user : undefined;
  } catch (error) {
    // The check of wrapper.init.user reports it.
    if (!(error instanceof SystemError)) throw error;
  }
}

/**
 * A container keeps its files when it is restarted. So the user whom root's files name must not
 * have been replaced by way of a file that this user can change.
 */
export function checkWhoChose(chosen: Definition, sources: Sources, problems: Problems): void {
  const nameWithout = (user: Ids | undefined) => {
    const read: FileReader = (path, limit) =>
      path !== sources.file && writablePart(path, user)
        ? { missing: true, cause: "" }
        : readWholeFile(path, limit);
    return readDefinitions({ ...sources, read }).definitions.get(USER);
  };
  const intended = nameWithout(undefined);
  const user = intended?.text !== chosen.text && unprivilegedUser(intended);
  if (!user || nameWithout(user)?.text === chosen.text) return;
  const message = `a file that user ${user.uid} can change overrules ${formatPlace(intended!)}, ` +
    "which names that user. Make the file and its folders root's, or name the user only once.";
  problems.add("error", chosen, message);
}

function isDenied(content: Uint8Array | Unreadable): boolean {
  return "cause" in content && content.cause.startsWith("Permission");
}

/** Reads the files of one configuration. */
export class FileGuard {
  readonly user: Ids;
  /** Each path that was read and that the user can change, with the file or folder that lets it. */
  readonly exposed = new Map<string, string>();
  /** Whether such a file differs from what it was before the application first ran. */
  isTainted = false;
  /** The paths that the operator chose, as they were first found. */
  readonly #first: Map<string, { info?: FileInfo; text?: string }>;
  readonly #isReload: boolean;

  /** `earlier` is the guard of the configuration that this one is to replace. */
  constructor(user: Ids, earlier?: FileGuard) {
    this.user = user;
    this.#first = new Map(earlier ? earlier.#first : []);
    this.#isReload = earlier !== undefined;
  }

  readonly read: FileReader = (path, limit) =>
    withFileRights(undefined, () => {
      const first = this.#first.get(path);
      const part = writablePart(path, this.user);
      const isOperators = first !== undefined || !this.isTainted;
      if (part === undefined && isOperators) {
        if (!first) this.#first.set(path, {});
        return readWholeFile(path, limit);
      }
      let content = withFileRights(this.user, () => readWholeFile(path, limit));
      if (isDenied(content) && (first || !this.#isReload)) {
        content = this.#readAsRoot(path, limit);
      }
      const text = "cause" in content ? undefined : fromBytes(content);
      if (part !== undefined) this.exposed.set(path, part);
      if (this.#isReload) this.isTainted ||= !first || first.text !== text;
      else if (!first) this.#first.set(path, { info: stat(path), text });
      return isDenied(content)
        ? {
          missing: false,
          cause: `Permission denied to user ${this.user.uid}, who can redirect it`,
        }
        : content;
    });

  /** Root's own file in the user's folder, as long as no other has been put in its place. */
  #readAsRoot(path: string, limit: number): Uint8Array | Unreadable {
    const first = this.#first.get(path);
    return readWholeFile(path, limit, () => {
      const fd = openRegularSafely(path);
      if (fd >= 0 && (!first || isSameFile(first.info, statOf(fd)))) return fd;
      if (fd >= 0) close(fd);
      return -Errno.EACCES;
    });
  }

  /** Puts the privileged properties back as they were, if the application may have changed them. */
  keepPrivileged(
    definitions: Map<string, Definition>,
    earlier: ReadonlyMap<string, Definition>,
    problems: Problems,
  ): void {
    if (!this.isTainted) return;
    for (const key of new Set([...definitions.keys(), ...earlier.keys()])) {
      const [now, before] = [definitions.get(key), earlier.get(key)];
      if (now?.text === before?.text || !PRIVILEGED.test(key)) continue;
      const message = `it stays as it was, because user ${this.user.uid} can change ` +
        `${[...this.exposed.keys()].join(" and ")}. Start the init anew to change it.`;
      problems.add("warning", (now ?? before)!, message);
      if (before) definitions.set(key, before);
      else definitions.delete(key);
    }
  }
}
