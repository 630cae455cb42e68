// A short-lived process beside the main child, such as a probe's or an event's command.

import { writablePart } from "../os/fs/file_rights.ts";
import { close, openNull } from "../os/fs/files.ts";
import { type Ending, signalGroup, signalProcess } from "../os/process/processes.ts";
import { Signal } from "../os/process/signal_names.ts";
import { startCaptured, type Started } from "./child/capture.ts";
import type { Context } from "./context.ts";
import type { SideProcess, SideProcessOptions } from "./feature.ts";

export function startSideProcess(
  context: Context,
  { logAs, ...given }: SideProcessOptions,
  onEnd: (ending: Ending) => void,
): SideProcess {
  const nothing = openNull();
  const options = { leads: "group" as const, ...given, streams: [...given.streams ?? []] };
  if (nothing >= 0) { for (const fd of logAs ? [0] : [0, 1, 2]) options.streams[fd] ??= nothing; }
  let started: Started;
  try {
    started = logAs
      ? startCaptured(context, logAs, options)
      : { pid: context.spawn(options), streams: [] };
  } finally {
    if (nothing >= 0) close(nothing);
  }
  const { pid, streams } = started;
  let isRunning = true;
  context.reaper.spared.add(pid);
  context.reaper.expect(pid, {
    onEnd(ending) {
      isRunning = false;
      try {
        for (const stream of streams) stream.drain();
      } finally {
        onEnd(ending);
      }
    },
  });
  const kill = () => {
    if (isRunning && !signalGroup(pid, Signal.KILL)) signalProcess(pid, Signal.KILL);
  };
  return { pid, kill };
}

/** Starts the second process, which resolves a host name. */
export function startResolver(
  context: Context,
  argv: readonly string[],
  stdout: number,
): SideProcess {
  const { guard, invocation: { environment } } = context.config;
  // A program that the application can replace must not run as root.
  const asInit = !guard || writablePart(argv[0], guard.user) === undefined;
  const options = { argv, environment, streams: [undefined, stdout], asInit };
  return startSideProcess(context, options, () => {});
}
