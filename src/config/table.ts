// Every supported property. Parsing, defaults, "did you mean" and docs/properties.md all come from
// here. In a name, <n> stands for a number and <event> for an event's name.

import {
  actions,
  address,
  boolean,
  byteSize,
  format,
  integer,
  level,
  megabytes,
  number,
  oneOf,
  path,
  percent,
  seconds,
  text,
  umask,
  type ValueType,
} from "./value_types.ts";

/** Type, default ("" for none), description, and the default for a plain command if it differs. */
export type Row = readonly [ValueType<unknown>, string, string, string?];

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
const port = integer(0, 65535);

// deno-fmt-ignore
export const SECTIONS = {
  "The Java command": {
    "wrapper.java.command": [text, "java", "The program to run. A bare name is looked up on PATH."],
    "wrapper.java.command.loglevel": [level, "DEBUG", "The level at which each launch logs its command, secrets masked."],
    "wrapper.java.mainclass": [text, "", "The main class. Required."],
    "wrapper.java.classpath.<n>": [text, "", "A classpath entry; `*` and `?` are expanded at each launch."],
    "wrapper.java.classpath.use_environment": [boolean, "FALSE", "Pass the classpath in `CLASSPATH`, not as an argument."],
    "wrapper.java.library.path.<n>": [text, "", "An entry of `java.library.path`."],
    "wrapper.java.library.path.append_system_path": [boolean, "FALSE", "Add `LD_LIBRARY_PATH` to the library path."],
    "wrapper.java.additional.<n>": [text, "", "A JVM option. It must start with `-`."],
    "wrapper.java.additional.<n>.quotable": [boolean, "", "Strip the option's quotes (3.6)."],
    "wrapper.java.additional.<n>.stripquotes": [boolean, "", "Strip the option's quotes (3.5)."],
    "wrapper.java.additional.default.stripquotes": [boolean, "FALSE", "The default of the two above."],
    "wrapper.java.additional_file": [path, "", "A file of further JVM options, read at each launch."],
    "wrapper.java.additional_file.required": [boolean, "TRUE", "Whether a missing file is an error."],
    "wrapper.java.additional_file.quotable": [boolean, "", "TRUE: several quoted options a line. FALSE: one a line."],
    "wrapper.java.additional_file.stripquotes": [boolean, "", "Several options a line; TRUE strips their quotes."],
    "wrapper.java.initmemory": [megabytes, "0", "`-Xms`; 0 leaves it to the JVM."],
    "wrapper.java.maxmemory": [megabytes, "0", "`-Xmx`, raised to `-Xms` if that is larger; 0 leaves it to the JVM."],
    "wrapper.java.initmemory.percent": [percent, "0", "`-Xms` as a share of the cgroup's limit, unless it is given in megabytes."],
    "wrapper.java.maxmemory.percent": [percent, "0", "`-Xmx` likewise."],
    "wrapper.app.parameter.<n>": [text, "", "An argument of the main class."],
    "wrapper.app.parameter.<n>.quotable": [boolean, "", "Strip the argument's quotes (3.6)."],
    "wrapper.app.parameter.<n>.stripquotes": [boolean, "", "Strip the argument's quotes (3.5)."],
    "wrapper.app.parameter.default.stripquotes": [boolean, "FALSE", "The default of the two above."],
    "wrapper.app.parameter_file": [path, "", "A file of further arguments, read at each launch."],
    "wrapper.app.parameter_file.required": [boolean, "TRUE", "Whether a missing file is an error."],
    "wrapper.app.parameter_file.quotable": [boolean, "", "TRUE: several quoted arguments a line. FALSE: one a line."],
    "wrapper.app.parameter_file.stripquotes": [boolean, "", "Several arguments a line; TRUE strips their quotes."],
    "wrapper.app.parameter.backend": [boolean, "FALSE", "Send the arguments over the channel, out of the process list."],
    "wrapper.working.dir": [path, "", "The working folder, and the start of other relative paths."],
    "wrapper.ignore_sequence_gaps": [boolean, "FALSE", "Let numbered lists go on after a missing number."],
    "wrapper.umask": [umask, "", "The umask of the init and its children; inherited by default."],
    "wrapper.java.umask": [umask, "", "The JVM's umask."],
  },
  "The bridge": {
    "wrapper.init.bridge": [oneOf("builtin", "classpath", "none"), "builtin", "Which `wrapper.jar` runs: ours, the application's, or none for a plain main class."],
    "wrapper.jarfile": [path, "", "The application's `wrapper.jar`, if the classpath does not list it."],
    "wrapper.port": [port, "0", "The channel's loopback port; 0, or one in use, picks a free one."],
    "wrapper.native_library": [text, "wrapper", "The name of the library that Tanuki's jar loads."],
    "wrapper.disable_shutdown_hook": [boolean, "FALSE", "Install no hook; `System.exit` then looks like a crash."],
    "wrapper.listener.force_stop": [boolean, "FALSE", "Call `WrapperListener.stop` even if `start` has not succeeded."],
  },
  "Starting and restarting": {
    "wrapper.startup.delay": [seconds(), "0", "A wait before the first launch."],
    "wrapper.startup.delay.console": [seconds(), "", "Replaces the above."],
    "wrapper.startup.timeout": [seconds(), "30", "The time allowed for connecting, and again for starting; 0 is no limit."],
    "wrapper.on_exit.<n>": [exitRule, "", "What follows exit code n, a crash included."],
    "wrapper.on_exit.default": [exitRule, "SHUTDOWN", "What follows any other intended exit."],
    "wrapper.restart.delay": [seconds(), "5", "A wait before each restart."],
    "wrapper.init.restart.backoff": [number("a factor", 1, 100), "1", "Multiplies the wait after each further short run."],
    "wrapper.init.restart.max_delay": [seconds(), "300", "The cap on that wait."],
    "wrapper.restart.reload_configuration": [boolean, "FALSE", "Read the configuration again before each restart."],
    "wrapper.max_failed_invocations": [integer(1, 2 ** 31 - 1), "5", "Give up after this many short runs in a row."],
    "wrapper.successful_invocation_time": [seconds(), "300", "A run is short until it has lasted this long."],
    "wrapper.disable_restarts": [boolean, "FALSE", "Exit where a restart would happen."],
    "wrapper.disable_restarts.automatic": [boolean, "FALSE", "The same, for crashes and hangs only."],
    "wrapper.pausable": [boolean, "FALSE", "Allow PAUSE and RESUME."],
    "wrapper.pausable.stop_jvm": [boolean, "TRUE", "A pause stops the JVM; with FALSE it gets an event."],
    "wrapper.pause_on_startup": [boolean, "FALSE", "Start paused, if pausable."],
  },
  "Stopping": {
    "wrapper.shutdown.timeout": [seconds(), "30", "The time allowed for the application to stop; 0 is no limit.", "0"],
    "wrapper.jvm_exit.timeout": [seconds(), "15", "The time then allowed for the JVM to exit; 0 is no limit."],
    "wrapper.request_thread_dump_on_failed_jvm_exit": [boolean, "FALSE", "Dump the threads before a kill."],
    "wrapper.request_thread_dump_on_failed_jvm_exit.delay": [seconds(), "5", "The time allowed for that dump."],
    "wrapper.disable_forced_shutdown": [boolean, "FALSE", "A second INT does not kill the JVM."],
    "wrapper.ignore_signals": [oneOf("FALSE", "TRUE", "WRAPPER", "JAVA", "BOTH"), "FALSE", "Who ignores TERM and INT; TRUE is BOTH."],
    "wrapper.init.stop_delay": [seconds(), "0", "After TERM, report not ready and keep serving for this long."],
    "wrapper.init.stop_deadline": [seconds(), "0", "One budget for the whole stop; 0 is none."],
    "wrapper.init.descendants.timeout": [seconds(), "5", "The time between TERM and KILL for what the child left running."],
    "wrapper.init.termination_log": [path, "/dev/termination-log", "Gets the reason for a failed exit, if it exists."],
    "wrapper.signal.mode.hup": [signalMode, "FORWARD", "What HUP does."],
    "wrapper.signal.mode.usr1": [signalMode, "FORWARD", "What USR1 does."],
    "wrapper.signal.mode.usr2": [signalMode, "FORWARD", "What USR2 does."],
  },
  "Watching the JVM": {
    "wrapper.ping.interval": [seconds(0.01, 3600), "5", "The time between pings."],
    "wrapper.ping.timeout": [seconds(), "30", "The time allowed for an answer; 0 is no limit."],
    "wrapper.ping.timeout.action": [actions, "RESTART", "What follows when none comes."],
    "wrapper.check.deadlock": [boolean, "FALSE", "Look for deadlocked threads."],
    "wrapper.check.deadlock.interval": [seconds(0.01), "60", "The time between looks."],
    "wrapper.check.deadlock.action": [actions, "RESTART", "What follows a find."],
    "wrapper.check.deadlock.output": [oneOf("FULL", "SIMPLE", "NONE"), "FULL", "Report the threads with stacks, without, or not at all."],
    "wrapper.init.ready.trigger": [text, "", "Text that must appear in the output before the JVM is ready."],
    "wrapper.init.http.port": [port, "0", "Serves `/livez`, `/readyz` and `/metrics`; 0 is off."],
    "wrapper.init.http.address": [address, "0.0.0.0", "The address on which it listens."],
  },
  "Files": {
    "wrapper.commandfile": [path, "", "The file from which commands are taken."],
    "wrapper.commandfile.poll_interval": [seconds(0.01, 3600), "5", "How often to look where the volume sends no events."],
    "wrapper.command.poll_interval": [seconds(0.01, 3600), "", "The old name of the above."],
    "wrapper.commandfile.enable_tests": [boolean, "FALSE", "Allow the test commands."],
    "wrapper.anchorfile": [path, "", "Created at the start; deleting it stops the init."],
    "wrapper.anchor.poll_interval": [seconds(0.01, 3600), "5", "How often to look where the volume sends no events."],
    "wrapper.pidfile": [path, "", "Holds the init's pid."],
    "wrapper.pidfile.strict": [boolean, "FALSE", "Refuse to start if another init that still runs wrote the pid file."],
    "wrapper.lockfile": [path, "", "Exists while the init runs."],
    "wrapper.statusfile": [path, "", "Holds the init's state."],
    "wrapper.java.pidfile": [path, "", "Holds the JVM's pid."],
    "wrapper.java.idfile": [path, "", "Holds the JVM's number."],
    "wrapper.java.statusfile": [path, "", "Holds the JVM's state."],
    "wrapper.anchorfile.umask": [umask, "", "That file's umask."],
    "wrapper.pidfile.umask": [umask, "", "That file's umask."],
    "wrapper.lockfile.umask": [umask, "", "That file's umask."],
    "wrapper.statusfile.umask": [umask, "", "That file's umask."],
    "wrapper.java.pidfile.umask": [umask, "", "That file's umask."],
    "wrapper.java.idfile.umask": [umask, "", "That file's umask."],
    "wrapper.java.statusfile.umask": [umask, "", "That file's umask."],
  },
  "Filters and events": {
    "wrapper.filter.trigger.<n>": [text, "", "Text to look for in each line of output."],
    "wrapper.filter.allow_wildcards.<n>": [boolean, "FALSE", "`*` and `?` in the trigger are wildcards."],
    "wrapper.filter.action.<n>": [actions, "RESTART", "What a match does."],
    "wrapper.filter.message.<n>": [text, "Filter trigger matched.", "What a match logs."],
    "wrapper.event.<event>.command.argv.<n>": [text, "", "The program (1) and its arguments."],
    "wrapper.event.<event>.command.block": [boolean, "FALSE", "The life cycle waits for the command."],
    "wrapper.event.<event>.command.block.timeout": [seconds(), "15", "For how long; 0 is no limit."],
  },
  "Logging": {
    "wrapper.debug": [boolean, "FALSE", "Log at DEBUG on the console and in the file."],
    "wrapper.console.format": [format, "PM", "The console's columns.", "M"],
    "wrapper.console.loglevel": [level, "INFO", "The lowest level shown."],
    "wrapper.console.fatal_to_stderr": [boolean, "TRUE", "Write FATAL lines to stderr."],
    "wrapper.console.error_to_stderr": [boolean, "TRUE", "Write ERROR lines to stderr."],
    "wrapper.console.warn_to_stderr": [boolean, "FALSE", "Write WARN lines to stderr."],
    "wrapper.log.lf_delay.threshold": [number("milliseconds", 0, 3_600_000), "500", "When to show a line that has no end yet; 0 is never."],
    "wrapper.logfile": [path, "", "The log file; `ROLLNUM` and `YYYYMMDD` are filled in."],
    "wrapper.logfile.format": [format, "LPTM", "The file's columns."],
    "wrapper.logfile.loglevel": [level, "INFO", "The lowest level written."],
    "wrapper.logfile.rollmode": [rollMode, "SIZE", "When a new file is begun."],
    "wrapper.logfile.maxsize": [byteSize, "0", "The size at which to roll; 0 is never."],
    "wrapper.logfile.maxfiles": [integer(0, 2 ** 31 - 1), "0", "How many old files to keep; 0 is all."],
    "wrapper.logfile.umask": [umask, "", "The log file's umask."],
    "wrapper.syslog.loglevel": [level, "NONE", "The lowest level sent to syslog."],
    "wrapper.syslog.facility": [facility, "USER", "The syslog facility."],
    "wrapper.syslog.ident": [text, "", "The syslog tag; `wrapper.name` by default."],
    "wrapper.name": [text, "wrapper", "The service's name."],
    "wrapper.init.syslog.socket": [path, "/dev/log", "The local syslog socket."],
  },
} as const satisfies Record<string, Record<string, Row>>;

