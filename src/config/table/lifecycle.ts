// The properties of starting, stopping and watching the child.

import {
  actions,
  boolean,
  integer,
  level,
  number,
  oneOf,
  path,
  seconds,
} from "../values/value_types.ts";
import { BRIDGED, BUILT, WATCHED } from "./forms.ts";
import { PROCESS_ROWS } from "./process.ts";
import type { Sections } from "./row.ts";

const exitRule = oneOf("SHUTDOWN", "RESTART", "PAUSE");
const signalMode = oneOf(
  "FORWARD",
  "IGNORE",
  "RESTART",
  "SHUTDOWN",
  "PAUSE",
  "RESUME",
  "CLOSE_LOGFILE",
);

export const LIFECYCLE_SECTIONS = {
  "Starting and restarting": {
    "wrapper.startup.delay": {
      type: seconds(),
      default: "0",
      doc: "A wait before the first launch.",
    },
    "wrapper.startup.delay.console": { type: seconds(), doc: "Replaces the above." },
    "wrapper.startup.timeout": {
      forms: BRIDGED,
      elsewhere: "limits how long a probe may wait for its first success",
      type: seconds(),
      default: "30",
      javaDefault: "0",
      watchDefault: "0",
      doc: "The time allowed for connecting, and again for starting; 0 is no limit.",
    },
    "wrapper.test.no_jvm": {
      type: boolean,
      default: "FALSE",
      doc: "Load the configuration, launch nothing, and exit 0.",
    },
    "wrapper.java.pid.loglevel": {
      type: level,
      default: "DEBUG",
      doc: "The level at which each launch logs its pid.",
    },
    "wrapper.on_exit.<n>": { type: exitRule, doc: "What follows exit code n, a crash included." },
    "wrapper.on_exit.default": {
      type: exitRule,
      default: "SHUTDOWN",
      doc: "What follows any other intended exit.",
    },
    "wrapper.restart.delay": { type: seconds(), default: "5", doc: "A wait before each restart." },
    "wrapper.init.restart.backoff": {
      type: number("a factor", 1, 100),
      default: "1",
      doc: "Multiplies the wait after each further short run.",
    },
    "wrapper.init.restart.max_delay": {
      type: seconds(),
      default: "300",
      doc: "The cap on that wait.",
    },
    "wrapper.restart.reload_configuration": {
      forms: BUILT,
      type: boolean,
      default: "FALSE",
      doc: "Read the configuration again before each restart.",
    },
    "wrapper.max_failed_invocations": {
      type: integer(1, 2 ** 31 - 1),
      default: "5",
      doc: "Give up after this many short runs in a row.",
    },
    "wrapper.successful_invocation_time": {
      type: seconds(),
      default: "300",
      doc: "A run is short until it has lasted this long.",
    },
    "wrapper.disable_restarts": {
      type: boolean,
      default: "FALSE",
      doc: "Exit where a restart would happen.",
    },
    "wrapper.disable_restarts.automatic": {
      forms: WATCHED,
      type: boolean,
      default: "FALSE",
      doc: "The same, for crashes and hangs only.",
    },
    "wrapper.pausable": { type: boolean, default: "FALSE", doc: "Allow PAUSE and RESUME." },
    "wrapper.pausable.stop_jvm": {
      type: boolean,
      default: "TRUE",
      doc: "A pause stops the JVM; with FALSE it gets an event.",
    },
    "wrapper.pause_on_startup": {
      type: boolean,
      default: "FALSE",
      doc: "Start paused, if pausable.",
    },
  },
  "Stopping": {
    "wrapper.shutdown.timeout": {
      type: seconds(),
      default: "30",
      commandDefault: "0",
      stretches: true,
      doc: "The time allowed for the application to stop; 0 is no limit.",
    },
    "wrapper.jvm_exit.timeout": {
      forms: BRIDGED,
      elsewhere: "limits the wait for a stuck reader of the log",
      type: seconds(),
      default: "15",
      stretches: true,
      doc: "The time then allowed for the JVM to exit; 0 is no limit.",
    },
    "wrapper.request_thread_dump_on_failed_jvm_exit": {
      type: boolean,
      default: "FALSE",
      doc: "Dump the threads before a kill.",
    },
    "wrapper.request_thread_dump_on_failed_jvm_exit.delay": {
      type: seconds(),
      default: "5",
      doc: "The time allowed for that dump.",
    },
    "wrapper.jvm_kill.delay": {
      type: seconds(),
      default: "0",
      doc: "A wait between the `jvm_kill` event and the kill.",
    },
    "wrapper.jvm_terminate.timeout": {
      type: seconds(),
      default: "10",
      doc: "Exit, and do not restart, if a killed JVM outlives this; 0 is no limit.",
    },
    "wrapper.forced_shutdown.delay": {
      forms: BRIDGED,
      type: number("tenths of a second", 0, 100),
      default: "0",
      doc: "A second INT that comes sooner than this does not kill the JVM.",
    },
    "wrapper.exit_code.error": {
      type: integer(1, 255),
      default: "1",
      doc: "The exit code for the init's own failures.",
    },
    "wrapper.disable_forced_shutdown": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "A second INT does not kill the JVM.",
    },
    "wrapper.ignore_signals": {
      type: oneOf("FALSE", "TRUE", "WRAPPER", "JAVA", "BOTH"),
      default: "FALSE",
      doc: "Who ignores TERM and INT; TRUE is BOTH.",
    },
    "wrapper.init.stop_delay": {
      type: seconds(),
      default: "0",
      doc: "After TERM, report not ready and keep serving for this long.",
    },
    "wrapper.init.stop_deadline": {
      type: seconds(),
      default: "0",
      doc: "One budget for the whole stop, to which unset stop timeouts stretch; 0 is none.",
    },
    "wrapper.init.descendants.timeout": {
      type: seconds(),
      default: "5",
      stretches: true,
      doc: "The time between TERM and KILL for what the child left running.",
    },
    "wrapper.jvm_cleanup.timeout": {
      type: seconds(),
      doc: "The same, if that is not set; here 0 is no limit.",
    },
    "wrapper.init.termination_log": {
      type: path,
      default: "/dev/termination-log",
      doc: "Gets the reason for a failed exit, if it exists.",
    },
    "wrapper.signal.mode.hup": { type: signalMode, default: "FORWARD", doc: "What HUP does." },
    "wrapper.signal.mode.usr1": { type: signalMode, default: "FORWARD", doc: "What USR1 does." },
    "wrapper.signal.mode.usr2": { type: signalMode, default: "FORWARD", doc: "What USR2 does." },
  },
  "Watching the JVM": {
    "wrapper.ping.interval": {
      forms: WATCHED,
      type: seconds(0.01, 3600),
      default: "5",
      doc: "The time between pings.",
    },
    "wrapper.ping.timeout": {
      forms: WATCHED,
      type: seconds(),
      default: "30",
      doc: "The time allowed for an answer; 0 is no limit.",
    },
    "wrapper.ping.timeout.action": {
      forms: WATCHED,
      type: actions,
      default: "RESTART",
      doc: "What follows when none comes.",
    },
    "wrapper.ping.timeout.loglevel": {
      forms: WATCHED,
      type: level,
      default: "ERROR",
      doc: "The level at which that restart is logged.",
    },
    "wrapper.ping.alert.threshold": {
      forms: WATCHED,
      type: seconds(),
      doc: "A slower answer is logged; 0 is off. By default, a quarter of the timeout.",
    },
    "wrapper.ping.alert.loglevel": {
      forms: WATCHED,
      type: level,
      default: "STATUS",
      doc: "The level of that line.",
    },
    "wrapper.check.deadlock": {
      forms: WATCHED,
      type: boolean,
      default: "FALSE",
      watchDefault: "TRUE",
      doc: "Look for deadlocked threads.",
    },
    "wrapper.check.deadlock.interval": {
      forms: WATCHED,
      type: seconds(0.01),
      default: "60",
      doc: "The time between looks.",
    },
    "wrapper.check.deadlock.action": {
      forms: WATCHED,
      type: actions,
      default: "RESTART",
      watchDefault: "NONE",
      doc: "What follows a find.",
    },
    "wrapper.check.deadlock.output": {
      forms: WATCHED,
      type: oneOf("FULL", "SIMPLE", "NONE"),
      default: "FULL",
      doc: "Report the threads with stacks, without, or not at all.",
    },
  },
  "The process": PROCESS_ROWS,
} as const satisfies Sections;
