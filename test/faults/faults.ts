// What the harness can do to a trial. Each fault notes the exit codes that it makes possible.

import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { IS_ROOT, kill, readOrEmpty, until } from "../support/process.ts";
import { OTHER_USER, pause } from "./trial.ts";

const CTRL_C = "\x03";
const F_SETLEASE = 1024;

/** Connects to the trial's own control socket many times, and sends each connection some text. */
const CLIENTS = `use Socket;
  my ($pid, $count, $text, $seconds) = @ARGV;
  my ($namespace) = readlink("/proc/$pid/ns/pid") =~ /(\\d+)/ or exit;
  open my $list, "<", "/proc/self/net/unix";
  my ($name) = map { /@(wrapper-init\\/$namespace\\/\\S+)/ } <$list> or exit;
  for (1 .. $count) {
    socket $peers[$_], AF_UNIX, SOCK_STREAM | Socket::SOCK_NONBLOCK, 0;
    connect $peers[$_], pack("S", AF_UNIX) . "\\0$name" and send $peers[$_], $text, MSG_NOSIGNAL;
  }
  select undef, undef, undef, $seconds`;

/** Holds a kernel lock on a file for a while. The arguments are fcntl's command and argument. */
function holding(trial, path, mode, fcntl, milliseconds) {
  const script = `$SIG{IO} = "IGNORE"; open(F, "${mode}", $ARGV[0]) or exit; fcntl(F, ${fcntl});
    select(undef, undef, undef, $ARGV[1])`;
  return trial.box.finish(["perl", "-e", script, path, `${milliseconds / 1000}`]);
}

/** The init or the trial may have removed the file, or filled the disk, a moment ago. */
export function attempt(action) {
  try {
    action();
  } catch (error) {
    if (!["ENOENT", "EEXIST", "ENOSPC", "ESRCH"].includes(error.code)) throw error;
  }
}

