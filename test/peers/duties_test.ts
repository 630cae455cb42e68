// The duties of an init, side by side with tini and dumb-init.

import assert from "node:assert/strict";
import { debian } from "../../scripts/build/debian.ts";
import { ALL_SIGNALS, FAULT_SIGNALS, Signal } from "../../src/os/process/signal_names.ts";
import { BINARY, test, testOnce } from "../support/box.ts";

const TINI = `${debian("inits")}/usr/bin/tini`;
const DUMB_INIT = `${debian("inits")}/usr/bin/dumb-init`;
const sh = (script) => ["sh", "-c", script];
// Without 32 and 33, which glibc keeps for itself and sets as it pleases.
const SIGNAL_STATE = ["sed", "-nE", "s/^(Sig[BI]..).*(.{7})$/\\1 \\2/p", "/proc/self/status"];
const WAIT = "echo up; while :; do sleep 0.02 & wait; done";

/** What each init makes of the same arguments and treatment. */
async function outcomes(box, inits, args, { act, shell = 'exec "$@"', env } = {}) {
  const results = [];
  for (const init of inits) {
    const started = box.spawn(["bash", "-c", shell, "bash", ...init, ...args], { env });
    await act?.(started);
    results.push({ code: await started.exit(), stdout: started.stdout });
  }
  return results;
}

const onceUp = (...signals) => async (started) => {
  await started.waitFor("up");
  for (const signal of signals) started.signal(signal);
};

/** A command, the exit code, and how it is started and treated. */
const SHARED = {
  "passes on the exit code and prints nothing": [sh("echo out; exit 42"), 42],
  "gives 128+n for a signal": [sh("kill -USR1 $$"), 138],
  "forwards TERM": [sh(WAIT), 143, { act: onceUp("TERM") }],
  "forwards INT as INT": [sh(`trap 'exit 5' INT; ${WAIT}`), 5, { act: onceUp("INT") }],
  "passes stdin through": [["cat"], 0, { shell: 'exec "$@" <<< "typed"' }],
  "passes arguments byte for byte": [["printf", "%s|"], 0, {
    shell: `"$@" '' '--' '-g' 'a=b' '%PATH%' $'\\xff\\n' | od -c`,
  }],
  "keeps /dev/stdout working": [
    sh("{ echo one > /dev/stdout; } | cat; readlink /proc/self/fd/0"),
    0,
  ],
  "runs a script with no #! line": [["./script"], 0, {
    shell: `echo 'echo ran' > script; chmod +x script; exec "$@"`,
  }],
  "leaves the standard streams blocking": [sh("grep -h ^flags /proc/$$/fdinfo/[012]"), 0],
  "passes on inherited descriptors and none of its own": [sh("ls /proc/$$/fd; cat <&7"), 0, {
    shell: 'exec "$@" 7<<< seven 3< /dev/null 100< /dev/null',
  }],
  "leaves no signal blocked or ignored": [SIGNAL_STATE, 0],
};

for (const [name, [command, code, options]] of Object.entries(SHARED)) {
  test(`like tini and dumb-init, it ${name}`, async (box) => {
    const [ours, ...theirs] = await outcomes(box, [box.init, [TINI], [DUMB_INIT]], [
      "--",
      ...command,
    ], options);
    assert.equal(ours.code, code);
    assert.deepEqual([ours, ours], theirs);
  });
}

const GROUP = sh(
  "sh -c 'trap \"echo grandchild; exit\" USR1; echo up; while :; do sleep 0.02; done' & trap : USR1; wait; wait; exit 3",
);

const AS_TINI = {
  "a command that is not found gives 127": [["--", "no-such-command"], 127],
  "a file that is not executable gives 126": [["--", "/etc/passwd"], 126],
  "-e turns a code into 0": [["-e", "143", "-e", "3", "--", ...sh("exit 3")], 0],
  "-g signals the whole group": [["-g", "--", ...GROUP], 3, { act: onceUp("USR1") }],
  "TINI_KILL_PROCESS_GROUP does too": [["--", ...GROUP], 3, {
    act: onceUp("USR1"),
    env: { TINI_KILL_PROCESS_GROUP: "1" },
  }],
  "-s adopts orphans outside PID 1": [
    [
      "-s",
      "--",
      ...sh("(sleep 9 & echo $! > pid); [ $(cut -d' ' -f4 /proc/$(cat pid)/stat) = $PPID ]"),
    ],
    0,
    { shell: '"$@"; exit $?' },
  ],
  "-p signals it when its parent dies": [
    [
      "-p",
      "SIGUSR1",
      "--",
      ...sh(`trap 'echo orphaned; touch done; exit' USR1; ${WAIT.replace(";", "; touch ready;")}`),
    ],
    0,
    {
      shell:
        'rm -f ready done; await() { until [ -e $1 ]; do sleep 0.01; done; }; ("$@" & await ready); await done',
    },
  ],
  "a child that survives TERM gets the next one too": [
    ["--", ...sh(`trap 'trap "exit 9" TERM; echo once' TERM; ${WAIT}`)],
    9,
    {
      act: async (started) => {
        await onceUp("TERM")(started);
        await started.waitFor("once");
        started.signal("TERM");
      },
    },
  ],
};

