// What can be asked of the init. Signals, commands, filters, exit rules and subcommands all end up
// as these values.

export type Level = "DEBUG" | "INFO" | "STATUS" | "WARN" | "ERROR" | "FATAL" | "ADVICE" | "NOTICE";

export type Action =
  | {
    type: "shutdown";
    /** The init's exit code. Without one, or with 0, the child's code stands. */
    code?: number;
    /** Something went wrong: `wrapper.exit_code.error` takes the place of `code`. */
    failed?: boolean;
    /** The signal that asked for it, if one did. */
    signal?: number;
    /** Keep serving for the stop delay first. */
    drain?: boolean;
  }
  | { type: "force_shutdown" }
  | { type: "restart" | "pause" | "resume" | "resume_timeouts" }
  | { type: "suspend_timeouts"; seconds: number }
  | { type: "user"; number: number }
  | SideAction;

/** The actions that leave the life cycle as it is. */
export type SideAction =
  | { type: "dump" | "gc" | "stats" | "debug" | "none" | "close_logfile" | "close_backend" }
  /** Fires a feature's own event, one of `OPT_IN_EVENTS`. Its command gets `variables` too. */
  | { type: "fire"; event: string; variables?: Record<string, string> }
  | { type: "forward"; signal: number }
  | { type: "log_level"; sink: "console" | "logfile" | "syslog"; level: Level | "NONE" }
  | { type: "crash" | "internal_error" }
  | { type: "pause_logger" | "pause_thread"; seconds: number };

/** Who asked. A pause or resume event tells the application. */
export type Origin =
  | "filter"
  | "command"
  | "on_exit"
  | "signal"
  | "watchdog"
  | "jvm"
  | "init"
  | "timer"
  | "probe"
  | "event";

export interface Request {
  action: Action;
  origin: Origin;
  /** Begins the log line, such as "TERM trapped."; what is done about it follows. */
  cause: string;
}

/** Whether an event can fire again and again while the life cycle is held. The others wait for it. */
export function mayRepeat(event: string): boolean {
  return /^user_|paus|resum|ping|deadlock|spiral|incident/.test(event);
}
