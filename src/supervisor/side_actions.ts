// Carries out the actions that leave the life cycle as it is.

import type { SideAction } from "../lifecycle/actions.ts";
import { sleep } from "../os/clock.ts";
import { crash } from "../os/process/processes.ts";
import type { MainChild } from "./child/main_child.ts";
import type { Context } from "./context.ts";
import { statistics } from "./status.ts";

export function carryOutSideAction(action: SideAction, context: Context, child: MainChild): void {
  const { logger } = context;
  switch (action.type) {
    case "dump":
      return child.dump();
    case "fire":
      return context.parts.forEach((part) => part.onEvent?.(action.event, action.variables));
    case "forward":
      child.signal(action.signal);
      return;
    case "gc":
      return child.access?.collect();
    case "stats":
      return logger.log(
        "STATUS",
        statistics(context.status(), context.config.form.noun),
      );
    case "log_level":
      logger.setLevel(action.sink, action.level);
      return child.link?.sendLogLevel();
    case "close_logfile":
      return logger.closeLogFile();
    case "close_backend":
      return child.link?.channel.disconnect();
    case "pause_logger":
      return logger.pause(action.seconds);
    case "pause_thread":
      return sleep(1000 * action.seconds);
    case "crash":
      return crash();
    case "internal_error":
      throw new Error("INTERNAL_ERROR was commanded");
    case "debug":
    case "none":
      return;
  }
}
