// wrapper.init.user: whom the children run as.

import { hasCapability, writablePart } from "../../os/fs/file_rights.ts";
import { resolve } from "../../os/fs/paths.ts";
import { Errno, SystemError } from "../../os/libc.ts";
import { variableIn } from "../../os/process/inherited.ts";
import { retrySignalsWith } from "../../os/process/processes.ts";
import type { SpawnOptions } from "../../os/process/spawn.ts";
import { asUser, findUser, type User } from "../../os/process/users.ts";
import { type Config, withVariables } from "../config.ts";
import { withoutQuotes } from "../language/quotes.ts";
import { type Problems, quote } from "../problem.ts";

/** Users who can edit the accounts, as many images allow, stay who they were at the first look. */
const settled = new Map<string, User>();

/** An empty value is kept: it comes of a variable that was left out, and must not mean root. */
function userSpec(properties: Config["properties"]): string | undefined {
  const text = properties.find("wrapper.init.user")?.text;
  return text && withoutQuotes(text);
}

/** Undefined if the children keep the init's user. Throws a `SystemError` if there is no such user. */
export function childUser({ properties }: Config): User | undefined {
  const spec = userSpec(properties);
  const user = spec === undefined ? undefined : settled.get(spec) ?? findUser(spec);
  if (typeof user !== "string") {
    const canEdit = user?.uid &&
      ["/etc/passwd", "/etc/group"].some((path) => writablePart(path, user));
    if (canEdit) settled.set(spec!, user);
    return user;
  }
  throw new SystemError(`wrapper.init.user: cannot use ${quote(spec!)}: ${user}`, Errno.EPERM);
}

/** What the user could do to the init's next start, and what the init cannot do for the user. */
function checkRights({ guard, properties, form, workingDir }: Config, problems: Problems): void {
  if (!guard) return;
  const { uid } = guard.user;
  const sources = [...properties.all.values()].map(({ file }) => file);
  for (const [file, part] of guard.exposed) {
    if (!sources.includes(file)) continue;
    const message = `user ${uid} can change this file, which the init obeys as root whenever it ` +
      `starts. Let only root write to ${part}.`;
    problems.add("warning", { file }, message);
  }
  const commands = properties.find("wrapper.commandfile");
  const isUsersToWrite = typeof commands?.value === "string" &&
    writablePart(resolve(workingDir, commands.value), guard.user);
  if (isUsersToWrite && !hasCapability("DAC_OVERRIDE")) {
    const message = `the init may be unable to read or remove a file that user ${uid} writes ` +
      "there. Give it CAP_DAC_OVERRIDE.";
    problems.add("warning", commands, message);
  }
  const backend = properties.find("wrapper.backend.type");
  if (form.fromFile && backend?.value === "PIPE" && !hasCapability("CHOWN")) {
    const message = `Tanuki's own jar cannot open the pipes as user ${uid}. If the application ` +
      "uses that jar, give the init CAP_CHOWN, or remove this property.";
    problems.add("warning", backend, message);
  }
}

export function checkUser(config: Config, problems: Problems): void {
  const { properties } = config;
  checkRights(config, problems);
  const property = properties.find("wrapper.init.user");
  const spec = userSpec(properties);
  if (!property || spec === undefined) return;
  if (spec === "") {
    const message = "it is empty. Name a user, or write root to keep the children as root.";
    return problems.add("error", property, message);
  }
  let user: User | string;
  try {
    user = findUser(spec);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return problems.add("error", property, `${error.message}. Make that file readable.`);
  }
  if (typeof user === "string") {
    const remedy = "Add it to the image, or give numbers, as in 1000:1000.";
    problems.add("error", property, `cannot use ${quote(spec)}: ${user}. ${remedy}`);
  } else if (user.keepsGroup) {
    const message = `/etc/passwd has no user ${user.uid}, so it keeps the init's group, ` +
      `${user.gid}. Name a group, as in ${user.uid}:${user.uid}.`;
    problems.add("warning", property, message);
  }
}

/** Adds the user, and the user's HOME unless the configuration sets another. */
export function withChildUser(config: Config, options: SpawnOptions): SpawnOptions {
  const user = childUser(config);
  if (!user) return options;
  // An init without CAP_KILL may signal its children only under their own id.
  retrySignalsWith((send) => asUser(user, send));
  const homeIn = (entries: readonly string[]) => variableIn(entries, "HOME");
  const isInherited = homeIn(options.environment) === homeIn(config.invocation.environment);
  const environment = isInherited
    ? withVariables(options.environment, new Map([["HOME", user.home]]))
    : options.environment;
  return { ...options, user, environment };
}
