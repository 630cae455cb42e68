// Every verb. The parser, --help and the manual's reference are all made from this table.

import { train } from "../features/start_cache/train/train.ts";
import { check } from "./check.ts";
import { type CommandLine, configOf, refuse, supervise } from "./command_line.ts";
import { diagnose } from "./diagnose.ts";
import { printJar } from "./jar.ts";
import { health, sendCommand, status, stop } from "./remote.ts";
import { start } from "./start.ts";

export interface Verb {
  /** A "launch" verb goes before any form of the command, and a "remote" one asks a running init. */
  group: "launch" | "remote" | "other";
  /** Its own flags and operands, for the help. */
  usage?: string;
  summary: string;
  /** It runs the supervisor, which needs the signals still blocked, as the binary starts. */
  supervises?: true;
  /** The words after its CONF are its own, dashes and all, and it takes `--pid`. */
  takesWords?: true;
  /** Returns the exit code. */
  run(line: CommandLine): number;
}

/** A verb that sends one command of the command file's. */
function commandVerb(command: string, summary: string): Verb {
  return { group: "remote", summary, run: (line) => sendCommand(line, command) };
}

export const VERBS: Record<string, Verb> = {
  check: {
    group: "launch",
    usage: "[--json]",
    summary: "Report every problem and print the command. Launch nothing.",
    run: (line) => check(configOf(line), line.json),
  },
  train: {
    group: "launch",
    summary: "Start the JVM once, and write its start cache to wrapper.init.cache.",
    supervises: true,
    run(line) {
      const config = configOf(line);
      return refuse(config) ?? train(config, (...run) => supervise(line, ...run));
    },
  },
  console: {
    group: "launch",
    summary: "Run in the foreground, which is the default.",
    supervises: true,
    run: (line) => supervise(line),
  },
  start: {
    group: "launch",
    summary: "Run detached, and return once the application has started.",
    run: (line) => start(line),
  },
  status: {
    group: "remote",
    usage: "[--json]",
    summary: "Print the state of the init and of its JVM.",
    run: (line) => status(line),
  },
  health: {
    group: "remote",
    summary: "Exit with 0 if the application is ready, and with 1 if not.",
    run: (line) => health(line),
  },
  stop: {
    group: "remote",
    usage: "[CODE]",
    summary: "Stop the application, and have the init exit with CODE.",
    run: (line) => stop(line),
  },
  restart: commandVerb("restart", "Stop the application and launch it again."),
  condrestart: commandVerb("restart", "The same, since no verb starts an init that has stopped."),
  dump: commandVerb("dump", "Write a thread dump to the log."),
  diagnose: {
    group: "remote",
    usage: "[WORDS]",
    summary: "Print a page on the JVM's memory and threads, or run the jcmd command WORDS.",
    takesWords: true,
    run: (line) => diagnose(line),
  },
  gc: commandVerb("gc", "Have the JVM collect its garbage."),
  pause: commandVerb("pause", "Pause the application, if wrapper.pausable is TRUE."),
  resume: commandVerb("resume", "End a pause."),
  jar: {
    group: "other",
    usage: "> FILE",
    summary: "Print the built-in bridge, to compile against.",
    run: () => printJar(),
  },
};
