// The properties of the log.

import { group, purgePattern } from "../values/file_types.ts";
import {
  boolean,
  byteSize,
  format,
  integer,
  level,
  number,
  oneOf,
  path,
  text,
  umask,
  type ValueType,
} from "../values/value_types.ts";
import type { Sections } from "./row.ts";

const rollMode = oneOf(
  "SIZE",
  "NONE",
  "WRAPPER",
  "JVM",
  "SIZE_OR_WRAPPER",
  "SIZE_OR_JVM",
  "DATE",
  "SIZE_OR_DATE",
);
const facility = oneOf(
  "USER",
  "DAEMON",
  "LOCAL0",
  "LOCAL1",
  "LOCAL2",
  "LOCAL3",
  "LOCAL4",
  "LOCAL5",
  "LOCAL6",
  "LOCAL7",
);

const host: ValueType<string> = {
  allowed: "a host's name or address, with no scheme or port",
  parse: (value) =>
    /^(\w[\w.-]*|\[?[\da-f]*:[\da-f]*:[\da-f:.]*\]?)$/i.test(value) ? { value } : { fatal: true },
};

export const LOGGING_SECTIONS = {
  "Logging": {
    "wrapper.debug": {
      type: boolean,
      default: "FALSE",
      doc: "Log at DEBUG on the console and in the file.",
    },
    "wrapper.console.format": {
      type: format,
      default: "PM",
      commandDefault: "M",
      javaDefault: "M",
      doc: "The console's columns.",
    },
    "wrapper.console.loglevel": { type: level, default: "INFO", doc: "The lowest level shown." },
    "wrapper.console.fatal_to_stderr": {
      type: boolean,
      default: "TRUE",
      doc: "Write FATAL lines to stderr.",
    },
    "wrapper.console.error_to_stderr": {
      type: boolean,
      default: "TRUE",
      doc: "Write ERROR lines to stderr.",
    },
    "wrapper.console.warn_to_stderr": {
      type: boolean,
      default: "FALSE",
      doc: "Write WARN lines to stderr.",
    },
    "wrapper.log.lf_delay.threshold": {
      type: number("milliseconds", 0, 3_600_000),
      default: "500",
      doc: "When to show a line that has no end yet; 0 is never.",
    },
    "wrapper.init.streams": {
      type: oneOf("AUTO", "MERGED", "SEPARATE"),
      default: "AUTO",
      doc: "MERGED keeps the order of stdout and stderr lines; SEPARATE keeps which is which.",
    },
    "wrapper.init.join_traces": {
      type: boolean,
      default: "FALSE",
      doc: "In the format JSON, write a stack trace as one record.",
    },
    "wrapper.java.outfile": {
      type: path,
      doc: "A file that gets the JVM's stdout, in place of the log.",
    },
    "wrapper.java.errfile": { type: path, doc: "The same for its stderr." },
    "wrapper.logfile": { type: path, doc: "The log file; `ROLLNUM` and `YYYYMMDD` are filled in." },
    "wrapper.logfile.format": { type: format, default: "LPTM", doc: "The file's columns." },
    "wrapper.logfile.loglevel": { type: level, default: "INFO", doc: "The lowest level written." },
    "wrapper.logfile.rollmode": {
      type: rollMode,
      default: "SIZE",
      doc: "When a new file is begun.",
    },
    "wrapper.logfile.maxsize": {
      type: byteSize,
      default: "0",
      doc: "The size at which to roll; 0 is never.",
    },
    "wrapper.logfile.maxfiles": {
      type: integer(0, 2 ** 31 - 1),
      default: "0",
      doc: "How many old files to keep; 0 is all.",
    },
    "wrapper.logfile.purge.pattern": {
      type: purgePattern,
      doc: "The files that `maxfiles` counts and deletes; the rolled ones by default.",
    },
    "wrapper.logfile.purge.sort": {
      type: oneOf("NAMES_SMART", "TIMES", "NAMES_ASC", "NAMES_DEC"),
      default: "NAMES_SMART",
      doc: "The order in which the first `maxfiles` are kept.",
    },
    "wrapper.logfile.force_end_of_line": {
      type: boolean,
      default: "FALSE",
      doc: "Never leave the file in the middle of a line.",
    },
    "wrapper.logfile.group": { type: group, doc: "The log file's group." },
    "wrapper.logfile.umask": { type: umask, doc: "The log file's umask." },
    "wrapper.syslog.loglevel": {
      type: level,
      default: "NONE",
      doc: "The lowest level sent to syslog.",
    },
    "wrapper.syslog.facility": { type: facility, default: "USER", doc: "The syslog facility." },
    "wrapper.syslog.ident": { type: text, doc: "The syslog tag; `wrapper.name` by default." },
    "wrapper.syslog.remote.host": {
      type: host,
      doc: "Send to this host over UDP, in place of the local socket.",
    },
    "wrapper.syslog.remote.port": { type: integer(1, 65535), default: "514", doc: "Its port." },
    "wrapper.syslog.local.host": {
      type: text,
      doc: "The sender's name in those messages; the host name by default.",
    },
    "wrapper.name": { type: text, default: "wrapper", doc: "The service's name." },
    "wrapper.init.syslog.socket": {
      type: path,
      default: "/dev/log",
      doc: "The local syslog socket.",
    },
  },
} as const satisfies Sections;