type Intersection<U> = (U extends unknown ? (part: U) => void : never) extends
  (whole: infer I) => void ? I : never;

export type Table = Intersection<(typeof SECTIONS)[keyof typeof SECTIONS]>;
export type Name = keyof Table;

export const TABLE: ReadonlyMap<string, Row> = new Map(
  Object.values(SECTIONS).flatMap((rows) => Object.entries<Row>(rows)),
);

/** The names that <event> takes, besides `user_<n>`. `default` stands in for all the others. */
// deno-fmt-ignore
export const EVENTS: readonly string[] = [
  "default", "wrapper_start", "wrapper_stop", "wrapper_pausing", "wrapper_paused",
  "wrapper_resuming", "wrapper_resumed", "jvm_prelaunch", "jvm_start", "jvm_started", "jvm_stop",
  "jvm_stopped", "jvm_restart", "jvm_unexpected_exit", "jvm_failed_invocation",
  "jvm_max_failed_invocations", "jvm_kill", "jvm_killed", "jvm_ping_timeout", "jvm_deadlock",
];

/** Without `wrapper.`; each also covers the names below it. Accepted quietly. */
// deno-fmt-ignore
export const NO_EFFECT: readonly string[] = [
  "ntservice", "license", "daemonize", "share", "description", "displayname", "console.title",
  "console.flush", "console.direct", "lang", "single_invocation", "backend", "cpu.timeout",
  "disable_console_input", "use_system_time", "use_sun_encoding", "timer_fast_threshold",
  "timer_slow_threshold", "javaio", "jvm.port", "port.min", "port.max", "port.address",
  "ignore_user_logoffs", "ignore_console_close", "java.additional.auto_bits", "java.command.resolve",
  "java.classpath.missing", "java.version.output", "java.version.timeout", "java.version.fallback",
  "java.query", "jvm_detailed_version", "logfile.inactivity", "logfile.close", "logfile.flush",
  "syslog.split_messages", "syslog.ident.enable", "log_buffer_growth", "adviser", "registry",
  "ping.interval.logged", "startup.delay.service", "startup_thread", "jvm_cleanup", "monitor_thread_count",
  "thread_count_delay", "log.warning", "event.<event>.command.loglevel",
];

