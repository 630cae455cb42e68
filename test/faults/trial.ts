// One run of the init under the fault harness, and what has been done to it so far.

import * as fs from "node:fs";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { spinUntilTermIsSafe } from "../../scripts/build/observe.ts";
import { launcher, main, numbered } from "../support/box.ts";
import { IS_ROOT, kill, until } from "../support/process.ts";
import { impostor, privateTmp } from "../support/watch.ts";

export const TIMEOUT = 3;
/** Both phases of a stop, the descendants' grace, the last flush, and the events' holds. */
export const STOP_BUDGET_MS = 6 * TIMEOUT * 1000;
export const OTHER_USER = 4321;
const CTRL_S = "\x13";
const CTRL_Q = "\x11";
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Trial {
  /** The exit codes that the documentation allows after what has been done so far. */
  codes = new Set();
  sent = [];
  interrupts = 0;
  stuck = false;
  isReading = true;
  wasSqueezed = false;
  /** What the application has put in the termination log. */
  ownReason = "";
  /** Under --watch: whether anything was done that explains a hang. */
  mayHang = false;
  /** Connections to the JVM's attach socket. */
  tools = [];

  constructor(box, plan) {
    Object.assign(this, { box, plan });
  }

  async start() {
    const { box, plan } = this;
    const otherUser = plan.otherUser && IS_ROOT;
    if (otherUser) fs.chmodSync(box.dir, 0o777);
    box.write("victim", "untouched");
    box.write("why", "an earlier run\n");
    this.restoreJava();
    const properties = {
      "shutdown.timeout": TIMEOUT,
      "init.descendants.timeout": TIMEOUT,
      "max_failed_invocations": 1000,
      "ping.interval": 0.05,
      "pausable": "TRUE",
      "logfile": "disk/log",
      "java.statusfile": "disk/state",
      "init.termination_log": "why",
      "init.user": otherUser ? `${OTHER_USER}:${OTHER_USER}` : undefined,
      "init.incident.dir": plan.incidents ? "disk/incidents" : undefined,
      // Each outlasts its timeout, so they pile up and later ones must wait for a slot.
      ...plan.blockingEvents && {
        ...numbered("event.default.command.argv", ["sleep", "1000"]),
        "event.default.command.block": "TRUE",
        "event.default.command.block.timeout": 0.02,
      },
    };
    const classpath = plan.otherUser ? box.share(FIXTURES) : FIXTURES;
    const args = plan.watch
      ? this.#watched(properties, classpath)
      : this.#fromFile(properties, classpath);
    if (plan.terminal) await this.#openTerminal();
    const dropped = [
      // Without CAP_KILL, the init can signal another user's JVM only under that user's id.
      otherUser && plan.mayNotKill && "-kill",
      plan.terminal === "foreign" && IS_ROOT && "-dac_override,-dac_read_search",
    ].filter(Boolean);
    const limited = dropped.length > 0 ? `setpriv --bounding-set ${dropped}` : "";
    const shell = [
      ...plan.watch ? [privateTmp(box), "set +e"] : [],
      "mkdir -m 777 disk",
      plan.fullDisk
        ? "mount -t tmpfs -o size=16k none disk; cat /dev/zero > disk/filler 2>&-"
        : ":",
      plan.fileLimit ? `ulimit -n ${plan.fileLimit}` : ":",
      "read",
      plan.terminal
        ? `exec setsid --ctty ${limited} "$@" <> terminal >&0 2>&0`
        : `exec ${limited} "$@" 2>&1 < /dev/null`,
    ].join("; ");
    this.init = box.run(args, { shell, stdin: "pipe" });
    this.screen ??= this.init;
    await until(() => this.init.pid && box.exists("disk"));
    await new Promise((resolve) => this.init.child.stdin.write("\n", resolve));
    try {
      spinUntilTermIsSafe(this.init.pid);
    } catch (error) {
      // An init that refuses so low a limit may be gone before the first look.
      if (!plan.fileLimit || !["ENOENT", "ESRCH"].includes(error.code)) throw error;
    }
    // With few descriptors the init or the JVM may be unable to start, which is a clean failure.
    if (plan.fileLimit) this.codes.add(1).add(plan.watch ? 126 : 1);
  }

  #fromFile(properties, classpath) {
    this.box.conf({
      ...this.plan.bridge ? main(launcher("Simple"), "Chaos") : main("Chaos"),
      "java.command": "./java",
      "java.classpath.1": classpath,
      "java.additional.2": "-XX:TieredStopAtLevel=1",
      "jvm_exit.timeout": TIMEOUT,
      ...properties,
    });
    return ["wrapper.conf"];
  }

  #watched(properties, classpath) {
    this.box.write("impostor.py", impostor('client.sendall(b"0\\n" + b"x" * 4096)').at(-1));
    const words = Object.entries({
      ...properties,
      "commandfile": "commands",
      "commandfile.poll_interval": 3600,
      "restart.delay": 0,
      "ping.timeout": TIMEOUT,
      "check.deadlock.interval": 0.3,
      // As under tini, a frozen JVM could otherwise put off a TERM for ever.
      "init.stop_deadline": 2 * TIMEOUT,
      ...!this.isRelayed && { "logfile": undefined, "init.incident.dir": undefined },
    }).flatMap(([name, value]) => value === undefined ? [] : `wrapper.${name}=${value}`);
    return [
      "--watch",
      ...words,
      "--",
      "./java",
      "-XX:TieredStopAtLevel=1",
      "-cp",
      classpath,
      "Chaos",
    ];
  }

  /** Whether the JVM's output passes through the init. On a terminal, two writers' lines may mix. */
  get isRelayed() {
    return !this.plan.watch || this.plan.relayed || Boolean(this.plan.terminal);
  }

  /** The exit code after a signal that asks for a stop. Under --watch it is the command's own. */
  allowStopBy(number, code = 0) {
    this.codes.add(code);
    // A restart's TERM may have come first, and a program that is signalled in its boot may fail.
    if (this.plan.watch) this.codes.add(128 + number).add(143).add(1);
  }

  /** A foreign terminal is another user's, so the init cannot open it again. */
  async #openTerminal() {
    const { box, plan } = this;
    const argv = ["python3", `${import.meta.dirname}/terminal.py`];
    this.screen = box.spawn(argv, { pid1: false, stdin: "pipe" });
    await until(() => box.exists("terminal"), "the terminal");
    if (plan.terminal === "foreign" && IS_ROOT) {
      fs.chownSync(box.path("terminal"), OTHER_USER + 1, OTHER_USER + 1);
    }
  }

  type(keys) {
    this.screen.child.stdin.write(keys);
  }

  /** Stops or resumes the reader of the init's output. */
  setReading(isReading) {
    this.isReading = isReading;
    if (this.plan.terminal) this.type(isReading ? CTRL_Q : CTRL_S);
    else this.init.child.stdout[isReading ? "resume" : "pause"]();
  }

  /** Call it once the init has exited. */
  async readTheRest() {
    this.setReading(true);
    if (this.plan.terminal) this.screen.child.stdin.end();
    await Promise.all([this.init.exit(), this.screen.exit()]);
  }

  restoreJava() {
    const script = [
      "#!/bin/sh",
      "[ -e endless ] && rm endless && exec python3 impostor.py",
      this.plan.forks ? 'java "$@"; exit\n' : 'exec java "$@"\n',
    ].join("\n");
    fs.renameSync(this.box.write("draft", script, 0o755), this.box.path("java"));
  }

  /** A path on the init's disk, which may be mounted in its namespace alone. */
  onDisk(name) {
    return `/proc/${this.init.pid}/root${this.box.path(`disk/${name}`)}`;
  }

  command(text) {
    const mark = `mark${this.sent.length}`;
    this.sent.push(mark);
    this.box.command(`${mark}\n${text}`);
  }

  signalJvm(signal) {
    const { init, plan } = this;
    // The script is named java too, and --watch guards only the JVM below it.
    const find = () =>
      plan.watch ? init.descendants.findLast(({ name }) => name === "java")?.pid : init.jvmPid;
    const pid = init.code === undefined && find();
    if (pid) kill(pid, signal);
    return pid;
  }
}
