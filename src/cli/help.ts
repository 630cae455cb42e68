export const HELP = `wrapper-init: a container init that supervises a JVM

Usage:
  wrapper-init [flags] CONF [name=value ...] [-- APP_ARG ...]
      Run the JVM that the wrapper.conf file CONF describes.
  wrapper-init [flags] [name=value ...] -- COMMAND [ARG ...]
      Run any command, as tini does.
  wrapper-init console | start  ...
      The same two forms, in the foreground or detached.
  wrapper-init check CONF [name=value ...] [--json]
      Report every problem and print the Java command. Launches nothing.
  wrapper-init jar > wrapper.jar
      Print the built-in bridge, to compile against.
  wrapper-init status [--json] | health | stop [CODE] | restart | dump | gc | pause | resume
      Ask the running init. Add its CONF where several are running.

Flags:
  --bin-dir DIR    Start relative paths at DIR, not at CONF's folder.
  -g               Signal the child's process group (TINI_KILL_PROCESS_GROUP).
  -e CODE          Exit with 0 in place of CODE. May be repeated.
  -p SIGNAL        Receive SIGNAL when the parent process dies.
  -r FROM:TO       Rewrite a signal; TO 0 drops it. May be repeated.
  -w               Warn of each orphan that is reaped.
  -v               Say more; -vv for debugging (TINI_VERBOSITY).
  -s               Accepted: the init is always a subreaper (TINI_SUBREAPER).
  -h, --help       Print this help.
  --version        Print the version and the engine.
`;
