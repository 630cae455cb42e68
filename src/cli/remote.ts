// The verbs that talk to a running init.

import { UsageError } from "../config/problem.ts";
import { claimedInits, type RunningInit } from "../control/control_address.ts";
import type { Reply } from "../control/control_socket.ts";
import type { Status } from "../control/status.ts";
import { sleep } from "../os/clock.ts";
import { close } from "../os/fs/files.ts";
import { signalProcess } from "../os/process/processes.ts";
import { printable } from "../os/text.ts";
import { type CommandLine, print } from "./command_line.ts";
import { exitCodeFrom } from "./options.ts";
import { ask, candidates, RemoteError } from "./running_inits.ts";

function describe(status: Status): string {
  const { watch } = status;
  return [
    `init: ${status.state}, pid ${status.pid}, up ${Math.round(status.uptimeSeconds)} s`,
    `jvm ${status.jvmId}: ${status.jvmState}${status.jvmPid ? `, pid ${status.jvmPid}` : ""}`,
    ...watch
      ? [printable(`watch: ${[watch.state, watch.jvm, watch.reason].filter(Boolean).join(": ")}`)]
      : [],
    ...status.gcSpiralUnguarded ? [`a GC spiral may go unseen: ${status.gcSpiralUnguarded}`] : [],
    verdict(status),
  ].join("\n");
}

function verdict(status: Status): string {
  return status.ready ? "ready" : `not ready: ${status.reason}`;
}

function theOneFor(file: string | undefined): RunningInit {
  const { inits, doubted: [doubted] } = candidates(file);
  if (inits.length === 1) return inits[0];
  if (inits.length > 1) {
    const pids = inits.map((init) => init.pid).join(", ");
    throw new RemoteError(
      `several inits are running (pids ${pids}). Add the CONF of the one that you mean`,
    );
  }
  const hint = doubted
    ? `. Pid ${doubted.pid} claims to be one, but is another user's. Ask it as that user`
    : "";
  throw new RemoteError(`no init is running${file ? ` for ${file}` : " here"}${hint}`);
}

/** Puts `request` to the init that `words` name: a configuration file, or nothing. */
export function askInit(
  line: CommandLine,
  request: string,
  words = [...line.operands, ...line.overrides],
): Reply & { fd: number; init: RunningInit } {
  if (words.length > 1) throw new UsageError(`${line.verb} takes at most one configuration file`);
  const init = theOneFor(words[0]);
  const reply = ask(init, request);
  if (!reply.ok) throw new RemoteError(reply.message.replace(/\.$/, ""));
  return { ...reply, init };
}

function printStatus(line: CommandLine, inWords: (status: Status) => string): Status {
  const status = askInit(line, "STATUS").status!;
  print(`${line.json ? JSON.stringify(status) : inWords(status)}\n`);
  return status;
}

export function status(line: CommandLine): number {
  printStatus(line, describe);
  return 0;
}

export function health(line: CommandLine): number {
  return printStatus(line, verdict).ready ? 0 : 1;
}

export function sendCommand(line: CommandLine, command: string): number {
  print(`${askInit(line, command).message}\n`);
  return 0;
}

export function stop(line: CommandLine): number {
  const words = [...line.operands, ...line.overrides];
  // What does not look like a path was meant as the code, and is reported as a bad one.
  const codeAt = words.findIndex((word) => !/[./]/.test(word));
  const code = codeAt < 0 ? "" : exitCodeFrom(words.splice(codeAt, 1)[0]);
  const { message, fd, init } = askInit(line, `stop ${code}`, words);
  print(`${message}\n`);
  // It waits for the end, as Tanuki's script does. In a container the client dies with PID 1.
  if (init.pid === 1) return 0;
  close(fd);
  const isListed = () => claimedInits().some((claim) => claim.socket === init.socket);
  while (signalProcess(init.pid, 0) && isListed()) sleep(10);
  return 0;
}
