// `--internal NAME ARGS`: the helper processes that the init and the bridge start. It is not for users.

import { UsageError } from "../config/problem.ts";
import { execChild, execSignal } from "../jvm/bridge/exec_helper.ts";
import { resolveMain } from "../os/net/resolver_helper.ts";

/** Returns the exit code. */
export function internal([name, ...args]: string[]): number {
  switch (name) {
    case "resolve":
      return resolveMain(args);
    case "exec-child":
      return execChild(args);
    case "exec-signal":
      return execSignal(args);
    default:
      throw new UsageError("Unknown option '--internal'");
  }
}
