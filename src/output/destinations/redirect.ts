// wrapper.java.outfile and errfile: files that the child writes to itself, past the relay.

import type { Config } from "../../config/config.ts";
import { duplicate, setStatusFlags } from "../../os/fs/descriptors.ts";
import { Open, withUmask } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import { describeFileError, openSafely } from "../../os/fs/safe_file.ts";
import type { Logger } from "../logger.ts";
import { streamBehind } from "./console.ts";

/** Returns a descriptor for the caller to close, or warns and returns none. */
export function openRedirect(
  { config: { properties, workingDir }, logger }: { config: Config; logger: Logger },
  name: "wrapper.java.outfile" | "wrapper.java.errfile",
): number | undefined {
  const path = resolve(workingDir, properties.get(name)!);
  const own = streamBehind(path);
  const fd = own ? duplicate(own, 3) : withUmask(
    properties.get("wrapper.java.umask"),
    () => openSafely(path, Open.WRITE | Open.CREATE | Open.APPEND),
  );
  if (fd < 0) {
    const cause = describeFileError(fd);
    logger.log("WARN", `${name}: cannot write ${path}: ${cause}.  Logging that output instead.`);
    return undefined;
  }
  // This clears O_NONBLOCK, which no program expects of its standard streams.
  if (!own) setStatusFlags(fd, Open.APPEND);
  return fd;
}
