// --watch never harms a healthy JVM, and never trusts one.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { procField } from "../../../scripts/build/observe.ts";
import { testOnce } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";
import {
  freezeAndAwaitRestart,
  guarded,
  HANG_SECONDS,
  impostor,
  outlastTimeout,
  patient,
  PINGS,
  watch,
} from "../../support/watch.ts";

const jdwp = (suspend) =>
  `-agentlib:jdwp=transport=dt_socket,server=y,suspend=${suspend},address=127.0.0.1:0`;
const tmpOf = (init) => `/proc/${init.pid}/root/tmp`;

async function assertUnharmed(box, init) {
  const status = await outlastTimeout(box, init);
  assert.deepEqual([status.restarts, init.count(/Full thread dump|hung/)], [0, 0], init.output);
  return status;
}

async function serve(box, command, options) {
  const init = watch(box, command, PINGS, options);
  await init.waitFor("serving");
  return init;
}

testOnce("a JVM that is held in its boot, or at a breakpoint, is left alone", async (box) => {
  const booting = watch(box, patient(jdwp("y")), PINGS);
  const init = await serve(box, patient(jdwp("n")));
  await guarded(box, init);
  const port = +init.stdout.match(/at address: (\d+)/)[1];
  const session = await Deno.connect({ hostname: "127.0.0.1", port });
  await session.write(new TextEncoder().encode("JDWP-Handshake"));
  await session.read(new Uint8Array(14));
  // The command that suspends every thread.
  await session.write(Uint8Array.of(0, 0, 0, 11, 0, 0, 0, 1, 0, 1, 8));
  await booting.waitFor("at address");
  await Promise.all([assertUnharmed(box, init), assertUnharmed(box, booting)]);
  session.close();
});

/** Keeps the JVM's one attach thread busy: it has to open a FIFO that nobody reads. */
async function occupy(box, init) {
  const { jvmPid } = await guarded(box, init);
  await box.finish(["mkfifo", box.path("fifo")]);
  const tool = await Deno.connect({ transport: "unix", path: `${tmpOf(init)}/.java_pid${jvmPid}` });
  const command = `Compiler.directives_add ${box.path("fifo")}`;
  await tool.write(new TextEncoder().encode(`1\0jcmd\0${command}\0\0\0`));
  return tool;
}

testOnce("a JVM that serves another tool stays ready, until it is stuck as well", async (box) => {
  const stalling = ["-XX:+UseSerialGC", "-Xbatch", "-XX:-TieredCompilation", "await=go", "stall"];
  const init = watch(box, patient(...stalling), PINGS);
  const tool = await occupy(box, init);
  assert.equal((await assertUnharmed(box, init)).ready, true);
  box.write("go");
  await init.waitFor("JVM appears hung");
  tool.close();
});

testOnce("a pause of the whole container is no hang", async (box) => {
  const init = await serve(box, patient());
  await guarded(box, init);
  const all = [init.jvmPid, init.pid];
  for (const pid of all) kill(pid, "STOP");
  await new Promise((resolve) => setTimeout(resolve, 1000 * (HANG_SECONDS + 1)));
  for (const pid of all.reverse()) kill(pid, "CONT");
  // unshare stops when its child does.
  kill(init.child.pid, "CONT");
  await assertUnharmed(box, init);
});

testOnce("a JVM stays guarded after /tmp was cleaned, also with -Xrs", async (box) => {
  const [[, oldest]] = runtimes();
  await Promise.all([[oldest, ...patient().slice(1)], patient("-Xrs")].map(async (command) => {
    const init = await serve(box, command);
    await guarded(box, init);
    const own = fs.readdirSync(tmpOf(init)).filter((name) => /^(\.java_pid|hsperfdata)/.test(name));
    assert.equal(own.length, 2);
    for (const name of own) fs.rmSync(`${tmpOf(init)}/${name}`, { recursive: true });
    await assertUnharmed(box, init);
    await freezeAndAwaitRestart(box, init);
  }));
});

testOnce("containers that share /tmp each guard their own JVM of the same pid", async (box) => {
  fs.mkdirSync(box.path("tmp"));
  const start = (name) => {
    const setUp = "echo 99 > /proc/sys/kernel/ns_last_pid;";
    return serve(box, patient(name), { tmp: `--bind ${box.path("tmp")}`, setUp });
  };
  const first = await start("first");
  const { jvmPid } = await guarded(box, first);
  const second = await start("second");
  assert.equal((await guarded(box, second)).jvmPid, jvmPid);
  await freezeAndAwaitRestart(box, second, /second/);
  await guarded(box, first, /first/);
  assert.deepEqual([first.output, second.count("Full thread dump")], ["first\nserving\n", 0]);
});

testOnce("closed doors give one warning with the remedy, and the command runs", async (box) => {
  const disabled = /DisableAttachMechanism\. Remove that option/;
  box.write("options", "-XX:+DisableAttachMechanism -XX:-UsePerfData");
  fs.copyFileSync("/bin/sh", box.path("java"));
  const cases = [
    [patient("-XX:+DisableAttachMechanism"), disabled],
    [["java", "@options", ...patient().slice(1)], disabled],
    [["./java", "-c", "echo serving; while sleep 1; do :; done"], /not HotSpot\. Use --jvm/],
    [patient(), /cannot be written.*tmpfs/, { setUp: "mount -o remount,ro /tmp;" }],
  ];
  await Promise.all(cases.map(async ([command, remedy, options]) => {
    const init = await serve(box, command, options);
    await init.waitFor(remedy);
    kill(init.jvmPid, "STOP");
    const { ready, watch: seen } = await assertUnharmed(box, init);
    assert.deepEqual([ready, seen.state, init.count("unguarded")], [true, "unguarded", 1]);
    assert.match(seen.reason, remedy);
    assert.match((await box.exec(init, "status")).stdout, remedy);
  }));
});

testOnce("an endless reply costs bounded memory, and the init goes on", async (box) => {
  const command = impostor('client.sendall(b"0\\n" * 32768)');
  const init = watch(box, command, { "check.deadlock.interval": 0.1 });
  await init.waitFor("asked for threaddump", 3);
  assert.ok(procField(`${init.pid}/status`, "VmHWM") < 8 << 10);
  assert.equal(await init.stop(), 143);
});

testOnce("a silent JVM that keeps writing, as in a heap dump, is given time", async (box) => {
  const command = impostor('open("dump", "wb").write(bytes(65536)); time.sleep(0.05)');
  const init = watch(box, command, { ...PINGS, "console.loglevel": "STATUS" });
  await init.waitFor("given more time, because it is writing a heap dump");
  assert.equal((await box.status(init)).restarts, 0);
});

testOnce("a damaged counter file leaves the JVM guarded", async (box) => {
  const init = await serve(box, patient());
  const { jvmPid } = await guarded(box, init);
  const folder = fs.readdirSync(tmpOf(init)).find((name) => name.startsWith("hsperfdata"));
  const file = fs.openSync(`${tmpOf(init)}/${folder}/${jvmPid}`, "r+");
  fs.writeSync(file, new Uint8Array(8).fill(0xff), 0, 8, 24);
  fs.ftruncateSync(file, 2 ** 40);
  fs.closeSync(file);
  await box.exec(init, "dump");
  await until(() => init.count("at Patient.main"));
  await freezeAndAwaitRestart(box, init);
});
