// Command files that are linked or locked, and commands with words to spare.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { assertInOrder, simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";

const AS_ROOT = { ignore: !IS_ROOT };
const sh = (box, script) => box.finish(["bash", "-c", script]);

async function watching(box, file, { asNobody = false, settings = [] } = {}) {
  if (asNobody) {
    fs.copyFileSync(box.init[0], box.path("init"));
    fs.chmodSync(box.dir, 0o777);
    const user = ["--reuid=65534", "--regid=65534", "--clear-groups", "--pdeathsig=keep"];
    box.init = ["setpriv", ...user, box.path("init")];
  }
  const init = box.run([
    `wrapper.commandfile=${file}`,
    "wrapper.commandfile.poll_interval=3600",
    ...settings,
    ...["sh", "-c", "echo up; exec sleep 1000"],
  ]);
  await init.waitFor("up");
  await box.waitUntilReady(init);
  return init;
}

for (const asNobody of [false, true]) {
  const whose = asNobody ? "another user's" : "the init's own";
  const options = asNobody ? AS_ROOT : {};

  testOnce(`${whose} file runs when it is linked into place with no newline`, async (box) => {
    const init = await watching(box, "commands", { asNobody });
    await sh(box, "printf 'STOP 7' > draft && ln draft commands && rm draft");
    assert.equal(await init.exit(), 7);
  }, options);

  testOnce(`${whose} draft runs once for each link, and is left whole`, async (box) => {
    const init = await watching(box, "commands", { asNobody });
    for (const word of ["ONE", "TWO", "TWO", "LONGER"]) {
      const before = init.count(`'${word}'`);
      await sh(box, `echo ${word} > draft; ln draft commands`);
      await init.waitFor(`'${word}'`, before + 1);
    }
    await sh(box, "echo UNSENT > draft; echo STOP 3 > commands");
    assert.equal(await init.exit(), 3);
    assert.deepEqual(init.stderr.match(/'\w+'(?= is unknown)/g), [
      "'ONE'",
      "'TWO'",
      "'TWO'",
      "'LONGER'",
    ]);
    assert.equal(box.read("draft"), "UNSENT\n");
  }, options);
}

/** fcntl's commands for a lock of the process, as Java's is, and for one of the open file. */
for (const [kind, command] of Object.entries({ F_SETLKW: 7, F_OFD_SETLKW: 38 })) {
  test(`a writer that holds a lock through ${kind} is waited for`, async (box) => {
    const init = await watching(box, "commands");
    const writer = `
      open my $file, ">>", "commands";
      fcntl $file, ${command}, my $lock = pack("s x30", 1) or die $!;
      syswrite $file, "STOP 3\\n";
      select undef, undef, undef, 0.01 until -e "go";`;
    box.spawn(["perl", "-e", writer], { pid1: false });
    await init.waitFor("is locked by another process");
    assert.equal(box.read("commands"), "STOP 3\n");
    box.write("go");
    assert.equal(await init.exit(), 3);
  });
}

testOnce("a line that was never finished is reported when it is given up", async (box) => {
  const init = await watching(box, "commands");
  const fd = fs.openSync(box.path("commands"), "a");
  fs.writeSync(fd, "FIRST\nSTOP 1");
  await init.waitFor("'FIRST'");
  assert.equal(await init.stop().finally(() => fs.closeSync(fd)), 143);
  assert.match(init.stderr, /its writer never finished/);
});

testOnce("another user's link to a folder does not have its files read or deleted", async (box) => {
  box.write("private/commands", "SECRET\n");
  await sh(box, "mkdir -m 777 shared; ln -s ../private shared/app; chown -h 42000 shared/app");
  const init = await watching(box, "shared/app/commands");
  await init.waitFor("is refused: the path goes through another user's link");
  await sh(box, "rm shared/app; mkdir shared/app; echo STOP 2 > shared/app/commands");
  assert.deepEqual(
    [await init.exit(), init.count("SECRET"), box.read("private/commands")],
    [2, 0, "SECRET\n"],
  );
}, AS_ROOT);

testOnce("the operator's own link to a folder works, also once it is turned", async (box) => {
  await sh(box, "mkdir real; ln -s real control");
  const init = await watching(box, "control/commands");
  box.write("real/commands", "FIRST\n");
  await init.waitFor("'FIRST'");
  await sh(box, "mkdir other; ln -sfn other control; echo STOP 2 > other/commands");
  assert.deepEqual([await init.exit(), fs.readdirSync(box.path("real"))], [2, []]);
});

testOnce("a STOP with a bad code warns and stops, with the code that Tanuki gives", async (box) => {
  const codes = { "STOP 300": 1, "STOP -1": 1, "STOP x": 0, "STOP 3 4": 3, "STOP 7x": 7 };
  for (const [line, code] of Object.entries(codes)) {
    const init = await watching(box, "commands");
    box.command(line);
    assert.equal(await init.exit(), code, line);
    assertInOrder(init.stderr, `'${line}'`, "0 to 255");
  }
  const init = await watching(box, "commands", { settings: ["wrapper.exit_code.error=9"] });
  box.command("STOP 300");
  assert.equal(await init.exit(), 9);
});

testOnce(
  "RESTART runs in spite of a spare word, and condrestart needs a running init",
  async (box) => {
    const init = await box.serve(simple("serve"));
    box.command("RESTART now");
    await init.waitFor("jvm 2    | serving");
    assert.match(init.output, /'RESTART now' is invalid, but is obeyed/);
    await box.waitUntilReady(init);
    assert.equal((await box.exec(init, "condrestart")).code, 0);
    await init.waitFor("jvm 3    | serving");
    const alone = box.run(["condrestart", "wrapper.conf"]);
    assert.deepEqual([await alone.exit(), alone.count("no init is running")], [1, 1]);
  },
);
