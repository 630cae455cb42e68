// No file that the init writes or removes damages something that is not its own.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { test, testOnce } from "../../support/box.ts";
import { awaiting, command } from "../../support/logging.ts";
import { IS_ROOT } from "../../support/process.ts";

const OTHER = 41000;
const AS_ROOT = { ignore: !IS_ROOT };
const FILES = ["logfile", "java.outfile", "init.termination_log", "pidfile", "java.statusfile"];
const settingsIn = (folder) => FILES.map((name) => `${name}=${folder}/${name}`);

function folderOfOther(box, name) {
  fs.mkdirSync(box.path(name));
  fs.chownSync(box.path(name), OTHER, OTHER);
}

function linkOfOther(box, name, target) {
  fs.symlinkSync(target, box.path(name));
  fs.lchownSync(box.path(name), OTHER, OTHER);
}

const contentsOf = (box, folder) =>
  fs.readdirSync(box.path(folder)).sort().map((name) =>
    `${name}: ${box.read(`${folder}/${name}`)}`
  );

const PLANTS = {
  "a link to a file": (box, name) => linkOfOther(box, `logs/${name}`, box.path(`private/${name}`)),
  "a link to a new name": (box, name) => linkOfOther(box, `logs/${name}`, `../private/${name}.new`),
  "a link to root's link": (box, name) => {
    fs.symlinkSync(`private/${name}`, box.path(name));
    linkOfOther(box, `logs/${name}`, box.path(name));
  },
  "a link through /proc": (box, name) =>
    linkOfOther(box, `logs/${name}`, `/proc/self/cwd/private/${name}`),
  "a hard link": (box, name) => fs.linkSync(box.path(`private/${name}`), box.path(`logs/${name}`)),
};

