// A root init over an application of another user: what that user's files can make it do, and what
// it needs in order to serve that user.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";

const test = (name, body) => testOnce(name, body, { ignore: !IS_ROOT });
const APP = 4001;
const USER = `wrapper.init.user=${APP}:${APP}`;
const FEWEST = "setpriv --inh-caps=-all --bounding-set=-all,+setuid,+setgid";
const DOCKERS = `${FEWEST},+chown,+dac_override,+fowner,+fsetid,+kill,+setpcap,+mknod`;

function appFolder(box, name = "app") {
  fs.mkdirSync(box.path(name), 0o755);
  fs.mkdirSync(box.path("private"), { mode: 0o755, recursive: true });
  fs.chownSync(box.path(name), APP, APP);
}

function appFile(box, name, content = "") {
  fs.chownSync(box.write(name, content), APP, APP);
}

/** A script stands in for Java. It runs `change` once, and is then launched a second time. */
async function relaunch(box, change, properties = {}, { lines = "", ...options } = {}) {
  box.write("private/key", "set.LEAK=hunter2\n", 0o600);
  const script = `#!/bin/sh
echo "launch as $(id -u): $LEAK $*"
[ -e app/ran ] && exit 0
touch app/ran; ${change}; exit 3\n`;
  const conf = box.conf({
    "init.user": `${APP}:${APP}`,
    "init.bridge": "none",
    "java.command": box.write("launch", script, 0o755),
    "java.mainclass": "Main",
    "on_exit.3": "RESTART",
    "restart.reload_configuration": "TRUE",
    ...properties,
  });
  box.write("wrapper.conf", `${box.read("wrapper.conf")}#include app/local.conf\n${lines}`, 0o644);
  const init = box.run([conf], options);
  await init.exit();
  assert.doesNotMatch(init.output, /hunter2|launch as 0/);
  return init;
}

test("a reload takes the application's own settings, and none that the init acts on", async (box) => {
  appFolder(box);
  const lines = [
    "wrapper.java.maxmemory=77",
    "wrapper.init.user=root",
    "wrapper.logfile=private/log",
    "wrapper.java.outfile=private/out",
    "wrapper.init.incident.dir=private/reports",
    "wrapper.init.secret.LEAK=private/key",
    "set.ERRORS=private/errors",
    "#include private/key",
  ];
  const init = await relaunch(box, `printf '${lines.join("\\n")}' > app/local.conf`, {
    "set.ERRORS": "errors",
  }, { lines: "wrapper.java.errfile=%ERRORS%\n" });
  assert.match(init.output, /launch as 4001: .*-Xmx77m/);
  assert.match(init.output, /local\.conf:2: wrapper\.init\.user: it stays as it was/);
  assert.match(init.output, /private\/key: Permission denied to user 4001/);
  assert.deepEqual(fs.readdirSync(box.path("private")), ["key"]);
});

test("removing the file that names the user does not bring root back", async (box) => {
  appFolder(box);
  box.write("app/local.conf", USER);
  const init = await relaunch(box, "rm -f app/local.conf", { "init.user": undefined });
  assert.equal(init.count("launch as 4001"), 2);
  assert.match(init.output, /user 4001 can change this file.*Let only root write to .*\/app\./);
});

test("the operator's changes count at a reload while the application's files stay", async (box) => {
  appFolder(box);
  appFile(box, "app/local.conf", "wrapper.java.maxmemory=77\n");
  const running = relaunch(box, "until [ -e go ]; do sleep 0.05; done");
  await box.waitForFile("app/ran");
  box.write("private/more", "wrapper.java.outfile=new.log\n", 0o600);
  box.write("wrapper.conf", `${box.read("wrapper.conf")}#include private/more\n`, 0o644);
  box.write("go");
  await running;
  assert.match(box.read("new.log"), /launch as 4001/);
});

