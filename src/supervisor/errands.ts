// Carries out the actions that leave the life cycle as it is.

import type { Errand } from "../lifecycle/actions.ts";
import { sleep } from "../os/clock.ts";
import { crash } from "../os/processes.ts";
import type { Context } from "./context.ts";
import { statistics } from "./health/report.ts";
import type { MainChild } from "./child/main_child.ts";

export function runErrand(errand: Errand, context: Context, child: MainChild): void {
  const { logger } = context;
  switch (errand.type) {
    case "dump":
      return child.dump();
    case "forward":
      child.signal(errand.signal);
      return;
    case "gc":
      return child.access?.collect();
    case "stats":
      return logger.log(
        "STATUS",
        statistics(context.status(), context.config.form.noun),
      );
    case "log_level":
      logger.setLevel(errand.sink, errand.level);
      return child.link?.sendLogLevel();
    case "close_logfile":
      return logger.closeLogFile();
    case "close_backend":
      return child.link?.channel.disconnect();
    case "pause_logger":
      return logger.pause(errand.seconds);
    case "pause_thread":
      return sleep(1000 * errand.seconds);
    case "crash":
      return crash();
    case "internal_error":
      throw new Error("INTERNAL_ERROR was commanded");
    case "debug":
    case "none":
      return;
  }
}
