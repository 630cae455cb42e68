import assert from "node:assert/strict";
import { chmodSync, copyFileSync, readFileSync } from "node:fs";
import { assertInOrder, BINARY, simple, test, testOnce } from "../../support/box.ts";
import { awaiting, command, numbersIn, peakMegabytes, upTo } from "../../support/logging.ts";
import { IS_ROOT, kill, readOrEmpty, until } from "../../support/process.ts";

const PEAK_MEGABYTES = 12;

test("an unwritable log file is one warning", async (box) => {
  const init = box.start({ ...simple("count:100,1"), logfile: "no/folder/log" });
  assert.deepEqual([await init.exit(), init.count("Unable to write to"), init.count("| out ")], [
    0,
    1,
    100,
  ]);
});

test("a full disk loses no console line, and the file catches up when there is room", async (box) => {
  const shell =
    'mkdir disk; mount -t tmpfs -o size=64k none disk; cat /dev/zero > disk/filler 2>&-; exec "$@"';
  const init = await box.serve({
    ...simple("count:100,1", "serve"),
    logfile: "disk/log",
    pidfile: "disk/pid",
  }, { shell });
  const disk = `/proc/${init.pid}/root${box.path("disk")}`;
  Deno.removeSync(`${disk}/filler`);
  await init.waitFor("again; 0 lines were lost");
  assert.deepEqual(numbersIn(readFileSync(`${disk}/log`, "utf8"), "out"), upTo(100));
  assertInOrder(init.stdout, "No space left on device", "pidfile: cannot write");
  assert.equal(await init.stop(), 0);
});

for (
  const [name, redirect] of [["closed", ">&- 2>&-"], ["a pipe with no reader", "> >(true) 2>&1"], [
    "full",
    "> /dev/full",
  ]]
) {
  test(`the JVM runs on when stdout is ${name}`, async (box) => {
    const init = box.start(simple("count:50000,100", "exit:3"), { shell: `exec "$@" ${redirect}` });
    assert.equal(await init.exit(), 3);
  });
}

testOnce("a stdout that fails is reported once, on stderr", async (box) => {
  for (const format of ["PM", "JSON"]) {
    const init = box.run([`wrapper.console.format=${format}`, "--", "seq", "1000"], {
      shell: 'exec "$@" > /dev/full',
    });
    assert.equal(await init.exit(), 0);
    assert.equal(init.output.match(/Unable to write to stdout: No space left/g)?.length, 1, format);
  }
});

/** A reader outside the namespace that reads nothing until the file "read" exists. */
async function behindStalledReader(box, properties) {
  await box.finish(["mkfifo", "pipe"]);
  const reader = box.spawn([
    "sh",
    "-c",
    "exec < pipe; until [ -e read ]; do sleep 0.01; done; exec cat",
  ], { pid1: false });
  const init = box.start(properties, { shell: 'exec "$@" > pipe 2>&1' });
  await until(() => init.pid && init.jvmPid);
  let last;
  await until(async () => {
    const { outputBytes } = await box.status(init);
    return outputBytes > 65536 && last === (last = outputBytes);
  });
  return { init, reader };
}

test("a stalled reader blocks the JVM, and then gets every line", async (box) => {
  const { init, reader } = await behindStalledReader(box, simple("count:200000,100", "touch:done"));
  assert.ok((await box.status(init)).outputBytes < 2 << 20);
  assert.ok(!box.exists("done"));
  box.write("read");
  assert.deepEqual([await init.exit(), await reader.exit()], [0, 0]);
  assert.deepEqual(numbersIn(reader.stdout, "out"), upTo(200000));
});

testOnce("a stalled reader blocks WrapperManager.log too, and loses none of it", async (box) => {
  const { init, reader } = await behindStalledReader(box, simple("count:1000,100", "logs:150000"));
  box.write("read");
  assert.deepEqual([await init.exit(), await reader.exit()], [0, 0]);
  assert.deepEqual(numbersIn(reader.stdout, "log"), upTo(150000));
});

test("a stuck reader keeps the init from neither reaping nor timing out", async (box) => {
  const { init } = await behindStalledReader(box, {
    ...simple(
      "thread:orphans",
      "count:200000,100",
      "@orphans",
      "await:go",
      "shell:setsid -f true",
      "@hook",
      "say:blocked",
    ),
    "jvm_exit.timeout": 0.5,
  });
  box.write("go");
  await until(async () => (await box.status(init)).orphansReaped === 1);
  assert.equal(await init.stop(), 1);
});

testOnce("a line of 200 MB passes whole, in bounded memory", async (box) => {
  await box.finish(["mkfifo", "pipe"]);
  const counter = box.spawn(["sh", "-c", "wc -lc < pipe"], { pid1: false });
  const script = "head -c 200000000 /dev/zero; echo; touch done; exec sleep 1000";
  const init = command(box, ["console.format=PM"], script, { shell: 'exec "$@" > pipe' });
  await box.waitForFile("done");
  assert.ok(peakMegabytes(init) < PEAK_MEGABYTES);
  await init.stop();
  await counter.waitFor(/^ *1 +200000012$/);
});

