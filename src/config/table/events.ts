// The properties of reactions to output, to events and to the time of day.

import { parseSchedule, type Schedule } from "../values/schedule.ts";
import { unquoted } from "../values/units.ts";
import {
  actions,
  boolean,
  format,
  integer,
  level,
  oneOf,
  path,
  seconds,
  text,
  type ValueType,
} from "../values/value_types.ts";
import type { Sections } from "./row.ts";

const schedule: ValueType<Schedule> = {
  allowed: "day-of-week, hour, minute and second, as in hour=3; minute=*/15",
  parse(text) {
    const parsed = parseSchedule(text);
    return typeof parsed === "string"
      ? { doubt: `${parsed} The timer is off.` }
      : { value: parsed };
  },
};

/** A name cannot hold quotes, so a pair around it is dropped. */
const name: ValueType<string> = { allowed: "text", parse: (text) => ({ value: unquoted(text) }) };

const exitRule = oneOf("CONTINUE", "IGNORE", "SHUTDOWN");

export const EVENTS_SECTIONS = {
  "Filters and events": {
    "wrapper.filter.trigger.<n>": {
      type: text,
      isList: true,
      doc: "Text to look for in each line of output.",
    },
    "wrapper.filter.allow_wildcards.<n>": {
      type: boolean,
      default: "FALSE",
      doc: "`*` and `?` in the trigger are wildcards.",
    },
    "wrapper.filter.action.<n>": { type: actions, default: "RESTART", doc: "What a match does." },
    "wrapper.filter.message.<n>": {
      type: text,
      default: "Filter trigger matched.",
      doc: "What a match logs.",
    },
    "wrapper.event.<event>.command.argv.<n>": {
      type: text,
      isList: true,
      doc: "The program (1) and its arguments.",
    },
    "wrapper.event.<event>.command.block": {
      type: boolean,
      default: "FALSE",
      doc: "The life cycle waits for the command.",
    },
    "wrapper.event.<event>.command.block.timeout": {
      type: seconds(),
      default: "15",
      doc: "For how long; 0 is no limit.",
    },
    "wrapper.event.<event>.command.block.action": {
      type: oneOf("CONTINUE", "KILL", "KILL_RESTART", "KILL_SHUTDOWN", "PAUSE", "RESUME"),
      default: "CONTINUE",
      doc: "What follows when that time is up.",
    },
    "wrapper.event.<event>.command.on_exit.<n>": {
      type: exitRule,
      doc: "What follows a blocking command's exit code n.",
    },
    "wrapper.event.<event>.command.on_exit.default": {
      type: exitRule,
      default: "CONTINUE",
      doc: "What follows any other code.",
    },
    "wrapper.event.<event>.command.argv.<n>.stripquotes": {
      type: boolean,
      default: "FALSE",
      doc: "Strip the argument's quotes.",
    },
    "wrapper.event.<event>.command.new_process_group": {
      type: boolean,
      default: "TRUE",
      doc: "The command leads a process group of its own.",
    },
    "wrapper.event.<event>.command.loglevel": {
      type: level,
      default: "DEBUG",
      doc: "The level at which the command's start and clean end are logged.",
    },
    "wrapper.event.<event>.message": {
      type: text,
      doc: "What the event logs; `Event: NAME` if only the level is set.",
    },
    "wrapper.event.<event>.loglevel": {
      type: level,
      default: "STATUS",
      doc: "The level of that message.",
    },
  },
  "Mail": {
    "wrapper.event.<event>.email": {
      type: boolean,
      default: "FALSE",
      doc: "Send a mail on this event.",
    },
    "wrapper.event.<event>.email.smtp.host": { type: name, doc: "The server's name or address." },
    "wrapper.event.<event>.email.smtp.port": {
      type: integer(1, 65535),
      default: "25",
      doc: "Its port.",
    },
    "wrapper.event.<event>.email.smtp.auth.type": {
      type: oneOf("PLAIN", "LOGIN", "NONE"),
      doc: "How to log in; unset, the server's offer decides.",
    },
    "wrapper.event.<event>.email.smtp.auth.userid": { type: text, doc: "The user to log in as." },
    "wrapper.event.<event>.email.smtp.auth.password": { type: text, doc: "That user's password." },
    "wrapper.event.<event>.email.client.host": {
      type: name,
      doc: "The name with which the init greets the server; the host name by default.",
    },
    "wrapper.event.<event>.email.sender": { type: text, doc: "The sender's address." },
    "wrapper.event.<event>.email.recipient": {
      type: text,
      doc: "Addresses, separated by commas, semicolons or spaces.",
    },
    "wrapper.event.<event>.email.subject": {
      type: text,
      doc: "The subject; by default `[HOST:NAME:EVENT] Event Notification`.",
    },
    "wrapper.event.<event>.email.body": {
      type: text,
      doc: "The text, in which `\\n` ends a line; by default it names the event.",
    },
    "wrapper.event.<event>.email.maillog": {
      type: oneOf("NONE", "ATTACHMENT", "BODY", "INLINE", "BOTH"),
      doc: "Where the log's last lines go. INLINE is BODY; by default they are not sent.",
    },
    "wrapper.event.<event>.email.attach_log": {
      type: boolean,
      default: "FALSE",
      doc: "The old way to say ATTACHMENT.",
    },
    "wrapper.event.<event>.email.maillog.lines": {
      type: integer(1, 10_000),
      default: "50",
      doc: "How many lines.",
    },
    "wrapper.event.<event>.email.maillog.format": {
      type: format,
      default: "LPTM",
      doc: "Their columns.",
    },
    "wrapper.event.<event>.email.maillog.loglevel": {
      type: level,
      default: "INFO",
      doc: "Their lowest level.",
    },
    "wrapper.event.<event>.email.send.timeout": {
      type: seconds(),
      default: "30",
      doc: "The time allowed for connecting, and for sending each command; 0 is no limit.",
    },
    "wrapper.event.<event>.email.receive.timeout": {
      type: seconds(),
      default: "30",
      doc: "The time allowed for each reply; 0 is no limit.",
    },
    "wrapper.event.<event>.email.debug": {
      type: boolean,
      default: "FALSE",
      doc: "Log the conversation with the server.",
    },
    "wrapper.init.email.encryption": {
      type: oneOf("AUTO", "STARTTLS", "TLS", "NONE"),
      default: "AUTO",
      doc: "AUTO is TLS on port 465, and STARTTLS when a password leaves the machine.",
    },
    "wrapper.init.email.ca_file": {
      type: path,
      doc: "PEM certificates to trust in place of the JVM's.",
    },
  },
  "Timers and the time zone": {
    "wrapper.timer.<n>.interval": { type: schedule, isList: true, doc: "When the timer fires." },
    "wrapper.timer.<n>.action": { type: actions, default: "RESTART", doc: "What it does." },
    "wrapper.timer.max_catchup": {
      type: seconds(0, 604_800),
      default: "60",
      doc: "After a jump of the clock, firings up to this many seconds old are made up.",
    },
    "wrapper.timezone": {
      type: name,
      doc: "The zone of the log, timers, mail and the JVM: a name, `UTC+hhmm` or SYSTEM.",
    },
  },
} as const satisfies Sections;

/**
 * Tanuki has no such events, so a `default` that was written for Tanuki's must not start to run for
 * them. Each needs a command, a mail or a message of its own.
 */
export const OPT_IN_EVENTS: readonly string[] = ["jvm_gc_spiral", "incident"];

/** The names that <event> takes, besides `user_<n>`. `default` stands in for all the others. */
// deno-fmt-ignore
export const EVENTS: readonly string[] = [
  "default", "wrapper_start", "wrapper_stop", "wrapper_pausing", "wrapper_paused",
  "wrapper_resuming", "wrapper_resumed", "jvm_prelaunch", "jvm_start", "jvm_started", "jvm_stop",
  "jvm_stopped", "jvm_restart", "jvm_unexpected_exit", "jvm_failed_invocation",
  "jvm_max_failed_invocations", "jvm_kill", "jvm_killed", "jvm_ping_timeout", "jvm_deadlock",
  "wrapper_pause", "wrapper_resume", "jvm_ping_slow", "jvm_ping_response_slow",
  ...OPT_IN_EVENTS,
];
