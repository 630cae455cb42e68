import assert from "node:assert/strict";
import * as fs from "node:fs";
import { simple, test, testOnce } from "../../support/box.ts";
import {
  awaiting,
  command,
  logsIn,
  numbersIn,
  upTo,
  zoneNearMidnight,
} from "../../support/logging.ts";
import { IS_ROOT } from "../../support/process.ts";

testOnce("rolling by size keeps every line, in files of about maxsize", async (box) => {
  box.write("logs/app.log");
  const settings = [
    "logfile=logs/app.log",
    "logfile.format=M",
    "logfile.maxsize=1k",
    "console.loglevel=NONE",
  ];
  assert.equal(await command(box, settings, "seq -f 'n %g ' 0 1999").exit(), 0);
  const names = upTo(logsIn(box).length).reverse().map((n) => `logs/app.log${n ? `.${n}` : ""}`);
  assert.deepEqual(numbersIn(names.map((name) => box.read(name)).join(""), "n"), upTo(2000));
  for (const name of names.slice(0, -1)) {
    assert.ok(box.read(name).length >= 1024 && box.read(name).length < 1064);
  }
});

testOnce("maxfiles and ROLLNUM name and limit the old files", async (box) => {
  box.write("logs/other");
  const settings = ["logfile=logs/app-ROLLNUM.log", "logfile.maxsize=1k", "logfile.maxfiles=2"];
  assert.equal(await command(box, settings, "seq 1000").exit(), 0);
  assert.deepEqual(logsIn(box), ["app-1.log", "app-2.log", "app.log", "other"]);
});

for (const [mode, files] of [["NONE", 1], ["WRAPPER", 2], ["JVM", 3]]) {
  testOnce(`rollmode ${mode} leaves ${files} files after an old run and two JVMs`, async (box) => {
    box.write("logs/log", "an earlier run\n");
    const init = box.start({
      ...simple("restart", "@again", "say:second"),
      logfile: "logs/log",
      "logfile.rollmode": mode,
    });
    assert.deepEqual([await init.exit(), logsIn(box).length], [0, files]);
    assert.match(box.read("logs/log"), /second/);
    assert.match(box.read(`logs/${logsIn(box).at(-1)}`), /^an earlier run/);
  });
}

testOnce("rolling by date begins a file at midnight and deletes the oldest", async (box) => {
  for (const name of ["app-20010101.log", "app-20010102.log", "app-notes.log"]) {
    box.write(`logs/${name}`);
  }
  const TZ = zoneNearMidnight();
  const settings = ["logfile=logs/app-YYYYMMDD.log", "logfile.rollmode=DATE", "logfile.maxfiles=2"];
  const script =
    "d=$(date +%d); while [ $d = $(date +%d) ]; do sleep 0.05; done; sleep 0.05; echo next day";
  assert.equal(await command(box, settings, script, { env: { TZ } }).exit(), 0);
  const [oldest, before, after, notes] = logsIn(box);
  assert.deepEqual([oldest, notes], ["app-20010102.log", "app-notes.log"]);
  assert.deepEqual([before, after].map((name) => /next day/.test(box.read(`logs/${name}`))), [
    false,
    true,
  ]);
});

testOnce("CLOSE_LOGFILE lets logrotate move the file", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    logfile: "log",
    "signal.mode.hup": "CLOSE_LOGFILE",
  });
  await box.waitForFile("log", "serving");
  fs.renameSync(box.path("log"), box.path("moved"));
  init.signal("HUP");
  await init.waitFor("Closing the log file");
  await init.stop();
  assert.match(box.read("log"), /^STATUS \| wrapper {2}\| .* \| TERM trapped/m);
  assert.doesNotMatch(box.read("log"), /serving/);
});

for (const mode of ["SIZE_OR_WRAPPER", "SIZE_OR_JVM", "SIZE_OR_DATE"]) {
  testOnce(`rollmode ${mode} rolls at both of its occasions`, async (box) => {
    box.write("logs/keep");
    const isDated = mode === "SIZE_OR_DATE";
    if (!isDated) box.write("logs/log", "an earlier run\n");
    const midnight = "while [ $(date +%H) = 23 ]; do sleep 0.05; done; sleep 0.05";
    const script = `if [ -e ran ]; then ${isDated ? midnight : ":"}; echo second; ` +
      `else touch ran; printf '%01100d\\n' 0; echo first; exit 3; fi`;
    const init = command(
      box,
      [
        `logfile=logs/log${isDated ? "-YYYYMMDD" : ""}`,
        "logfile.format=M",
        "logfile.maxsize=1k",
        `logfile.rollmode=${mode}`,
        "on_exit.3=RESTART",
        "restart.delay=0",
      ],
      script,
      { env: { TZ: zoneNearMidnight() } },
    );
    assert.equal(await init.exit(), 0);
    const contents = logsIn(box).slice(1).map((name) =>
      box.read(`logs/${name}`).match(/earlier|0{1100}|^first|^second/gm).map((word) =>
        word.slice(0, 7)
      ).join(" ")
    );
    assert.deepEqual(
      contents,
      {
        SIZE_OR_WRAPPER: ["first second", "0000000", "earlier"],
        SIZE_OR_JVM: ["second", "first", "0000000", "earlier"],
        SIZE_OR_DATE: ["first", "0000000", "second"],
      }[mode],
    );
  });
}

