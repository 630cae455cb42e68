import { type Verb, VERBS } from "./verbs.ts";

function linesOf(group: Verb["group"]): string {
  return Object.entries(VERBS).filter(([, verb]) => verb.group === group)
    .map(([name, { usage = "", summary }]) => `  ${`${name} ${usage}`.padEnd(16)} ${summary}`)
    .join("\n");
}

export const help = (): string =>
  `wrapper-init: a container init that supervises a JVM

Usage:
  wrapper-init [flags] CONF [name=value ...] [-- APP_ARG ...]
      Run the JVM that the wrapper.conf file CONF describes.
  wrapper-init [flags] --watch [name=value ...] [--] COMMAND [ARG ...]
      Run any command as it is typed, and guard its JVM from outside.
  wrapper-init [flags] --jvm [name=value ...] [--] java ARG ...
      Run a java command, or a script that ends in one, and supervise its JVM.
  wrapper-init [flags] [name=value ...] [--] COMMAND [ARG ...]
      Run any command, as tini does.

Put one of these before any of the four forms:
${linesOf("launch")}

Ask the running init, adding its CONF where several are running:
${linesOf("remote")}

Other verbs:
${linesOf("other")}

Flags:
  --bin-dir DIR    Start relative paths at DIR, not at CONF's folder.
  --pid PID        Have diagnose ask this JVM.
  -g               Signal the child's process group (TINI_KILL_PROCESS_GROUP).
  -e CODE          Exit with 0 in place of CODE. May be repeated.
  -p SIGNAL        Receive SIGNAL when the parent process dies.
  -r FROM:TO       Rewrite a signal; TO 0 drops it. May be repeated.
  -w               Warn of each orphan that is reaped.
  -v               Say more; -vv for debugging (TINI_VERBOSITY).
  -s               Accepted: the init is always a subreaper (TINI_SUBREAPER).
  -h, --help       Print this help.
  --version        Print the version and the engine.

Installed as tini, tini-static, docker-init or dumb-init, it acts as that program.
`;