for (const [name, [args, code, options]] of Object.entries(AS_TINI)) {
  test(`as under tini, ${name}`, async (box) => {
    const [ours, tini] = await outcomes(box, [box.init, [TINI]], args, options);
    assert.deepEqual([ours.code, ours], [code, tini]);
  });
}

test("as under dumb-init, -r rewrites a signal, or drops it", async (box) => {
  const args = [
    "-r",
    "15:10",
    "-r",
    "1:0",
    "--",
    ...sh(`trap 'exit 1' HUP; trap 'exit 4' USR1; ${WAIT}`),
  ];
  const [ours, dumb] = await outcomes(box, [box.init, [DUMB_INIT]], args, {
    act: onceUp("HUP", "TERM"),
  });
  assert.deepEqual([ours.code, ours], [4, dumb]);
});

test("it is silent by default; -w names reaped orphans, and -v or TINI_VERBOSITY say more", async (box) => {
  const command = [
    "--",
    ...sh("pid=$(setsid -f sh -c 'echo $$'); while kill -0 $pid 2>&-; do sleep 0.01; done"),
  ];
  const said = async (flags, env) =>
    (await box.finish([...box.init, ...flags, ...command], { env, pid1: true })).stderr;
  assert.equal(await said([]), "");
  assert.match(await said(["-w"]), /^wrapper {2}\| Reaped zombie process with pid=\d+\n$/);
  assert.match(await said(["-v"]), /Launching/);
  assert.match(await said([], { TINI_VERBOSITY: "3" }), /Reaped/);
});

test("every signal that can be forwarded is", async (box) => {
  const kept = [...FAULT_SIGNALS, Signal.KILL, Signal.STOP, Signal.CHLD, 32, 33];
  const signals = ALL_SIGNALS.filter((signal) => !kept.includes(signal));
  const traps = signals.map((signal) => `trap 'echo "got ${signal}."' ${signal}`).join("; ");
  const init = box.run(["--", "bash", "-c", `${traps}; ${WAIT}`]);
  await init.waitFor("up");
  for (const signal of [...FAULT_SIGNALS, ...signals]) {
    await box.finish(["sh", "-c", `kill -${signal} ${init.pid}`]);
    if (signals.includes(signal)) await init.waitFor(`got ${signal}.`);
  }
  assert.deepEqual([init.count("got"), init.stderr], [signals.length, ""]);
});

test("a plain command gets exactly the same environment", async (box) => {
  const shell = `exec env -i HOME="$HOME" Z=1 'a b=c' EMPTY= RAW=$'\\xff' "$@" | od -c`;
  const [ours, none] = await outcomes(box, [[...box.init, "--"], []], ["/usr/bin/env", "-0"], {
    shell,
  });
  assert.match(ours.stdout, /377/);
  assert.deepEqual(ours, none);
});

testOnce(
  "the child gets the mask, ignored signals and limits that it would with no init",
  async (box) => {
    const shell = 'ulimit -Sn 500; exec env --block-signal=USR1,TERM --ignore-signal=PIPE,HUP "$@"';
    const command = [
      "grep",
      "-h",
      "^Sig[BI]\\|^Max [^p]",
      "/proc/self/status",
      "/proc/self/limits",
    ];
    const [ours, none] = await outcomes(box, [[BINARY, "--"], []], command, { shell });
    assert.match(ours.stdout, /SigBlk:\t0*4200\nSigIgn:\t\w*1001\n[^]*open files +500 /);
    assert.deepEqual(ours, none);
  },
);

testOnce(
  "no .env file, engine variable or signal changes what runs or opens a port",
  async (box) => {
    box.write(".env", "FROM_DOTENV=1\n");
    const hijack = box.write("hijack.js", "console.log('hijacked')");
    const env = {
      QJS_DUMP_FLAGS: "1",
      MALLOC_PERTURB_: "165",
      MUSL_LOCPATH: box.dir,
      DENO_V8_FLAGS: "--help",
      NODE_OPTIONS: `--require ${hijack}`,
    };
    const script =
      `trap 'echo "$QJS_DUMP_FLAGS$FROM_DOTENV"; cat /proc/net/tcp* | grep -c " 0A "; exit' USR1; ${WAIT}`;
    const init = box.run(["--", ...sh(script)], { env, shell: 'exec unshare -n "$@"' });
    await onceUp("USR1")(init);
    await init.exit();
    assert.equal(init.output, "up\n1\n0\n");
  },
);
