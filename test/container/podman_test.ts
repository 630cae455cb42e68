import assert from "node:assert/strict";
import { chmodSync, rmSync } from "node:fs";
import { assertInOrder, testOnce } from "../support/box.ts";
import { Podman } from "../support/podman.ts";
import { IS_ROOT, until } from "../support/process.ts";

let podman;
let containers = 0;

Deno.test.afterAll(() => podman && rmSync(podman.folder, { recursive: true }));

function sharedPodman() {
  if (!podman) {
    podman = new Podman(Deno.makeTempDirSync({ prefix: "wrapper-init-podman-" }));
    podman.build();
  }
  return podman;
}

/** `body` gets the attached `podman run`, and a way to run other podman verbs on the container. */
function inContainer(name, options, args, body) {
  testOnce(name, async (box) => {
    sharedPodman();
    const id = `test${++containers}`;
    const container = box.spawn(podman.running(id, options(box), args), {
      pid1: false,
      stdin: "pipe",
    });
    const on = (verb, ...rest) => box.finish([...podman.argv, verb, id, ...rest]);
    await body(container, on, box).finally(() => podman.call("rm", "--force", "--time", "0", id));
  }, { ignore: !IS_ROOT });
}

const steps = (...list) => ["wrapper.app.parameter.1=Script", "--", ...list];

const LIMITS = ["--pids-limit", "100", "--memory", "256m"];

inContainer("podman stop drains, then stops cleanly, while exec shows the health", () => LIMITS, [
  "wrapper.init.stop_delay=5",
], async (container, on, box) => {
  const health = async () =>
    (({ code, stdout }) => `${code} ${stdout}`)(await on("exec", "wrapper-init", "health"));
  await container.waitFor("Service is up.");
  await until(async () => await health() === "0 ready\n");
  assert.match(
    (await on(
      "exec",
      "sh",
      "-c",
      "while read k v r; do [ $k = Uid: ] && echo $v; done < /proc/1/status; echo > /x",
    )).output,
    /10001[^]*Read-only|Read-only[^]*10001/,
  );
  const pid = (await on("inspect", "--format={{.State.Pid}}")).stdout.trim();
  const stopping = on("stop");
  await container.waitFor("Draining for 5 seconds.");
  // Podman refuses an exec into a container that it is stopping.
  const draining = await box.finish([
    "nsenter",
    "-t",
    pid,
    "-p",
    "-m",
    "-n",
    "/usr/local/bin/wrapper-init",
    "health",
  ]);
  assert.deepEqual([draining.code, draining.stdout], [1, "not ready: draining\n"]);
  assert.deepEqual([await container.exit(), (await stopping).code], [0, 0]);
  assertInOrder(
    container.stdout,
    "TERM trapped.  Shutting down.",
    "jvm 1    | Saved ",
    "<-- Wrapper Stopped",
  );
});

const volume = (box) => (chmodSync(box.dir, 0o777), ["--volume", `${box.dir}:/control`]);
const singleFile = (box) => ["--volume", `${box.write("commands", "", 0o666)}:/control/commands`];

for (const [kind, options] of Object.entries({ volume, "single mounted file": singleFile })) {
  inContainer(
    `STOP 7, written into a ${kind} from outside, is the container's exit code`,
    (box) => [...LIMITS, ...options(box)],
    [],
    async (container, _, box) => {
      await container.waitFor("Service is up.");
      box.command("STOP 7");
      assert.deepEqual([await container.exit(), box.read("commands"), container.count("Saved")], [
        7,
        "",
        1,
      ]);
    },
  );
}

inContainer(
  "an OOM kill is reported as one, and the JVM is restarted",
  () => ["--memory", "128m", "--memory-swap", "128m"],
  [
    "wrapper.java.maxmemory=2000",
    "wrapper.java.maxmemory.percent=0",
    "wrapper.restart.delay=0",
    ...steps("devour", "@again", "exit:0"),
  ],
  async (container) => {
    assert.deepEqual([await container.exit(), container.count("Launching")], [0, 2]);
    assert.match(container.stderr, /killed by the kernel's OOM killer/);
  },
);

inContainer("a memory percentage is of the container's limit", () => ["--memory", "400m"], [
  "wrapper.java.command.loglevel=INFO",
  ...steps(),
], async (container) => {
  assert.deepEqual([await container.exit(), container.count(": -Xmx300m\n")], [0, 1]);
});

inContainer(
  "Ctrl-C on the container's terminal stops the JVM cleanly",
  () => ["-it"],
  [],
  async (container) => {
    await container.waitFor("Service is up.");
    container.child.stdin.write("\x03");
    assert.equal(await container.exit(), 0);
    assertInOrder(container.stdout, "INT trapped.  Shutting down.", "Saved ");
  },
);

testOnce("the stage that holds only the binary runs by itself", async (box) => {
  const image = sharedPodman().buildStage("binary");
  const container = box.spawn(
    podman.running("alone", ["--rm"], ["--", "/wrapper-init", "--version"], image),
    { pid1: false },
  );
  assert.equal(await container.exit(), 0);
  assert.match(container.stdout, /^wrapper-init \d/);
}, { ignore: !IS_ROOT });

const WATCHING = ["--entrypoint", "wrapper-init"];
const WATCHED = [
  ...["--watch", "wrapper.ping.interval=0.1", "wrapper.ping.timeout=3", "--"],
  ...["java", "-cp", "/app/classes", "Patient"],
];
const statusIn = async (on) =>
  JSON.parse((await on("exec", "wrapper-init", "status", "--json")).stdout);

inContainer(
  "with a tmpfs on /tmp, --watch guards a JVM on a read-only root, through podman pause",
  () => [...WATCHING, "--tmpfs", "/tmp:mode=1777"],
  WATCHED,
  async (container, on) => {
    await container.waitFor("serving");
    await until(async () => (await statusIn(on)).watch.state === "guarded");
    assert.equal((await on("pause")).code, 0);
    await new Promise((resolve) => setTimeout(resolve, 4000));
    await on("unpause");
    await on("exec", "wrapper-init", "dump");
    await container.waitFor("at Patient.main");
    assert.deepEqual([(await statusIn(on)).restarts, container.stderr], [0, ""]);
  },
);

inContainer(
  "with no writable /tmp, --watch warns and the command runs unguarded",
  () => WATCHING,
  WATCHED,
  async (container, on) => {
    await container.waitFor(/unguarded: .tmp cannot be written .Read-only file system.*tmpfs/);
    await container.waitFor("serving");
    assert.equal((await statusIn(on)).ready, true);
  },
);
