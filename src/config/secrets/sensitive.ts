// The rules for a value that holds %text|mask%: it stays off every command line, and comes from a
// file that others cannot read.

import { stat } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { COMMAND_LINE, type Place, type Problems, PROPERTIES_VARIABLE } from "../problem.ts";
import type { Properties } from "../properties.ts";
import type { Masker } from "./masker.ts";

/**
 * What can only go on a command line. The Java command's options and arguments are not among them,
 * since some of those can travel over the channel.
 */
const ON_COMMAND_LINE =
  /^wrapper\.(java\.(command$|mainclass|classpath|library|module)|jarfile|.*\.command\.argv\.)/;

/** Tells the masker about a value's sensitive parts, and reports each rule that it breaks. */
export function admitSensitive(
  { properties, masker }: { properties: Properties; masker: Masker },
  source: Place & { name?: string; pattern?: string; sensitive?: readonly string[] },
  problems: Problems,
): void {
  if (!source.sensitive?.length) return;
  for (const secret of source.sensitive) masker.add(secret);
  if (ON_COMMAND_LINE.test(source.pattern ?? "")) {
    const message = "a sensitive value would be on a command line, which every user can read. " +
      "Pass it in a variable, with wrapper.init.secret.<NAME>.";
    problems.add("error", source, message);
  }
  if (source.file === COMMAND_LINE.file) {
    const message = "every user can read this sensitive value here. Move it into a file.";
    problems.add("warning", source, message);
  } else if (source.file === PROPERTIES_VARIABLE.file) {
    const message = "every child inherits this sensitive value here. Move it into a file.";
    problems.add("warning", source, message);
  } else if (properties.get("wrapper.init.secure_file.check")) {
    const fault = permissionFault(source.file, properties);
    if (fault) problems.add("error", source, fault);
  }
}

const OTHERS_ACCESS = 0o006;
const GROUP_ACCESS = 0o060;

function permissionFault(file: string, properties: Properties): string | undefined {
  const { mode = 0, gid = 0 } = stat(file) ?? {};
  const cause = (who: string) =>
    `the file holds a sensitive value, but its permissions (${mode.toString(8)}) let ${who} ` +
    `use it. Run chmod 600 on it, or`;
  if (mode & OTHERS_ACCESS) return `${cause("everyone")} set wrapper.init.secure_file.check=FALSE.`;
  if (!(mode & GROUP_ACCESS)) return undefined;
  const list = "wrapper.secure_file.check.unix.allowed_group.<n>";
  const names = (readSmallFile("/etc/group") ?? "").split("\n").map((line) => line.split(":"))
    .filter((fields) => fields[2] === String(gid)).map(([name]) => name).concat(String(gid));
  if (properties.list(list).some(({ text }) => names.includes(text))) return undefined;
  return `${cause(`the group ${names[0]}`)} name that group in ${list}.`;
}
