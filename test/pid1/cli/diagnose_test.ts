import assert from "node:assert/strict";
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { parseCounters } from "../../../src/jvm/attach/counters.ts";
import { BINARY, launcher, main, test, testOnce } from "../../support/box.ts";
import { IS_ROOT, kill, readOrEmpty, until } from "../../support/process.ts";
import { patient, privateTmp } from "../../support/watch.ts";

/** Starts the init with a /tmp of its own, and waits for the application. */
async function serve(box, args, { setUp = "", count = 1 } = {}) {
  const init = box.run(args, { shell: `${privateTmp(box)}; ${setUp} exec "$@"` });
  await init.waitFor("serving", count);
  await until(async () => (await box.status(init)).pid);
  return init;
}

function counterFileOf(init) {
  const tmp = `/proc/${init.pid}/root/tmp`;
  const folder = `${tmp}/${readdirSync(tmp).find((name) => name.startsWith("hsperfdata_"))}`;
  return `${folder}/${readdirSync(folder)[0]}`;
}

function assertPage({ code, stdout, stderr }) {
  assert.deepEqual([code, stderr], [0, ""], stdout);
  assert.match(
    stdout,
    /^JVM: +pid \d+, up .*\nCommand: .*Patient deadlock spin\nJava: +.* VM \(\d/,
  );
  assert.match(
    stdout,
    /^Heap: +\d+ MB used of 3\d MB \(\d+%\), \d+ MB committed\nMemory: +\d+ MB/m,
  );
  assert.match(stdout, /^GC pauses: \d+% of the time now, \d+% since the start/m);
  assert.match(stdout, /^Threads: +\d+: .*1 BLOCKED/m);
  assert.match(stdout, /"right" waits for java\.lang\.Object, held by "left"\n +at Patient/);
  assert.match(stdout, /held by "right"\n(.*\n){5,6} +at Patient\.lambda/);
  assert.match(stdout, /"spinner" RUNNABLE, \d+% of a CPU now.*\n +at Patient\.spin/);
}

const ILL = patient("deadlock", "spin");
const FORMS = {
  "a plain command": () => ["--", "sh", "-c", `${ILL.join(" ")}; true`],
  "--watch": () => ["--watch", "--", ...ILL],
  "--jvm": () => ["--jvm", "--", ...ILL],
  "a CONF": (box) => [box.conf({
    ...main(launcher("Simple"), "Patient", "deadlock", "spin"),
    "java.additional.1": "-Xmx32m",
  })],
};

for (const [form, args] of Object.entries(FORMS)) {
  (form === "--watch" ? test : testOnce)(`diagnose prints its page for ${form}`, async (box) => {
    const init = await serve(box, args(box));
    assertPage(await box.exec(init, "diagnose"));
    assert.doesNotMatch(init.output, /Full thread dump/);
  });
}

testOnce("diagnose needs no shell and no JDK tool, on any Java", async (box) => {
  for (const java of runtimes().values()) {
    const init = await serve(box, ["--", java, ...ILL.slice(1)]);
    const hide = `mount -n -t tmpfs none ${dirname(java)} && mount -n -t tmpfs none ${
      realpathSync("/bin")
    }`;
    assert.equal((await box.finish(init.entering(["sh", "-c", hide]))).code, 0);
    assertPage(await box.exec(init, "diagnose"));
    await init.destroy();
  }
});

testOnce("with words, diagnose runs that jcmd command, and gives its result", async (box) => {
  const conf = box.conf(main(launcher("Simple"), "Patient"));
  const init = await serve(box, [conf]);
  // Several at once share the one QUIT that opens the socket.
  const all = await Promise.all([1, 2, 3, 4].map(() => box.exec(init, "diagnose", "VM.uptime")));
  for (const { output } of all) assert.match(output, /^[\d.]+ s\n$/);
  const threads = await box.exec(init, "diagnose", conf, "Thread.print", "-l");
  assert.match(threads.stdout, /Locked ownable synchronizers/);
  const dumped = await box.exec(init, "diagnose", "GC.heap_dump", box.path("my heap.hprof"));
  assert.ok(dumped.code === 0 && statSync(box.path("my heap.hprof")).size > 0);
  const unknown = await box.exec(init, "diagnose", "No.such");
  assert.deepEqual([unknown.code, /Unknown diagnostic command/.test(unknown.stdout)], [1, true]);
  const long = await box.exec(init, "diagnose", "VM.uptime", "x".repeat(2000));
  assert.deepEqual([long.code, /1024 bytes/.test(long.stderr)], [1, true]);
  assert.doesNotMatch(init.output, /Full thread dump/);
});

testOnce("diagnose looks past a launcher, and --pid picks another JVM", async (box) => {
  const init = await serve(box, ["--", ...patient("launch=inner")]);
  const { stdout } = await box.exec(init, "diagnose");
  assert.match(stdout, /^Command: .*Patient inner$/m);
  const [, other] = stdout.match(/Other JVMs, for --pid: (\d+)$/m);
  const outer = await box.exec(init, "diagnose", "--pid", other, "VM.command_line");
  assert.match(outer.stdout, /java_command: Patient launch=inner/);
  const [notJava, bad] = await Promise.all(
    ["1", "x"].map((pid) => box.exec(init, "diagnose", "--pid", pid)),
  );
  assert.match(notJava.stderr, /pid 1 is not a JVM\. These are: \d+, \d+/);
  assert.deepEqual([notJava.code, bad.code], [1, 2]);
});

testOnce("the page shows no secret, whether it was marked or only looks like one", async (box) => {
  box.write("db", "sesame 42\n", 0o600);
  const java = patient("-Ddb.password=hunter2", "jdbc:x://me:hunter3@db/", "spin").join(" ");
  const init = await serve(box, [
    ...["wrapper.init.secret.DB=db", "set.API_TOKEN=spinner", "--", "sh", "-c"],
    `exec ${java} "x$DB" --token hunter4 >/dev/null & echo serving; wait`,
  ]);
  const stdout = await until(async () => {
    const { stdout } = await box.exec(init, "diagnose");
    return stdout.includes("at Patient.spin") && stdout;
  });
  assert.match(stdout, /-Ddb\.password=\*{8} .* x\*{8} --token \*{8}\n/);
  assert.doesNotMatch(stdout, /hunter|sesame|spinner/);
});

testOnce("where it cannot ask, diagnose says why, and harms nothing", async (box) => {
  const cases = [
    [["sh", "-c", "echo serving; exec sleep 1000"], /no JVM is running/],
    [patient("-XX:+DisableAttachMechanism"), /DisableAttachMechanism\. Remove that option\.\n/],
    [patient(), /\/tmp cannot be written.*tmpfs/, "mount -o remount,ro /tmp;"],
  ];
  for (const [command, advice, setUp] of cases) {
    const init = await serve(box, ["--", ...command], { setUp });
    for (const words of [[], ["VM.uptime"]]) {
      const { code, stderr } = await box.exec(init, "diagnose", ...words);
      assert.match(stderr, advice);
      assert.equal(code, 1);
    }
    assert.deepEqual([await init.stop(), init.output], [143, "serving\n"]);
  }
});

testOnce("a JVM whose heap is full still has a page, which names that cause", async (box) => {
  const init = await serve(box, [
    "--",
    ...patient("-XX:+UseSerialGC", "serving", "await=go", "leak"),
  ]);
  box.write("go");
  await until(() => {
    const counters = parseCounters(readFileSync(counterFileOf(init)));
    return counters.get("sun.gc.collector.1.invocations") > 20;
  });
  const { code, stdout, stderr } = await box.exec(init, "diagnose");
  assert.match(stdout, /^Heap: .*\((9\d|100)%\)/m);
  // The JVM may find a last few bytes for its socket's thread.
  assert.match(code === 0 ? stdout : stderr, code === 0 ? /"leaker"/ : /its heap is too full/);
});

testOnce("a JVM with -Xrs gets no QUIT, and a stopped one still has a page", async (box) => {
  const init = await serve(box, ["--", ...patient("-Xrs")]);
  assert.equal((await box.exec(init, "diagnose", "VM.uptime")).code, 0);
  kill(init.jvmPid, "STOP");
  await until(() => readOrEmpty(`/proc/${init.jvmPid}/status`).includes("T (stopped)"));
  const { code, stdout, stderr } = await box.exec(init, "diagnose");
  assert.match(stdout, /^Java: +.* VM \d.*\nHeap: +\d+ MB used/m);
  assert.deepEqual([code, /a signal has stopped it/.test(stderr)], [1, true]);
  kill(init.jvmPid, "CONT");
  assert.equal(await init.stop(), 143);
});

testOnce("root asks another user's JVM without CAP_SYS_PTRACE; that user may not", async (box) => {
  const nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"];
  const [binary, fixtures] = [box.share(BINARY), box.share(FIXTURES)];
  const init = await serve(box, ["--", ...nobody, ...ILL.with(ILL.indexOf(FIXTURES), fixtures)]);
  const as = (prefix) => box.finish(init.entering([...prefix, binary, "diagnose"]));
  assertPage(await as(["setpriv", "--bounding-set", "-sys_ptrace"]));
  const refused = await as(nobody);
  assert.deepEqual([refused.code, refused.stdout], [1, ""]);
  assert.match(refused.stderr, /Only the init's own user, or root/);
}, { ignore: !IS_ROOT });