export const FAULTS = {
  term(trial) {
    trial.allowStopBy(15);
    trial.init.signal("TERM");
  },
  interrupt(trial) {
    trial.allowStopBy(2, ++trial.interrupts > 1 ? 1 : 0);
    // A shell puts off an INT until its child ends, and passes none on. So the deadline kills it.
    if (trial.plan.watch && trial.plan.forks) trial.codes.add(137);
    // A forced stop does not wait for a reader.
    if (trial.interrupts > 1) trial.stuck = true;
    if (trial.plan.terminal) trial.type(CTRL_C);
    // Under --watch the terminal is the command's, so a frozen one keeps Ctrl-C from the init.
    if (!trial.plan.terminal || trial.plan.watch) trial.init.signal("INT");
  },
  stop(trial) {
    trial.codes.add(7);
    trial.command("STOP 7");
  },
  badStop(trial) {
    trial.codes.add(1);
    trial.command("STOP 300");
  },
  hangUp(trial) {
    trial.codes.add(129);
    // Once the bridge has its handlers, the launcher takes HUP as a request for a clean stop.
    if (trial.plan.bridge) trial.codes.add(0);
    trial.init.signal("HUP");
  },
  restart: (trial) => trial.command("RESTART"),
  pause: (trial) => trial.command("PAUSE"),
  resume: (trial) => trial.command("RESUME"),
  collect: (trial) => trial.command("GC"),
  killJvm: (trial) => trial.signalJvm("KILL") && trial.codes.add(137),
  freezeJvm(trial) {
    if (!trial.signalJvm("STOP")) return;
    trial.codes.add(1);
    if (trial.plan.watch) trial.codes.add(137);
    trial.mayHang = true;
  },
  async freezeBoth(trial, milliseconds) {
    const pid = trial.signalJvm("STOP");
    trial.init.signal("STOP");
    await pause(milliseconds);
    trial.init.signal("CONT");
    if (pid) kill(pid, "CONT");
  },
  flood: (trial) => trial.box.write("flood"),
  ebb: (trial) => fs.rmSync(trial.box.path("flood"), { force: true }),
  stall: (trial) => trial.setReading(false),
  read: (trial) => trial.setReading(true),
  loseJava(trial) {
    fs.rmSync(trial.box.path("java"), { force: true });
    // 127 is the shell's, if the script goes between the exec and its reading.
    for (const code of [1, 2, 127]) trial.codes.add(code);
  },
  restoreJava: (trial) => trial.restoreJava(),
  moveLog: (trial) => attempt(() => fs.renameSync(trial.onDisk("log"), trial.onDisk("log.old"))),
  deleteLog: (trial) => attempt(() => fs.unlinkSync(trial.onDisk("log"))),
  leaseLog(trial, milliseconds) {
    attempt(() => fs.unlinkSync(trial.onDisk("log")));
    attempt(() => fs.writeFileSync(trial.onDisk("log"), "", { flag: "wx" }));
    return holding(trial, trial.onDisk("log"), "<", `${F_SETLEASE}, 0`, milliseconds);
  },
  leaseReason: (trial, milliseconds) =>
    holding(trial, trial.box.path("why"), "<", `${F_SETLEASE}, 0`, milliseconds),
  /** The test writes for the application, which it can do only while the JVM lives. */
  writeReason(trial) {
    if (!trial.init.jvmPid) return;
    trial.box.write("why", "the application's reason\n");
    trial.ownReason = trial.init.jvmPid ? "the application's reason\n" : undefined;
  },
  plantLinks(trial) {
    // Only another user's link is a planted one.
    if (!IS_ROOT) return;
    for (const name of ["log", "state"]) {
      attempt(() => {
        fs.symlinkSync(trial.box.path("victim"), trial.onDisk("link"));
        fs.lchownSync(trial.onDisk("link"), OTHER_USER, OTHER_USER);
        fs.renameSync(trial.onDisk("link"), trial.onDisk(name));
      });
    }
  },
  async lockCommands(trial, milliseconds) {
    const F_SETLK = 6;
    const writeLock = 'my $lock = pack("s x30", 1)';
    const held = holding(
      trial,
      trial.box.path("commands"),
      ">>",
      `${F_SETLK}, ${writeLock}`,
      milliseconds,
    );
    await pause(milliseconds / 2);
    trial.command("GC");
    await held;
  },
  /** Puts a command file in place with `ln`, which never clobbers. */
  linkCommands(trial) {
    const mark = `mark${trial.sent.length}`;
    const draft = trial.box.write("linked", `${mark}\nGC\n`);
    attempt(() => {
      fs.linkSync(draft, trial.box.path("commands"));
      trial.sent.push(mark);
    });
    fs.unlinkSync(draft);
  },
  async squeezeFiles(trial, milliseconds) {
    const { pid } = trial.init;
    const before = readOrEmpty(`/proc/${pid}/limits`).match(/^Max open files +(\d+)/m)?.[1];
    if (!before || trial.init.code !== undefined) return;
    // A JVM that is launched meanwhile inherits the limit.
    trial.codes.add(1);
    if (trial.plan.watch) trial.codes.add(126);
    trial.wasSqueezed = true;
    const limit = (soft) => spawnSync("prlimit", [`--pid=${pid}`, `--nofile=${soft}:`]);
    limit(Math.min(12, before));
    trial.command("GC");
    await pause(milliseconds);
    limit(before);
  },
  /** A client from outside the container. Its exit code is never among those allowed. */
  strangerStops: (trial) =>
    trial.box.finish(["perl", "-e", CLIENTS, `${trial.init.pid}`, "1", "STOP 9\n", "0.02"]),
  /** More clients than the init serves at once, none of which ends its request. */
  crowdSocket: (trial, milliseconds) =>
    trial.box.finish(
      trial.init.entering(["perl", "-e", CLIENTS, "1", "40", "STOP 9", `${milliseconds / 1000}`]),
    ),
  restartBySocket: (trial) =>
    trial.box.finish(trial.init.entering(["perl", "-e", CLIENTS, "1", "1", "RESTART\n", "0.02"])),
  orphans: (trial) =>
    trial.box.finish(trial.init.entering(["sh", "-c", "for i in 1 2 3; do setsid -f true; done"])),
  settle: (trial) =>
    until(() => trial.init.code !== undefined || trial.box.exists("lock"), "", 1000).catch(
      () => {},
    ),
};