for (const format of ["JSON", "LPDTZUGRWJM"]) {
  testOnce(`empty lines for a stalled reader take bounded memory in ${format}`, async (box) => {
    await box.finish(["mkfifo", "pipe"]);
    const reader = box.spawn(["sh", "-c", `exec < pipe; ${awaiting("read")}; wc -l`], {
      pid1: false,
    });
    // The child ends with both pipes full, and the init must take it all.
    const script = "yes '' | head -n 250000; yes '' | head -n 250000 >&2; exit 3";
    const init = command(
      box,
      [
        `console.format=${format}`,
        "console.loglevel=INFO",
        "init.streams=SEPARATE",
        "logfile=/dev/null",
        `logfile.format=${format}`,
        "syslog.loglevel=INFO",
        `init.syslog.socket=${box.path("none")}`,
        "on_exit.3=RESTART",
        "restart.delay=1000",
      ],
      script,
      { shell: 'exec "$@" > pipe' },
    );
    await until(async () => init.pid && (await box.status(init)).lastExitCode === 3);
    box.write("read");
    assert.ok(peakMegabytes(init) < PEAK_MEGABYTES, `${peakMegabytes(init)} MB`);
    await init.stop();
    await reader.exit();
    // The rest are the init's own messages.
    assert.equal(Math.floor(reader.stdout / 100), 5000);
  });
}

test("a lease on the log file only delays the relay", async (box) => {
  box.write("log");
  // F_SETLEASE with F_RDLCK. The kernel sends IO when somebody opens the file for writing.
  const hold = `$| = 1; $SIG{IO} = sub { print "wanted\n" }; open F, "log"; fcntl F, 1024, 0 or die;
    print "held\n"; select undef, undef, undef, 0.01 until -e "release"`;
  const holder = box.spawn(["perl", "-e", hold], { pid1: false });
  await holder.waitFor("held");
  const init = command(box, ["logfile=log"], "seq -f 'n %g ' 0 99999");
  await Promise.all([holder.waitFor("wanted"), init.waitFor("n 100 ")]);
  box.write("release");
  assert.equal(await init.exit(), 0);
  assert.deepEqual([numbersIn(init.stdout, "n"), numbersIn(box.read("log"), "n")], [
    upTo(100000),
    upTo(100000),
  ]);
});

testOnce("closing a log file that is a full pipe loses no line", async (box) => {
  await box.finish(["mkfifo", "pipe"]);
  const reader = box.spawn(["sh", "-c", `exec <> pipe; echo open; ${awaiting("read")}; exec cat`], {
    pid1: false,
  });
  await reader.waitFor("open");
  const settings = ["logfile=pipe", "signal.mode.hup=CLOSE_LOGFILE", "console.loglevel=INFO"];
  const init = command(box, settings, "seq -f 'n %g ' 0 99999");
  await init.waitFor("n 1500 ");
  init.signal("HUP");
  await init.waitFor("Closing the log file");
  box.write("read");
  await reader.waitFor("Wrapper Stopped");
  assert.deepEqual(numbersIn(reader.stdout, "n"), upTo(100000));
});

for (
  const [name, wrap] of [
    ["controlling terminal", (line) => `script -qefc "${line}" /dev/null`],
    ["terminal", (line) => `script -qefc "setsid -w ${line}" /dev/null`],
    ["pipe", (line) => line],
  ]
) {
  testOnce(`another user's ${name} that is not read blocks nothing`, async (box) => {
    copyFileSync(BINARY, box.path("init"));
    chmodSync(box.dir, 0o777);
    box.write("app", "trap 'touch got' USR1; seq -f 'n %g ' 0 199999 & wait; wait");
    const line =
      "setpriv --reuid=41000 --regid=41000 --clear-groups ./init wrapper.console.format=PM -- sh app";
    const session = box.spawn(["sh", "-c", `${wrap(line)} | (${awaiting("read")}; cat)`], {
      stdin: "pipe",
    });
    const find = (wanted) => session.descendants.find((some) => some.name === wanted)?.pid;
    // Once seq waits for room in its pipe, the relay has stopped reading.
    let before;
    await until(() => {
      const written = readOrEmpty(`/proc/${find("seq")}/io`).match(/wchar: (\d{6,})/)?.[1];
      return written && before === (before = written);
    });
    kill(find("init"), "USR1");
    await box.waitForFile("got");
    box.write("read");
    await session.waitFor("n 199999 ");
    assert.deepEqual(numbersIn(session.stdout, "n"), upTo(200000));
  }, { ignore: !IS_ROOT });
}

testOnce(
  "binary output with no line end takes bounded memory, with every feature on",
  async (box) => {
    const script =
      "head -c 3000000 /dev/zero >&2 & head -c 3000000 /dev/zero | tr '\\0' '\\377'; wait; touch done; exec sleep 1000";
    const init = command(
      box,
      [
        "console.format=JSON",
        "logfile=log",
        "logfile.format=JSON",
        "init.join_traces=TRUE",
        `init.secret.WORD=${box.write("word", "s3cret")}`,
      ],
      script,
      { shell: 'exec "$@" > /dev/null' },
    );
    await box.waitForFile("done");
    assert.ok(peakMegabytes(init) < PEAK_MEGABYTES, `${peakMegabytes(init)} MB`);
  },
);
