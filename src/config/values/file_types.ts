// The kinds of value that describe the files which the init writes.

import { dirname } from "../../os/fs/paths.ts";
import { findGroup } from "../../os/process/users.ts";
import { path, type ValueType } from "./value_types.ts";

/** Tells chown to leave the group as it is. */
const UNCHANGED = -1;

export const group: ValueType<number> = {
  allowed: "a name from /etc/group, a group's number, or -UNCHANGED-",
  parse: (text) => ({ value: text.toUpperCase() === "-UNCHANGED-" ? UNCHANGED : findGroup(text) }),
};

export const purgePattern: ValueType<string> = {
  allowed: "a path with `*` or `?` in its last name only",
  parse(text) {
    const parsed = path.parse(text);
    return /[*?]/.test(dirname(parsed.value ?? "")) ? {} : parsed;
  },
};
