// An application under the init, as PID 1, in a network namespace that has only loopback, and
// with a /tmp of its own.

import assert from "node:assert/strict";
import { kill, until } from "../support/process.ts";
import { guarded, privateTmp } from "../support/watch.ts";

/** The ways to guard a command, each with its exit code after TERM. Under --watch it is java's. */
export const FORMS = Object.entries({ "--jvm": 0, "--watch": 143 });

/** A frozen JVM is given up after 10 s, which a healthy one never comes near. */
export const SETTINGS = [
  "wrapper.init.http.port=9404",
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
    this.isWatched = args[0] === "--watch";
    this.init = box.run(args, { shell: `${privateTmp(box)}; ${OWN_NETWORK}`, env });
    // As `docker exec` does, a client or a verb joins the network too.
    const entering = this.init.entering.bind(this.init);
    this.init.entering = (argv) => entering(["-n", ...argv]);
  }

  client(argv) {
    return this.box.spawn(this.init.entering(argv), { pid1: false });
  }

  get(path, port = 8080) {
    return this.client(["curl", "-sS", "--fail", `http://127.0.0.1:${port}${path}`]);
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
    if (this.isWatched) await guarded(this.box, this.init, /./);
    await until(async () => {
      const scrape = this.get("/metrics", 9404);
      await scrape.exit();
      return /^jvm_memory_used_bytes{area="heap"} [1-9]/m.test(scrape.stdout);
    }, "the heap's size in /metrics");
  }

  async assertDiagnosed() {
    const { code, output } = await this.box.exec(this.init, "diagnose");
    assert.equal(code, 0, output);
    assert.match(output, /^Heap: +\d+ MB used[^]*^Threads: +[1-9][^]*^Deadlocks: none$/m);
  }

  /** Stops the JVM in its tracks, and waits until another one is ready. */
  async freeze() {
    assert.doesNotMatch(this.init.output, /Full thread dump|JVM appears hung/);
    const frozen = this.init.jvmPid;
    kill(frozen, "STOP");
    await this.waitUntilReady(2);
    assert.ok(!this.init.descendants.some(({ pid }) => pid === frozen));
    assert.equal((await this.box.status(this.init)).restarts, 1);
  }
}
