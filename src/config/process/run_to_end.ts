// Runs a program and waits for it, for the verbs that do not supervise.

import { now, sleep } from "../../os/clock.ts";
import { inheritedSignals } from "../../os/process/inherited.ts";
import { signalGroup, waitAny } from "../../os/process/processes.ts";
import { Signal } from "../../os/process/signal_names.ts";
import { spawn, type SpawnOptions } from "../../os/process/spawn.ts";
import type { Config } from "../config.ts";
import { withChildUser } from "./user.ts";

const GLANCE_MS = 10;

/** Returns its exit code, or undefined if it was killed after `seconds`. Throws a `SystemError`. */
export function runToEnd(
  config: Config,
  options: Omit<SpawnOptions, "signals" | "user">,
  seconds: number,
): number | undefined {
  const pid = spawn(
    withChildUser(config, { ...options, signals: inheritedSignals(), leads: "group" }),
  );
  for (const end = now() + 1000 * (seconds || Infinity); now() < end; sleep(GLANCE_MS)) {
    const change = waitAny();
    if (change === "none") return undefined;
    if (change !== "running" && change.pid === pid && "ended" in change) return change.ended.code;
  }
  signalGroup(pid, Signal.KILL);
  return undefined;
}