for (
  const [what, name, properties] of [
    ["an include", "local.conf", {}],
    ["a secret", "file", { "init.secret.LEAK": "app/file" }],
    ["a parameter file", "file", { "app.parameter_file": "app/file" }],
  ]
) {
  test(`${what} of root's is read, but not another that takes its place`, async (box) => {
    for (const swap of [`ln -sf ../private/key app/${name}`, `mv -f app/other app/${name}`]) {
      fs.rmSync(box.path("app"), { recursive: true, force: true });
      appFolder(box);
      box.write(`app/${name}`, "set.LEAK=harmless\n", 0o600);
      box.write("app/other", "set.LEAK=hunter2\n", 0o600);
      // A secret is masked in the log, so it is written beside it.
      const init = await relaunch(box, `echo "$LEAK $*" > app/seen; ${swap}`, properties);
      assert.match(box.read("app/seen"), /harmless/);
      assert.match(init.output, /Permission denied to user 4001/, swap);
    }
  });
}

test("a classpath shows only what its user could list", async (box) => {
  appFolder(box);
  box.write("private/hunter2.jar");
  fs.chmodSync(box.path("private"), 0o700);
  const init = await relaunch(box, "ln -s ../private app/lib", {
    "java.classpath.1": "app/lib/*.jar",
  });
  assert.equal(init.count("launch as 4001"), 2);
});

test("a user who can edit /etc/passwd stays who it was", async (box) => {
  appFolder(box);
  appFile(box, "passwd", `app:x:${APP}:${APP}::/:/bin/sh\n`);
  const init = await relaunch(box, "echo app:x:0:0::/:/bin/sh > /etc/passwd", {
    "init.user": "app",
  }, { shell: 'mount --bind passwd /etc/passwd && exec "$@"' });
  assert.equal(init.count("launch as 4001"), 2);
});

test("a new start refuses a user that the application's own file chose", async (box) => {
  appFolder(box);
  for (const line of ["wrapper.init.user=root", "set.WHO=root"]) {
    appFile(box, "app/local.conf", line);
    const init = await relaunch(box, ":", { "set.WHO": `${APP}:${APP}`, "init.user": undefined }, {
      lines: line.startsWith("set")
        ? "wrapper.init.user=%WHO%\n"
        : `${USER}\n#include app/local.conf`,
    });
    assert.match(init.output, /a file that user 4001 can change overrules .*wrapper\.conf:\d+/);
  }
});

test("a crash log that the output names is taken only if its user can read it", async (box) => {
  const log = "#\n# A fatal error has been detected\n";
  appFolder(box);
  box.write("private/log", log, 0o600);
  await box.finish(["mkfifo", "-m", "666", "pipe"]);
  const writer = box.spawn(["sh", "-c", "echo waiting; echo untouched > pipe"], { pid1: false });
  await writer.waitFor("waiting");
  for (const [name, isTaken] of [["pipe", false], ["private/log", false], ["app/log", true]]) {
    const future = Date.now() / 1000 + 3600;
    fs.utimesSync(box.path("private/log"), future, future);
    const script = `printf '${log}' > app/log; echo '# with more information is saved as:'
      echo '# ${box.path(name)}'; exit 1`;
    const init = box.run([USER, "wrapper.init.incident.dir=reports", "--", "sh", "-c", script]);
    await init.exit();
    const report = init.output.match(/Wrote an incident report: (.*)/)[1];
    assert.equal(fs.existsSync(`${report}/hs_err.log`), isTaken, name);
  }
  const reader = await box.finish(["timeout", "60", "cat", "pipe"]);
  assert.equal(reader.output, "untouched\n");
});

test("what the application leaves in its pending folder stops no report", async (box) => {
  appFolder(box);
  const change = "cd reports/.pending-*; mkdir sub; rm lock; mkfifo lock hs_err.log";
  const init = await relaunch(box, `${change}; kill -9 $$`, { "init.incident.dir": "reports" });
  assert.deepEqual([init.count("Wrote an incident"), init.count("No incident report")], [1, 0]);
});

