// An application under the init, as PID 1, in a network namespace that has only loopback.

import assert from "node:assert/strict";
import { kill, until } from "../support/process.ts";

/** The ways to guard a command. */
export const FORMS = ["--jvm"];

/** A frozen JVM is given up after 10 s, which a healthy one never comes near. */
export const SETTINGS = [
  "wrapper.ping.interval=1",
  "wrapper.ping.timeout=10",
  "wrapper.restart.delay=0",
  "wrapper.startup.timeout=300",
];

const START_PATIENCE_MS = 300_000;
const OWN_NETWORK = `exec unshare -n sh -c 'ip link set lo up && exec "$@"' sh "$@"`;

export class Isolated {
  /** `started` is what the application prints once it serves. */
  constructor(box, args, { started, env }) {
    this.box = box;
    this.started = started;
    this.init = box.run(args, { shell: OWN_NETWORK, env });
    // As `docker exec` does, a client or a verb joins the network too.
    const entering = this.init.entering.bind(this.init);
    this.init.entering = (argv) => entering(["-n", ...argv]);
  }

  client(argv) {
    return this.box.spawn(this.init.entering(argv), { pid1: false });
  }

  get(path) {
    return this.client(["curl", "-sS", "--fail", `http://127.0.0.1:8080${path}`]);
  }

  /** Waits until that many JVMs have started, and the init calls the last one ready. */
  async waitUntilReady(launches = 1) {
    const hasStarted = () => this.init.count(this.started) >= launches;
    await until(
      () => hasStarted() || this.init.code !== undefined,
      this.started,
      START_PATIENCE_MS,
    );
    assert.ok(hasStarted(), `The init has exited (${this.init.code})`);
    await this.box.waitUntilReady(this.init);
  }

  /** Stops the JVM in its tracks, and waits until another one is ready. */
  async freeze() {
    const frozen = this.init.jvmPid;
    kill(frozen, "STOP");
    await this.waitUntilReady(2);
    assert.ok(!this.init.descendants.some(({ pid }) => pid === frozen));
    assert.equal((await this.box.status(this.init)).restarts, 1);
  }
}
