// The WRAPPER_* variables that the init itself sets.

import { dirname } from "../../os/fs/paths.ts";
import { ARCHITECTURE, OWN_PID } from "../../os/self.ts";
import { hostName } from "../../os/system.ts";
import { TANUKI_VERSION } from "../../version.ts";
import { spellingsOf } from "../table/aliases.ts";

/** As Tanuki spells it: the word size is given apart. */
export const ARCH: string = ARCHITECTURE === "x64" ? "x86" : "arm";

export function builtInVariables(
  file: string | undefined,
  base: string,
  folder: string,
): [string, string][] {
  const host = hostName();
  return Object.entries({
    WRAPPER_ARCH: ARCH,
    WRAPPER_BASE_NAME: "wrapper",
    WRAPPER_BIN_DIR: base,
    WRAPPER_BITS: "64",
    WRAPPER_CONF_DIR: file === undefined ? base : dirname(file),
    WRAPPER_EDITION: "Community",
    WRAPPER_FILE_SEPARATOR: "/",
    WRAPPER_HOSTNAME: host,
    WRAPPER_HOST_NAME: host,
    WRAPPER_INIT_DIR: folder,
    WRAPPER_LANG: "en",
    WRAPPER_OS: "linux",
    WRAPPER_PATH_SEPARATOR: ":",
    WRAPPER_PID: String(OWN_PID),
    WRAPPER_RUN_MODE: "console",
    WRAPPER_VERSION: TANUKI_VERSION,
    WRAPPER_WORKING_DIR: base,
  });
}

/** The variables that hold the service's names. `textOf` gives a property's text. */
export function serviceVariables(textOf: (key: string) => string | undefined): Map<string, string> {
  const find = (key: string) => spellingsOf(key)!.map(textOf).find(Boolean);
  const name = find("wrapper.name") ?? "wrapper";
  const displayName = find("wrapper.displayname") ?? name;
  return new Map([
    ["WRAPPER_NAME", name],
    ["WRAPPER_DISPLAYNAME", displayName],
    ["WRAPPER_DESCRIPTION", find("wrapper.description") ?? displayName],
  ]);
}