const TICKS = 'i=0; while :; do echo "n $i "; i=$((i + 1)); sleep 0.02; done';

test("a log file that was moved is made anew, and no line is lost", async (box) => {
  const init = command(box, ["logfile=log"], TICKS);
  await box.waitForFile("log", "n 1 ");
  fs.renameSync(box.path("log"), box.path("moved"));
  await box.waitForFile("log", "| n ");
  await init.stop();
  assert.deepEqual(
    numbersIn(box.read("moved") + box.read("log"), "n"),
    numbersIn(init.stdout, "n"),
  );
});

testOnce("the first line after a deletion goes to a new file", async (box) => {
  const init = command(box, ["logfile=log"], `echo before; ${awaiting("go")}; echo after`);
  await box.waitForFile("log", "before");
  fs.rmSync(box.path("log"));
  box.write("go");
  assert.equal(await init.exit(), 0);
  assert.match(box.read("log"), /^INFO .* after$/m);
});

testOnce("a file that was emptied has its full size to go again", async (box) => {
  const line = "printf '%0700d\\n' 0";
  const init = command(
    box,
    ["logfile=log", "logfile.format=M", "logfile.maxsize=1k"],
    `${line}; ${awaiting("go")}; ${line}`,
  );
  await box.waitForFile("log", "000\n");
  fs.truncateSync(box.path("log"));
  box.write("go");
  assert.deepEqual([await init.exit(), box.exists("log.1")], [0, false]);
});

for (
  const [sort, kept] of [
    ["NAMES_SMART", ["app.log.2.gz", "app.log.9.gz", "app.old"]],
    ["TIMES", ["app.log.10.gz", "app.old"]],
    ["NAMES_ASC", ["app.log.2.gz", "app.log.9.gz"]],
    ["NAMES_DEC", ["app.log.10.gz", "app.old"]],
  ]
) {
  test(`a purge by ${sort} spares the open file, links and folders`, async (box) => {
    ["app.log", "app.log.9.gz", "app.log.2.gz", "app.old", "app.log.10.gz", "other"].forEach((
      name,
      age,
    ) => fs.utimesSync(box.write(`logs/${name}`, name), 1000 + age, 1000 + age));
    fs.symlinkSync(box.write("precious", "precious"), box.path("logs/app.log.11"));
    box.write("logs/app.log.12/inner");
    const init = command(box, [
      "logfile=logs/app.log",
      "logfile.maxfiles=2",
      "logfile.purge.pattern=logs/a?p.*",
      `logfile.purge.sort=${sort}`,
    ], "echo hello");
    assert.deepEqual([await init.exit(), init.stderr], [0, ""]);
    assert.deepEqual(logsIn(box), [...kept, "app.log", "app.log.11", "app.log.12", "other"].sort());
    assert.match(box.read("logs/app.log"), /^app\.log[^]*hello/);
    assert.equal(box.read("precious"), "precious");
  });
}

testOnce("each roll purges, unless maxfiles is 0", async (box) => {
  box.write("logs/log");
  const settings = [
    "logfile=logs/log",
    "logfile.maxsize=1k",
    "logfile.purge.pattern=logs/*",
    "logfile.purge.sort=NAMES_ASC",
  ];
  await command(box, settings, "seq 200").exit();
  assert.ok(logsIn(box).length > 8);
  await command(box, [...settings, "logfile.maxfiles=2"], "seq 200").exit();
  assert.deepEqual(logsIn(box), ["log", "log.1", "log.2"]);
});

testOnce("force_end_of_line ends an earlier run's last line, and this run's", async (box) => {
  box.write("log", "cut off");
  const settings = ["logfile=log", "logfile.format=M", "logfile.force_end_of_line=TRUE"];
  const init = command(box, settings, `printf prompt; ${awaiting("go")}`);
  await box.waitForFile("log", "prompt");
  assert.match(box.read("log"), /^cut off\n[^]*\nprompt\n$/);
  box.write("go");
  assert.deepEqual([await init.exit(), init.stdout], [0, "prompt"]);
});

test("the files get their groups, by name or number", async (box) => {
  const init = command(box, [
    "group=daemon",
    "logfile=log",
    "pidfile=pid",
    "statusfile=status",
    "statusfile.group=4242",
    "lockfile=lock",
    "lockfile.group=-UNCHANGED-",
  ], `${awaiting("pid")}; stat -c %g log pid status lock`);
  assert.deepEqual([await init.exit(), init.stdout, init.stderr], [0, "1\n1\n4242\n0\n", ""]);
}, { ignore: !IS_ROOT });

testOnce("check names what is wrong with the log's settings", async (box) => {
  const conf = box.conf({
    ...simple(),
    logfile: "log",
    "logfile.rollmode": "DATE",
    "logfile.group": "nosuch",
    "logfile.purge.pattern": "*.log",
    "init.join_traces": "TRUE",
    "syslog.remote.host": "udp://localhost:514",
  });
  const { code, output } = await box.finish([...box.init, "check", conf]);
  assert.equal(code, 1);
  for (
    const [name, remedy] of [
      ["rollmode", "needs YYYYMMDD"],
      ["group", "a name from /etc/group"],
      ["pattern", "Set wrapper.logfile.maxfiles"],
      ["join_traces", "Set wrapper.console.format=JSON"],
      ["host", "no scheme or port"],
    ]
  ) assert.match(output, new RegExp(`wrapper\\.conf:\\d+.*${name}.*${remedy}`));
});
