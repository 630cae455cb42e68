// What file systems really do: fail for a while, change under a reader, and use large numbers.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { BINARY, test, testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";

const AS_ROOT = { ignore: !IS_ROOT };
/** Root without the capabilities that override a folder's mode. */
const BOUND_BY_MODES = { shell: 'exec setpriv --bounding-set=-all --inh-caps=-all "$@"' };
/** Prints each line that the test sends. */
const ECHO = ["--", "sh", "-c", "echo up; exec cat"];

async function startEcho(box, properties, options) {
  const args = [...properties.map((property) => `wrapper.${property}`), ...ECHO];
  const init = box.run(args, { stdin: "pipe", ...options });
  await init.waitFor("up");
  return init;
}

async function echo(init, text) {
  init.child.stdin.write(`${text}\n`);
  await init.waitFor(text);
}

/** The init compares its log file with the file's name at most once a second. */
async function echoForOverASecond(init) {
  for (let i = 0, end = performance.now() + 1200; performance.now() < end; i++) {
    await echo(init, `line ${i}.`);
  }
}

testOnce("an anchor that cannot be looked at has not been deleted", async (box) => {
  fs.mkdirSync(box.path("run"));
  const init = await startEcho(box, ["anchorfile=run/anchor"], BOUND_BY_MODES);
  await box.waitUntilReady(init);
  // inotify reports the change of mode, and the init hears that before a later request.
  fs.chmodSync(box.path("run"), 0);
  assert.equal((await box.status(init)).state, "STARTED");
  await echo(init, "still here");
  fs.chmodSync(box.path("run"), 0o755);
  fs.rmSync(box.path("run/anchor"));
  await init.exit();
  assert.match(init.output, /still here/);
});

testOnce("a log file whose folder is closed loses no line", async (box) => {
  fs.mkdirSync(box.path("logs"));
  const init = await startEcho(box, ["logfile=logs/log"], BOUND_BY_MODES);
  await box.waitForFile("logs/log", "up");
  fs.chmodSync(box.path("logs"), 0);
  await echoForOverASecond(init);
  await echo(init, "the last");
  await init.stop();
  fs.chmodSync(box.path("logs"), 0o755);
  assert.match(box.read("logs/log"), /the last/);
});

testOnce("a command file that stays runs once, though its folder was closed", async (box) => {
  box.write("run/commands", "FIRST\n", 0o444);
  fs.chmodSync(box.path("run"), 0o555);
  const init = await startEcho(box, ["commandfile=run/commands"], BOUND_BY_MODES);
  await init.waitFor("FIRST");
  await box.waitUntilReady(init);
  for (const mode of [0, 0o555]) {
    fs.chmodSync(box.path("run"), mode);
    await box.status(init);
  }
  fs.appendFileSync(box.path("run/commands"), "SECOND\n");
  await init.waitFor("SECOND");
  assert.equal(init.count("FIRST"), 1);
}, AS_ROOT);

testOnce(
  "a program or working folder behind a closed folder is refused, not missing",
  async (box) => {
    box.write("bin/program", "#!/bin/sh\n", 0o755);
    fs.chmodSync(box.path("bin"), 0);
    const init = box.run(["--", "bin/program"], BOUND_BY_MODES);
    const code = await init.exit();
    const inside = box.run(["wrapper.working.dir=bin/sub", "--", "true"], BOUND_BY_MODES);
    await inside.exit();
    fs.chmodSync(box.path("bin"), 0o755);
    assert.equal(code, 126);
    assert.match(init.output, /Permission denied/);
    assert.match(inside.output, /bin\/sub: Permission denied/);
  },
);

testOnce("a wildcard keeps the jars that the init can list but not look at", async (box) => {
  box.write("lib/a.jar");
  fs.chmodSync(box.path("lib"), 0o444);
  const conf = box.conf({ "java.mainclass": "Main", "java.classpath.1": "lib/*.jar" });
  const check = box.run(["check", conf], BOUND_BY_MODES);
  await check.exit();
  fs.chmodSync(box.path("lib"), 0o755);
  assert.match(check.output, /lib\/a\.jar/);
});

for (
  const [how, zone, offset, change] of [
    ["overwritten", "Etc/UTC", "+0000", "cp /usr/share/zoneinfo/Asia/Shanghai"],
    ["emptied", "Asia/Kolkata", "+0530", ": >"],
  ]
) {
  test(`the log keeps its zone when the zone's file is ${how}`, async (box) => {
    fs.copyFileSync(`/usr/share/zoneinfo/${zone}`, box.path("zone"));
    const shell = 'mount --bind zone /etc/localtime && exec "$@"';
    const init = await startEcho(box, ["console.format=TM"], { shell, stdin: "pipe" });
    await box.finish(["sh", "-c", `${change} zone`]);
    await echoForOverASecond(init);
    const before = Math.floor(Date.now() / 1000);
    await echo(init, "the last");
    const stamp = init.output.match(/(.*) \| the last/)[1];
    const seconds = Date.parse(`${stamp} ${offset}`) / 1000;
    assert.ok(before <= seconds && seconds <= Date.now() / 1000, stamp);
  });
}

testOnce("a rotated log is noticed where inode numbers pass 2^53", async (box) => {
  // An overlay with xino puts the layer's number in the top bits.
  const shell = `mkdir lower upper merged && mount -t tmpfs -o size=1m lower lower &&
    mount -t tmpfs -o size=9m upper upper && mkdir upper/files upper/work &&
    touch lower/log lower/fresh &&
    mount -t overlay -o lowerdir=lower,upperdir=upper/files,workdir=upper/work,xino=on o merged &&
    exec "$@"`;
  const init = await startEcho(box, ["logfile=merged/log"], { shell });
  const merged = `/proc/${init.pid}/root${box.path("merged")}`;
  const inside = async (script) =>
    (await box.finish(["sh", "-c", `cd ${merged} && ${script}`])).stdout;
  await echo(init, "the first");
  const [old, fresh] = (await inside("mv log log.1 && mv fresh log && stat -c %i log.1 log"))
    .split("\n");
  assert.ok(old !== fresh && Number(old) === Number(fresh), `${old} ${fresh}`);
  await echoForOverASecond(init);
  await echo(init, "the last");
  await echo(init, "one more");
  assert.equal(await inside("grep -l 'the last' log*"), "log\n");
}, AS_ROOT);

testOnce("a user whose id has its top bit set reaches and trusts its own files", async (box) => {
  fs.copyFileSync(BINARY, box.path("init"));
  box.init = [box.path("init")];
  const id = 3_000_000_000;
  await box.finish([
    "sh",
    "-c",
    `touch real; chmod 666 real; ln -s real log; chown -h ${id} log .`,
  ]);
  const shell = `exec setpriv --reuid ${id} --regid ${id} --clear-groups "$@"`;
  const script = "echo hello; until ./init stop 7; do sleep 0.01; done; exec sleep 1000";
  const init = box.run(["wrapper.logfile=log", "--", "sh", "-c", script], { shell });
  assert.equal(await init.exit(), 7);
  assert.match(box.read("real"), /hello/);
}, AS_ROOT);

testOnce("a command, a configuration and a verb work from a deleted folder", async (box) => {
  const shell = 'mkdir gone && cd gone && rmdir ../gone && exec "$@"';
  const conf = box.conf({ "java.mainclass": "Main" });
  const asking = `until ${BINARY} health; do sleep 0.01; done`;
  for (const args of [["--", "sh", "-c", asking], ["check", conf]]) {
    assert.equal(await box.run(args, { shell }).exit(), 0);
  }
});