for (const [kind, plant] of Object.entries(PLANTS)) {
  test(`nothing is written through ${kind} that another user planted`, async (box) => {
    folderOfOther(box, "logs");
    for (const name of FILES) {
      box.write(`private/${name}`, "precious", 0o600);
      plant(box, name);
    }
    const before = contentsOf(box, "private");
    const init = command(box, settingsIn("logs"), "echo hello; cat logs/pidfile; exit 1");
    assert.deepEqual([await init.exit(), init.stdout], [1, "hello\n1\n"]);
    assert.deepEqual(contentsOf(box, "private"), before);
    assert.match(init.stderr, /Unable to write to .*logfile: .*another user's link.*chown -h/);
  }, AS_ROOT);
}

test(
  "nothing is written, rolled, purged or removed through a planted link to a folder",
  async (box) => {
    folderOfOther(box, "app");
    linkOfOther(box, "app/logs", "../private");
    for (const name of [...FILES, "logfile.1", "logfile.2", "java.pidfile"]) {
      box.write(
        `private/${name}`,
        name,
      );
    }
    const before = contentsOf(box, "private");
    const init = command(box, [
      ...settingsIn("app/logs"),
      "java.pidfile=app/logs/java.pidfile",
      "logfile.rollmode=WRAPPER",
      "logfile.maxfiles=1",
    ], "exit 1");
    const purging = command(box, [
      "logfile=log",
      "logfile.maxfiles=1",
      "logfile.purge.pattern=app/logs/*",
      "logfile.purge.sort=TIMES",
    ], "true");
    assert.deepEqual([await init.exit(), await purging.exit()], [1, 0]);
    assert.deepEqual(contentsOf(box, "private"), before);
    assert.match(purging.stderr, /Unable to delete the old log file/);
  },
  AS_ROOT,
);

test("another user's links work where that user could write anyway", async (box) => {
  for (const name of ["app", "volume"]) folderOfOther(box, name);
  linkOfOther(box, "app/logs", "../volume");
  linkOfOther(box, "app/null", "/dev/null");
  linkOfOther(box, "app/console", "/dev/stdout");
  linkOfOther(box, "app/own", box.write("own"));
  fs.chownSync(box.path("own"), OTHER, OTHER);
  for (
    const [path, read] of [
      ["app/logs/log", () => box.read("volume/log")],
      ["app/own", () => box.read("own")],
      ["app/console", (init) => init.stdout],
    ]
  ) {
    const init = command(box, [`logfile=${path}`, "java.errfile=app/null"], "echo hello");
    assert.deepEqual([await init.exit(), init.stderr], [0, ""]);
    assert.match(read(init), /^INFO .* hello$/m);
  }
}, AS_ROOT);

test("the operator's own links are followed, and stay", async (box) => {
  box.write("real/init.termination_log");
  fs.mkdirSync(box.path("links"));
  for (const name of FILES) fs.symlinkSync(`../real/${name}`, box.path(`links/${name}`));
  const init = command(
    box,
    settingsIn("links"),
    `${awaiting("real/pidfile")}; cat real/pidfile; exit 3`,
  );
  assert.deepEqual([await init.exit(), init.stderr], [3, ""]);
  assert.deepEqual(fs.readdirSync(box.path("real")).sort(), [
    "init.termination_log",
    "java.outfile",
    "logfile",
  ]);
  assert.equal(box.read("real/java.outfile"), "1\n");
  assert.match(box.read("real/init.termination_log"), /Exit code: 3/);
  assert.ok(FILES.every((name) => fs.lstatSync(box.path(`links/${name}`)).isSymbolicLink()));
});

testOnce(
  "a device or a link to stdout is written to, and never replaced, rolled or removed",
  async (box) => {
    // Copies of the real ones, so that a fault cannot damage this machine.
    await box.finish(["mknod", "null", "c", "1", "3"]);
    fs.symlinkSync("/proc/self/fd/1", box.path("stdout"));
    const init = command(
      box,
      [
        "java.pidfile=null",
        "pidfile=null",
        "statusfile=stdout",
        "init.termination_log=stdout",
        "logfile=stdout",
        "logfile.rollmode=SIZE_OR_WRAPPER",
        "logfile.maxsize=1",
      ],
      "echo hello; exit 3",
      { shell: 'echo earlier > out; exec "$@" >> out' },
    );
    assert.deepEqual([await init.exit(), init.stderr], [3, ""]);
    assert.deepEqual(fs.readdirSync(box.dir).sort(), ["null", "out", "stdout"]);
    assert.ok(fs.lstatSync(box.path("null")).isCharacterDevice());
    for (const line of [/^earlier$/m, /^STOPPING$/m, /^INFO .* hello$/m, /Exit code: 3/]) {
      assert.match(box.read("out"), line);
    }
  },
  AS_ROOT,
);

testOnce("a pid file that another init has taken over is not removed", async (box) => {
  const init = command(box, ["pidfile=pid"], `${awaiting("pid")}; echo 77 > new; mv new pid`);
  assert.deepEqual([await init.exit(), box.read("pid")], [0, "77\n"]);
});

testOnce("a state file that is mounted is rewritten in place", async (box) => {
  box.write("status");
  box.write("source", "a much longer stale text\n");
  const init = command(
    box,
    ["statusfile=status"],
    "until grep -q STARTED status; do sleep 0.01; done; cat status",
    {
      shell: 'mount --bind source status && exec "$@"',
    },
  );
  assert.deepEqual([await init.exit(), init.stdout, init.stderr], [0, "STARTED\n", ""]);
});

for (
  const [name, script, expected] of [
    [
      "follows the application's own",
      "printf 'migration failed' > why",
      /^migration failed\n.*Exit code: 3\)\n$/,
    ],
    ["leaves a message in JSON alone", `echo '{"step": 2}' > why`, /^\{"step": 2\}\n$/],
    ["does not push out a long message", "printf '%04090d' 0 > why", /^0{4090}$/],
    ["replaces an earlier run's", ":", /^[^\n]*Exit code: 3\)\n$/],
  ]
) {
  test(`the termination message ${name}`, async (box) => {
    box.write("why", "an earlier run\n");
    assert.equal(await command(box, ["init.termination_log=why"], `${script}; exit 3`).exit(), 3);
    assert.match(box.read("why"), expected);
  });
}

/** Takes a read lease on "why". `onAsked` is Perl that runs when the init wants the file. */
async function leaseReason(box, onAsked) {
  box.write("why");
  const script = `$| = 1; $SIG{IO} = sub { ${onAsked} }; open F, "why"; fcntl F, 1024, 0 or die;
    print "held\\n"; sleep 1000 while 1`;
  await box.spawn(["perl", "-e", script], { pid1: false }).waitFor("held");
}

test("the termination message waits for a lease to be given up", async (box) => {
  await leaseReason(box, "close F");
  const init = command(box, ["init.termination_log=why"], "exit 3");
  assert.deepEqual([await init.exit(), init.stderr], [3, ""]);
  assert.match(box.read("why"), /Exit code: 3/);
});

test("a termination message that cannot be written gets a warning", async (box) => {
  await leaseReason(box, "");
  const ended = command(box, ["init.termination_log=why"], "exit 3");
  const refused = command(box, ["init.termination_log=why", "shutdown.timeout=soon"], "true");
  for (const [init, code] of [[ended, 3], [refused, 1]]) {
    assert.equal(await init.exit(), code);
    assert.match(init.stderr, /reason for the exit to .*why: another program is holding it/);
  }
});