/** Likewise. Tanuki acts on these and we do not, so each gets a warning. */
// deno-fmt-ignore
export const UNSUPPORTED: readonly string[] = [
  "event.<event>.email", "event.<event>.command.block.action", "event.<event>.command.on_exit",
  "timer", "java.version", "java.module", "java.module_path", "java.mainmodule", "java.mainjar",
  "java.native_access", "java.detach_started", "java.monitor", "java.encoding", "java.cpu_affinity",
  "java.additional.<n>.java_version", "java.additional.default.java_version", "java.group",
  "java.initmemory.percent.base", "java.maxmemory.percent.base", "java.initmemory.percent.min",
  "java.initmemory.percent.max", "java.maxmemory.percent.min", "java.maxmemory.percent.max",
  "app.property", "app.properties", "app.account", "ulimit", "group", "logfile.group",
  "pidfile.group", "logfile.purge", "logfile.force_end_of_line", "ping.alert", "ping.timeout.loglevel",
  "jvm_kill", "jvm_terminate", "jvm.encoding", "exit_code", "child", "environment", "properties",
  "state_output", "loop_output", "sleep_output", "memory_output", "cpu_output", "tick_output",
  "message_output", "disk_output", "timezone", "timeout", "cpu_affinity", "secure_file", "disable_tests",
];
