// What the resolver needs from the supervisor.

import { writablePart } from "../os/file_rights.ts";
import type { ResolverTools } from "../os/resolver.ts";
import type { Context } from "./context.ts";
import { startSide } from "./side_process.ts";

export function resolverTools(
  context: Pick<Context, "config" | "loop" | "reaper" | "spawn">,
): ResolverTools {
  return {
    loop: context.loop,
    start(argv, stdout) {
      const { guard, invocation: { environment } } = context.config;
      // A program that the application can replace must not run as root.
      const asInit = !guard || writablePart(argv[0], guard.user) === undefined;
      const streams = [undefined, stdout];
      return startSide(context, { argv, environment, streams, asInit }, () => {});
    },
  };
}
