// `wrapper-init start`: runs the init detached, and returns once the application is up.

import { UsageError } from "../config/problem.ts";
import { findInits, type RunningInit } from "../control/control_address.ts";
import { sleep } from "../os/clock.ts";
import { close, openNull, writeAll } from "../os/fs/files.ts";
import { inheritedSignals } from "../os/process/inherited.ts";
import { ownProgram } from "../os/process/own_program.ts";
import { waitAny } from "../os/process/processes.ts";
import { spawn } from "../os/process/spawn.ts";
import { OWN_PID } from "../os/self.ts";
import { type CommandLine, configOf, refuse } from "./command_line.ts";
import { ask, candidates, RemoteError } from "./running_inits.ts";

export function start(line: CommandLine): number {
  const config = configOf(line);
  const refusal = refuse(config);
  if (refusal !== undefined) return refusal;
  if (OWN_PID === 1) {
    throw new UsageError("PID 1 cannot detach, since the container would end. Leave out 'start'");
  }
  const [running] = config.file === undefined ? [] : candidates(config.file).inits;
  if (running) throw new RemoteError(`${config.file} is already running, with pid ${running.pid}`);
  if (config.properties.get("wrapper.logfile") === undefined) {
    writeAll(2, "wrapper-init: wrapper.logfile is not set, so the output will be discarded.\n");
  }
  const nothing = openNull();
  const pid = spawn({
    argv: [...ownProgram(), ...line.args.with(line.args.indexOf("start"), "console")],
    environment: config.invocation.environment,
    signals: inheritedSignals(),
    streams: [nothing, nothing, nothing],
    leads: "session",
  });
  // Polling is all right here: this is a person's command, not the init.
  for (;; sleep(20)) {
    const change = waitAny();
    if (typeof change === "object" && "ended" in change) {
      const { code } = change.ended;
      writeAll(2, `wrapper-init: the init has already exited, with code ${code}. See its log.\n`);
      return code;
    }
    if (findInits().some((init) => init.pid === pid && hasStarted(init))) break;
  }
  writeAll(1, `Started, with pid ${pid}.\n`);
  return 0;
}

function hasStarted(init: RunningInit): boolean {
  try {
    const { status, fd } = ask(init, "STATUS");
    close(fd);
    return status?.state === "STARTED" || status?.state === "PAUSED";
  } catch (error) {
    if (error instanceof RemoteError) return false;
    throw error;
  }
}