test("an abandoned folder with an impossible time is reported", async (box) => {
  const pending = "reports/.pending-0123456789ab";
  const shell = `mkdir reports; mount -t tmpfs -o size=1m none reports; mkdir ${pending}
    touch ${pending}/{lock,note.txt}; chown ${APP} ${pending}; touch -d @99999999999999 ${pending}
    exec "$@"`;
  const init = box.run([USER, "wrapper.init.incident.dir=reports", "--", "true"], { shell });
  assert.deepEqual([await init.exit(), init.count("-interrupted-")], [0, 1]);
});

function runOutOfHeap(box, shell) {
  return box.run([
    ...["--jvm", USER, "wrapper.init.incident.dir=volume/reports", "wrapper.disable_restarts=TRUE"],
    ...["--", "java", "-Xmx16m", "-XX:-UsePerfData", "-XX:+ExitOnOutOfMemoryError"],
    ...["-cp", box.share(FIXTURES), "Script", "devour"],
  ], { shell });
}

for (const [name, prefix] of Object.entries({ "Docker's": DOCKERS, "the fewest": FEWEST })) {
  test(`a heap dump reaches its report with ${name} capabilities, under umask 077`, async (box) => {
    const init = runOutOfHeap(box, `umask 077; exec ${prefix} "$@"`);
    await init.exit();
    const report = init.output.match(/Wrote an incident report: (.*)/)[1];
    assert.ok(fs.statSync(`${report}/heap.hprof`).size > 0);
  });
}

test("the start says what keeps a volume from serving", async (box) => {
  const start = async (prefix) => {
    const args = [
      "--jvm",
      USER,
      "wrapper.init.bridge=none",
      "wrapper.init.incident.dir=volume",
      "wrapper.commandfile=volume/commands",
      "--",
      "true",
    ];
    const init = box.run(args, {
      shell: `exec ${prefix} "$@"`,
    });
    await init.exit();
    return init.output;
  };
  appFolder(box, "volume");
  assert.equal(await start(DOCKERS), "");
  assert.match(
    await start(FEWEST),
    /commandfile: .*CAP_DAC_OVERRIDE[^]*root needs CAP_DAC_OVERRIDE/,
  );
  fs.chownSync(box.path("volume"), 0, 0);
  fs.chmodSync(box.path("volume"), 0o700);
  assert.match(await start(DOCKERS), /will lack heap dumps.*user 4001 cannot reach/);
});

test("another user's growing heap dump is seen without CAP_SYS_PTRACE", async (box) => {
  appFolder(box);
  const script =
    `exec 3> app/a.hprof; trap '' TERM; echo up; until [ -e go ]; do echo >&3; sleep 0.1; done`;
  const init = box.start({
    "init.user": `${APP}:${APP}`,
    "init.bridge": "none",
    "java.command": box.write("launch", `#!/bin/sh\n${script}\n`, 0o755),
    "java.mainclass": "Main",
    "shutdown.timeout": 0.2,
    "jvm_exit.timeout": 0.2,
  }, { shell: `exec ${FEWEST} "$@"` });
  await init.waitFor("up");
  box.command("STOP");
  await init.waitFor("is given more time");
  box.write("go");
  await init.exit();
});

test("train serves the user with the fewest capabilities, under umask 077", async (box) => {
  await box.finish(["jar", "cf", "app.jar", "-C", FIXTURES, "."]);
  const args = [USER, "wrapper.init.cache=volume/cache", "--", "java", "-cp", "app.jar", "Script"];
  const shell = `umask 077; exec ${FEWEST} "$@"`;
  assert.equal(await box.run(["train", "--jvm", ...args, "serve"], { shell }).exit(), 0);
  const init = box.run(["--jvm", ...args, "say:done"], { shell });
  assert.deepEqual([await init.exit(), init.output], [0, "done\n"]);
});

test("root with no capabilities may be named as the user", async (box) => {
  const shell = 'exec setpriv --clear-groups --inh-caps=-all --bounding-set=-all "$@"';
  const init = box.run(["wrapper.init.user=root", "--", "id", "-u"], { shell });
  assert.deepEqual([await init.exit(), init.output], [0, "0\n"]);
});
