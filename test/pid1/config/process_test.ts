// Resource limits, CPU affinity, and the limits that a launch may run into.

import assert from "node:assert/strict";
import { assertInOrder, numbered, simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT, readOrEmpty } from "../../support/process.ts";

/** The hard limit is 1000, and cannot be raised. */
const CAPPED = {
  shell: `ulimit -n 1000; exec ${IS_ROOT ? "setpriv --bounding-set -sys_resource" : ""} "$@"`,
};
const FILES = "echo $(ulimit -Sn) $(ulimit -Hn)";

function run(box, settings, script, options = CAPPED) {
  const overrides = Object.entries(settings).map(([name, value]) => `wrapper.${name}=${value}`);
  return box.run([...overrides, "--", "sh", "-c", script], options);
}

const nofile = (settings) =>
  Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [`ulimit.nofile.${name}`, value]),
  );

test("the open-file limits are set for a plain command", async (box) => {
  for (
    const [settings, expected] of [
      [{ soft: 200 }, "200 1000"],
      [{ soft: 200, hard: 300 }, "200 300"],
      [{ hard: 300 }, "300 300"],
      [{ soft: "hard", hard: '"400"' }, "400 400"],
      [{ soft: "current", hard: "CURRENT" }, "1000 1000"],
      [{ soft: "+512", hard: "hard" }, "512 1000"],
    ]
  ) {
    const init = run(box, nofile(settings), FILES);
    assert.deepEqual([await init.exit(), init.output], [0, `${expected}\n`]);
  }
});

test("a limit that cannot be had is an error, or with strict=FALSE a warning", async (box) => {
  for (
    const settings of [{ soft: 5000 }, { hard: 5000 }, { soft: "UNLIMITED", hard: "unlimited" }]
  ) {
    const strict = run(box, { ...nofile(settings), "exit_code.error": 9 }, FILES);
    assert.deepEqual([await strict.exit(), strict.stdout], [9, ""]);
    assert.match(
      strict.stderr,
      /^wrapper +\| command line: wrapper\.ulimit\.nofile\.\w+: .*strict=FALSE\.\n$/,
    );
    const lenient = run(box, nofile({ ...settings, strict: "FALSE" }), FILES);
    assert.equal(await lenient.exit(), 0);
    assert.equal(lenient.stdout, "1000 1000\n");
    assert.match(lenient.stderr, /Using 1000\./);
  }
});

test("the data limit is in kilobytes, takes a unit, and is logged", async (box) => {
  const init = run(
    box,
    {
      "ulimit.data.soft": "60000000",
      "ulimit.data.hard": "64g",
      "ulimit.loglevel": "WARN",
    },
    "echo $(ulimit -Sd) $(ulimit -Hd)",
    { shell: 'exec "$@" 2>&1' },
  );
  assert.equal(await init.exit(), 0);
  assertInOrder(
    init.stdout,
    "Data segment size limits: 60000000 (soft), 67108864 (hard).",
    "\n60000000 67108864\n",
  );
});

testOnce("check names the line of a bad limit or CPU", async (box) => {
  for (
    const [settings, expected] of [
      [nofile({ soft: 500, hard: 100, strict: "FALSE" }), /soft: 500 is above the hard limit, 100/],
      [nofile({ soft: "many" }), /soft: 'many' is not valid\. Allowed: a whole number/],
      [nofile({ hard: "-1" }), /hard: '-1' is not valid/],
      [{ "java.cpu_affinity.default": "FALSE" }, /default: this leaves no CPU/],
      [{ "cpu_affinity.9999": "TRUE" }, /9999: this leaves no CPU/],
    ]
  ) {
    const check = await box.finish([...box.init, "check", box.conf({ ...simple(), ...settings })]);
    assert.equal(check.code, 1);
    assert.match(check.output, new RegExp(`wrapper\\.conf:\\d+: .*${expected.source}`));
  }
});

test("a reload changes the limits", async (box) => {
  const properties = {
    ...simple("shell:echo files `ulimit -Hn`", "serve"),
    "restart.reload_configuration": "TRUE",
  };
  const init = await box.serve({ ...properties, ...nofile({ hard: 900 }) }, CAPPED);
  box.conf({ ...properties, ...nofile({ hard: 800 }) });
  box.command("RESTART");
  await init.waitFor("serving", 2);
  assertInOrder(init.stdout, "files 900", "files 800");
});

const cpusOf = (pid) => readOrEmpty(`/proc/${pid}/status`).match(/^Cpus_allowed_list:\s*(.*)/m)[1];

test("the child inherits the init's CPUs, unless it has its own", async (box) => {
  const all = cpusOf("self").match(/\d+/g);
  const [first, last] = [all[0], all.at(-1)];
  const ofInit = { [`cpu_affinity.${+first + 1}`]: "TRUE" };
  const ofChild = { [`java.cpu_affinity.${+last + 1}`]: "TRUE", "java.cpu_affinity.9999": "TRUE" };
  for (
    const [settings, expected] of [[ofInit, [first, first]], [{ ...ofInit, ...ofChild }, [
      first,
      last,
    ]]]
  ) {
    const init = run(box, settings, "echo up; exec sleep 1000", {});
    await init.waitFor("up");
    await box.waitUntilReady(init);
    assert.deepEqual([cpusOf(init.pid), cpusOf(init.descendants[0].pid)], expected);
    assert.equal(init.count("ignored, because there is no such CPU"), +(settings !== ofInit));
  }
});

testOnce("a launch at the limit on processes names it, and a JVM's is tried again", async (box) => {
  const copy = box.write("init", Deno.readFileSync(box.init[0]), 0o755);
  // A user with no other process, since the limit counts all of that user's.
  const user = 100_000 + Deno.pid % 50_000;
  box.init = ["setpriv", `--reuid=${user}`, "prlimit", "--nproc=1", copy];
  const command = box.run(["--", "true"]);
  assert.equal(await command.exit(), 126);
  assert.match(command.stderr, /The limit on processes is reached.*'ulimit -u', which is 1\./);
  const jvm = box.start({ ...simple(), commandfile: undefined, max_failed_invocations: 3 });
  assert.deepEqual([await jvm.exit(), jvm.count("The limit on processes is reached")], [1, 3]);
}, { ignore: !IS_ROOT });

testOnce("under any limit on open files, a command runs or the limit is named", async (box) => {
  const outcomes = new Set();
  for (let limit = 4; limit <= 40; limit += limit < 12 ? 1 : 4) {
    const init = run(
      box,
      {
        "console.format": "PM",
        ...numbered("event.jvm_start.command.argv", ["true"]),
      },
      "echo ran",
      { shell: `ulimit -n ${limit}; exec "$@"` },
    );
    const ran = await init.exit() === 0;
    assert.match(init.output, ran ? /\| ran\n/ : /open files|file descriptors/, `at ${limit}`);
    assert.doesNotMatch(init.output, /internal error/i);
    outcomes.add(ran);
  }
  assert.equal(outcomes.size, 2);
});
