// What a launch that the system refused means: its words, its exit code, and whether it may pass.

import type { Config } from "../../config/config.ts";
import type { Event } from "../../lifecycle/types.ts";
import { causeOf, Errno, SystemError } from "../../os/libc.ts";
import { limitBehind } from "../../os/process/resources.ts";

/** The shell's codes. */
const NOT_EXECUTABLE = 126;
const NOT_FOUND = 127;

/** Throws `error` again if the system did not cause it. */
export function launchFailure(error: unknown, { form, properties }: Config): Event {
  const { errno } = error as { errno?: number };
  if (errno === undefined) throw error;
  const what = error instanceof SystemError ? error.message : `Cannot launch: ${causeOf(error)}`;
  const limit = limitBehind(errno);
  const remedy = limit ??
    (what.startsWith("Cannot become user")
      ? "wrapper.init.user needs an init that runs as root, with CAP_SETUID and CAP_SETGID."
      : "");
  const isMissing = errno === Errno.ENOENT || errno === Errno.ENOTDIR;
  const shellCode = isMissing ? NOT_FOUND : NOT_EXECUTABLE;
  return {
    type: "launch_failed",
    message: `${what}.  ${remedy}`.trim(),
    code: form.fromFile ? properties.get("wrapper.exit_code.error") : shellCode,
    passing: limit !== undefined || errno === Errno.ETXTBSY,
  };
}
