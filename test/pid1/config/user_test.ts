// wrapper.init.user. Each test mounts its own /etc/passwd and /etc/group, inside its namespace.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { numbered, simple, test as anyTest, testOnce } from "../../support/box.ts";
import { IS_ROOT, readOrEmpty } from "../../support/process.ts";

const AS_ROOT = { ignore: !IS_ROOT };
const test = (name, body) => anyTest(name, body, AS_ROOT);
const IDENTITY = 'echo "$(id -u) $(id -g) [$(id -G)] $HOME"';

/** Options that run the init over these accounts, behind `prefix`. */
function accounts(box, prefix = "") {
  box.write(
    "passwd",
    "root:x:0:0::/root:/bin/sh\n# a remark\n\nbroken\napp:x:4001:4002:An app:/home/app:/bin/sh\r\n",
  );
  box.write("group", "root:x:0:\napp:x:4002:\naudio:x:4003:other,app\nvideo:x:4004:apple\n");
  const mounts = "mount --bind passwd /etc/passwd && mount --bind group /etc/group";
  return { shell: `${mounts} && exec ${prefix} "$@"` };
}

function runAs(box, user, script, prefix = "", more = []) {
  return box.run(
    [`wrapper.init.user=${user}`, ...more, "--", "sh", "-c", script],
    accounts(box, prefix),
  );
}

test("each form of the user gives gosu's ids, groups and HOME", async (box) => {
  for (
    const [user, expected] of Object.entries({
      "app": "4001 4002 [4002 4003] /home/app",
      "4001": "4001 4002 [4002 4003] /home/app",
      "app:video": "4001 4004 [4004] /home/app",
      '"app:video"': "4001 4004 [4004] /home/app",
      "app:": "4001 4002 [4002 4003] /home/app",
      "5000:5001": "5000 5001 [5001] /",
      "3000000000:3000000001": "3000000000 3000000001 [3000000001] /",
    })
  ) {
    const init = runAs(box, user, IDENTITY, "setpriv --groups 7,8");
    assert.deepEqual([await init.exit(), init.output], [0, `${expected}\n`], user);
  }
});

test("a number with no account keeps the init's group, with a warning", async (box) => {
  const init = runAs(box, "5000", IDENTITY);
  assert.equal(await init.exit(), 0);
  assert.equal(init.stdout, "5000 0 [0] /\n");
  assert.match(init.stderr, /keeps the init's group, 0/);
});

test("set.HOME outranks the user's home", async (box) => {
  const init = runAs(box, "app", "echo $HOME", "", ["set.HOME=/elsewhere"]);
  assert.deepEqual([await init.exit(), init.output], [0, "/elsewhere\n"]);
});

test("the child keeps no saved id and no capability, and the init is as it was", async (box) => {
  const prefix = "setpriv --groups 7,8 --inh-caps +setuid --ambient-caps +setuid";
  const init = runAs(box, "app", "echo up; exec sleep 1000", prefix);
  await init.waitFor("up");
  const child = readOrEmpty(`/proc/${init.descendants[0].pid}/status`);
  assert.match(child, /^Uid:(\t4001){4}\nGid:(\t4002){4}$/m);
  for (const set of ["Prm", "Eff", "Amb"]) assert.match(child, new RegExp(`^Cap${set}:\t0+$`, "m"));
  // The status comes from the loop, so the launch is over.
  assert.equal((await box.status(init)).jvmId, 1);
  const own = readOrEmpty(`/proc/${init.pid}/status`);
  assert.match(own, /^Uid:(\t0){4}\nGid:(\t0){4}$/m);
  assert.match(own, /^Groups:\t7 8 $/m);
  assert.equal(await init.stop(), 143);
});

test("a user that cannot be found runs nothing, and check says so too", async (box) => {
  for (
    const user of ["nobody-here", "app:nogroup", "-1", "4294967295", "%UNSET%", ":4002", "a:b:c"]
  ) {
    const init = runAs(box, user, "echo ran");
    assert.deepEqual([await init.exit(), init.count(/^ran$/)], [1, 0]);
    assert.match(init.stderr, /command line: wrapper\.init\.user: cannot use/, user);
  }
  const check = box.run(["check", box.conf({ ...simple(), "init.user": "ap" })], accounts(box));
  assert.equal(await check.exit(), 1);
  assert.match(check.output, /wrapper\.conf:\d+: wrapper\.init\.user: .*no such user\. Add it/);
});

test("an empty user runs nothing, so that a forgotten variable does not mean root", async (box) => {
  for (const user of ["", '""', "%BLANK%"]) {
    const init = runAs(box, user, "echo ran", "env BLANK=");
    assert.deepEqual([await init.exit(), init.stdout], [1, ""]);
    assert.match(init.stderr, /wrapper\.init\.user: it is empty/, user);
  }
});

test("an init that may not change user runs nothing", async (box) => {
  for (const capability of ["setuid", "setgid"]) {
    const init = runAs(box, "app", "echo ran", `setpriv --bounding-set -${capability}`);
    assert.deepEqual([await init.exit(), init.stdout], [126, ""]);
    assert.match(init.stderr, /Cannot become user 4001:4002: .*CAP_SETUID/);
  }
});

testOnce(
  "an init that already is the user goes on, and one that is another does not",
  async (box) => {
    const copy = box.write("init", Deno.readFileSync(box.init[0]), 0o755);
    box.init = [copy];
    const prefix = "setpriv --reuid 4001 --regid 4002 --clear-groups";
    const same = runAs(box, "app", IDENTITY, prefix);
    assert.deepEqual([await same.exit(), same.output], [0, "4001 4002 [4002] /home/app\n"]);
    const other = runAs(box, "5000:5000", IDENTITY, prefix);
    assert.deepEqual([await other.exit(), other.stdout], [126, ""]);
  },
  AS_ROOT,
);

test("without CAP_KILL, the user's child and what it left are still stopped", async (box) => {
  const script = "sleep 1000 & trap 'exit 5' TERM; echo up; wait";
  const init = runAs(box, "app", script, "setpriv --bounding-set -kill");
  await init.waitFor("up");
  assert.deepEqual([await init.stop(), init.output], [5, "up\n"]);
});

test("the user's child can open /dev/stdout, whether or not it is relayed", async (box) => {
  const init = runAs(box, "app", "echo direct > /dev/stdout", "", ["wrapper.console.format=PM"]);
  assert.equal(await init.exit(), 0);
  assert.match(init.stdout, /\| direct\n/);
  const options = { shell: `${accounts(box).shell} | cat` };
  const piped = box.run(
    ["wrapper.init.user=app", "--", "sh", "-c", "echo direct > /dev/stdout"],
    options,
  );
  assert.deepEqual([await piped.exit(), piped.output], [0, "direct\n"]);
});

test("each JVM and each event command runs as the user, and the stop is clean", async (box) => {
  const init = await box.serve({
    ...simple("shell:echo jvm as `id -u`", "serve", "@hook", "say:hook ran"),
    ...numbered("event.jvm_prelaunch.command.argv", ["sh", "-c", "echo event as `id -u`"]),
    "event.jvm_prelaunch.command.block": "TRUE",
    "java.classpath.1": box.share(FIXTURES),
    "init.user": "app",
  }, accounts(box));
  box.command("RESTART");
  await init.waitFor("serving", 2);
  assert.equal(await init.stop(), 0);
  for (const text of ["jvm as 4001", "event as 4001", "hook ran"]) {
    assert.equal(init.count(text), 2, text);
  }
});
