import type { Level, Origin, Request, SideAction } from "./actions.ts";

export type Phase =
  /** Before "begin". A stop or a pause that is already waiting then prevents the launch. */
  | "new"
  /** No child yet: a startup or restart delay is running. */
  | "waiting"
  /** No child yet: the launch waits only for holds. */
  | "prelaunch"
  /** The child runs, but has not connected, and may never. */
  | "launched"
  | "starting"
  | "running"
  /** A stop is decided, but the child is not yet told: a drain or a hold comes first. */
  | "draining"
  /** The first phase of a stop: `wrapper.shutdown.timeout`. */
  | "stopping"
  /** The second: `wrapper.jvm_exit.timeout`. */
  | "exiting"
  /** A kill is decided: a thread dump or a hold comes first. */
  | "condemned"
  | "killed"
  /** The child is gone, and its descendants are being ended. */
  | "sweeping"
  /** No child until a resume. */
  | "paused"
  | "finishing"
  | "done";

/** What follows once the child is gone. With "run", the way in which it ended decides. */
export type Goal = "run" | "restart" | "pause" | "exit";

/** Seconds throughout; a timeout of 0 is no limit. */
export interface Policy {
  /** "bridge" must connect, "unknown" may, "plain" cannot, and "command" is no JVM at all. */
  child: "bridge" | "unknown" | "plain" | "command";
  /** Exit code 0 is no crash, even if nothing announced it. */
  zeroIsSuccess: boolean;
  /** The command's JVM is guarded from outside, so it is pinged although it never connects. */
  watched: boolean;
  startupDelay: number;
  startupTimeout: number;
  shutdownTimeout: number;
  exitTimeout: number;
  /** How long a dump may take before the kill; undefined for no dump. */
  dumpBeforeKill: number | undefined;
  /** The wait between the jvm_kill event and the kill. */
  killDelay: number;
  /** How long a killed child may take to go. */
  terminateTimeout: number;
  /** The exit code for the init's own failures. */
  errorCode: number;
  stopDelay: number;
  stopDeadline: number;
  restartDelay: number;
  backoffFactor: number;
  backoffLimit: number;
  maxFailures: number;
  successTime: number;
  restarts: "all" | "requested" | "none";
  onExit: ReadonlyMap<number | "default", "SHUTDOWN" | "RESTART" | "PAUSE">;
  pausable: boolean;
  pauseStopsChild: boolean;
  pauseOnStartup: boolean;
  pingInterval: number;
  pingTimeout: number;
  pingTimeoutLevel: Level | "NONE";
  /** A ping that takes longer than this is slow. */
  pingAlert: number;
  pingAlertLevel: Level | "NONE";
  onPingTimeout: readonly Request["action"][];
  onDeadlock: readonly Request["action"][];
  /** Parts listen to the events, and must get their turn before the next step. */
  observed: boolean;
}

/** What is known about the present child, or the last one. */
export interface Child {
  link: "none" | "open" | "lost";
  /** It said that it was stopping, so its exit is no crash. */
  announcedStop: boolean;
  /** The code that it named in doing so. */
  announcedCode: number;
  /** We signalled it to stop, so dying of that is a clean stop. */
  signalled: boolean;
  /** It had yet to connect when we did so. A JVM that is booting can fail in any way then. */
  signalledEarly: boolean;
  /** A stop made a JVM give the script that ran it a failure. */
  cutShort: boolean;
  /** Its JVM runs without the bridge, so it can announce nothing. */
  unbridged: boolean;
  /** It outlived `successTime`. */
  proven: boolean;
  /** Ping intervals that have begun since its last answer. */
  unanswered: number;
  /** The outstanding ping has passed `pingAlert`. */
  slow: boolean;
  hung: boolean;
  /** It is being stopped because something was found wrong with it. */
  sick: boolean;
  /** A debugger may suspend it, so its timeouts only warn. */
  debugged: boolean;
  /** That warning has been given. */
  timeoutIgnored: boolean;
  /** The jvm_stop event has been fired for it. */
  stopFired: boolean;
  /** `killDelay` has begun. */
  killDelayed: boolean;
  /** Paused, but left running. */
  paused: boolean;
}

export interface State {
  phase: Phase;
  goal: Goal;
  /** The number of the present child, from 1. */
  id: number;
  child: Child;
  /** Short runs in a row. */
  failures: number;
  shutdownRequested: boolean;
  /** The exit code that a shutdown asked for. */
  requestedCode: number;
  /** The last child's code, as far as it counts. */
  childCode: number;
  /** The signals that asked for the shutdown, each once, with the latest last. */
  stopSignals: readonly number[];
  /** The last error, for the termination log. */
  reason: string;
  /** What a launch, a stop, a kill and the exit wait for, such as blocking event commands. */
  holds: number;
  /** A drain or a dump is being given its time. */
  lingering: boolean;
  /** Time is up: holds and grace periods no longer count. */
  hurried: boolean;
  timeoutsSuspended: boolean;
  everStarted: boolean;
}

export type TimerName =
  /** The present phase's limit. */
  | "phase"
  | "delay"
  | "success"
  | "ping"
  | "pong"
  | "slow_ping"
  | "suspension"
  | "deadline_dump"
  | "deadline";

export type Event =
  | { type: "begin" }
  | ({ type: "request" } & Request)
  | { type: "timeout"; timer: TimerName }
  | { type: "launch_failed"; message: string; code: number; passing: boolean }
  | { type: "spawned"; debugged?: boolean }
  | { type: "connected" | "started" | "deadlock" | "disconnected" }
  /** `seconds` is how long the answer took. */
  | { type: "pong"; seconds?: number }
  /** The kernel refused the signal that was to stop or kill the child. */
  | { type: "unreachable" }
  /** The JVM has obeyed a stop, but the script that started it is still there. */
  | { type: "script_remains" }
  /** The script got TERM, since its stopped JVM may give it no failure. */
  | { type: "script_signalled" }
  | { type: "start_pending" | "stop_pending"; seconds: number }
  /** A script has started a JVM that lacks the bridge, and will never connect. */
  | { type: "unbridged" }
  | { type: "stop_requested" | "stopped"; code: number; cutShort?: boolean }
  /** `how` describes a death by signal. */
  | { type: "ended"; code: number; signal?: number; how?: string }
  | { type: "swept" }
  /** Each hold is followed by one release. */
  | { type: "hold" | "release" }
  /** The answer to "prepare". */
  | { type: "prepared" };

export type Effect =
  | { type: "log"; level: Level; text: string }
  /** A restart is next: the moment to read the configuration again. */
  | { type: "prepare" }
  | { type: "launch" }
  | { type: "send"; message: "start" | "stop" | "ping" }
  | { type: "send_pause"; paused: boolean; origin: Origin }
  | { type: "signal_stop"; signal: number | undefined }
  | { type: "kill" }
  | { type: "sweep" }
  /** Descendants get no grace from now on. */
  | { type: "hurry" }
  /** With `extend`, a timer that already fires later is left alone. */
  | { type: "set_timer"; timer: TimerName; seconds: number; extend?: boolean }
  | { type: "clear_timer"; timer: TimerName }
  /** With `awaitsRelease`, the life cycle waits until the parts have heard it. */
  | { type: "fire"; event: string; awaitsRelease: boolean }
  | { type: "side_action"; action: SideAction }
  | { type: "exit"; code: number };
