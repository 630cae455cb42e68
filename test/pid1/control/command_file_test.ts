// However a command was written, it runs once and in order.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { assertInOrder, simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT, until } from "../../support/process.ts";

const sh = (box, script) => box.finish(["bash", "-c", script]);
/** Without the capabilities that let root take a lease on, or delete, anybody's file. */
const AS_NOBODY = 'exec setpriv --reuid 65534 --regid 65534 --clear-groups --pdeathsig keep "$@"';
const mounted = (flags, then = 'exec "$@"') =>
  `touch commands && mount --bind -o ${flags} outside/file commands && ${then}`;

/** Where commands are written, how the init is started, and whether that takes a second user. */
const PLACES = {
  "in a folder": ["commands", undefined],
  "bind-mounted": ["outside/file", mounted("rw")],
  "owned by another user": ["commands", `chmod 777 . && ${AS_NOBODY}`, true],
  "bind-mounted and owned by another user": ["outside/file", mounted("rw", AS_NOBODY), true],
};

function watch(box, shell) {
  box.write("outside/file", "", 0o666);
  // A copy, since the checkout may be closed to the other user.
  if (shell?.includes("setpriv")) {
    fs.copyFileSync(box.init[0], box.path("init"));
    box.init = [box.path("init")];
  }
  const settings = ["wrapper.commandfile=commands", "wrapper.commandfile.poll_interval=3600"];
  return box.run(["-v", ...settings, "--", "sh", "-c", "echo up; exec sleep 1000"], { shell });
}

for (const [place, [file, shell, needsRoot]] of Object.entries(PLACES)) {
  const each = (name, body) =>
    testOnce(`${name}, ${place}`, async (box) => {
      const init = watch(box, shell);
      await init.waitFor("up");
      // The folder is watched only after the launch; an answer shows that it is.
      await box.waitUntilReady(init);
      await body(box, init);
    }, { ignore: needsRoot && !IS_ROOT });

  each("four shells each append 500 lines with no lock", async (box, init) => {
    const writer =
      `for i in $(seq 500); do echo "w$w-$i" >> ${file}; ((i % 50)) || /bin/true; done`;
    await sh(box, `for w in 1 2 3 4; do ${writer} & done; wait; echo STOP 7 >> ${file}`);
    assert.equal(await init.exit(), 7);
    for (const w of [1, 2, 3, 4]) {
      const seen = [...init.stderr.matchAll(new RegExp(`'w${w}-(\\d+)'`, "g"))].map((found) =>
        +found[1]
      );
      assert.deepEqual(seen, Array.from({ length: 500 }, (_, i) => i + 1));
    }
    assert.equal(box.read(file), "");
  });

  each("a line written in two pieces is one command", async (box, init) => {
    const fd = fs.openSync(box.path(file), "a");
    fs.writeSync(fd, "FIRST\nSTOP 1");
    await init.waitFor("'FIRST'");
    const pausedUntil = performance.now() + 1500;
    await until(() => performance.now() > pausedUntil);
    fs.writeSync(fd, "2\n");
    assert.equal(await init.exit().finally(() => fs.closeSync(fd)), 12);
    assert.equal(box.read(file), "");
  });

  each("a writer that opened the file long ago is still heard", async (box, init) => {
    const fd = fs.openSync(box.path(file), "a");
    for (let i = 1; i <= 20; i++) {
      fs.appendFileSync(box.path(file), "OTHER\n");
      await init.waitFor("'OTHER'", i);
    }
    fs.writeSync(fd, "STOP 3");
    fs.closeSync(fd);
    assert.deepEqual([await init.exit(), init.count("'OTHER'")], [3, 20]);
  });

  each("the same text written with > runs each time", async (box, init) => {
    for (let i = 1; i <= 5; i++) {
      box.write(file, "SAME\n");
      await init.waitFor("'SAME'", i);
    }
    box.write(file, "STOP 4");
    assert.deepEqual([await init.exit(), init.count("'SAME'")], [4, 5]);
  });

  each("a writer that holds flock is waited for", async (box, init) => {
    const script =
      `printf 'STOP 1' >> ${file}; until [ -e go ]; do sleep 0.01; done; echo 2 >> ${file}`;
    box.spawn(["flock", file, "sh", "-c", script], { pid1: false });
    await init.waitFor("is locked by another process");
    box.write("go");
    assert.equal(await init.exit(), 12);
  });
}

test("STOP with a code stops a JVM cleanly and deletes the file", async (box) => {
  const init = await box.serve(simple("serve", "@hook", "say:saved"));
  box.command("STOP 7");
  assert.equal(await init.exit(), 7);
  assertInOrder(
    init.stdout,
    "wrapper  | Command 'STOP'. Shutting down with exit code 7.\n",
    "saved",
  );
  assert.deepEqual(fs.readdirSync(box.dir), ["wrapper.conf"]);
});

test("RESTART in a bind-mounted file restarts a JVM once and empties the file", async (box) => {
  box.write("outside/file");
  const init = await box.serve(simple("serve"), { shell: mounted("rw") });
  box.write("outside/file", "RESTART\n");
  await init.waitFor("jvm 2    | serving");
  assert.equal(box.read("outside/file"), "");
  box.write("outside/file", "STOP\n");
  assert.deepEqual([await init.exit(), init.count("Command 'RESTART'. Restarting JVM.")], [0, 1]);
});

test("a file that is there at the start is executed", async (box) => {
  box.command("RESTART\nSTOP 9");
  const init = box.start(simple("serve"));
  assert.deepEqual([await init.exit(), init.count("Launching"), init.count("Ignored")], [9, 0, 1]);
});

for (const name of ["commandfile.poll_interval", "command.poll_interval"]) {
  test(`${name} finds a file that no event announces`, async (box) => {
    const init = await box.serve({
      ...simple("serve"),
      "commandfile": "volume/commands",
      "commandfile.poll_interval": undefined,
      [name]: 0.1,
    }, { shell: 'mkdir volume; exec "$@"' });
    await box.waitUntilReady(init);
    // Mounting over the folder leaves the watch on the folder beneath.
    await box.finish(
      init.entering([
        "sh",
        "-c",
        `cd ${box.dir}; mount -t tmpfs none volume; echo STOP 6 > volume/commands`,
      ]),
    );
    assert.equal(await init.exit(), 6);
  });
}

testOnce("files renamed into place all run", async (box) => {
  const init = watch(box);
  for (let i = 1; i <= 20; i++) {
    fs.renameSync(box.write("draft", `n${i}`), box.path("commands"));
    await init.waitFor(`'n${i}'`);
  }
  assert.equal(init.count("is unknown"), 20);
});

testOnce("a command reads the same however it was saved", async (box) => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const forms = [
    "stop 5",
    "  Stop\t5 \r\n",
    "\ufeffSTOP 5\r\n",
    "\r\rSTOP 5\r",
    utf16("\ufeffSTOP 5\r\n"),
    utf16("\ufeffSTOP 5\r\n").swap16(),
    utf16("STOP 5"),
  ];
  for (const form of forms) {
    box.write("commands", form);
    const init = watch(box);
    assert.deepEqual([await init.exit(), init.count("ignoring")], [5, 0]);
  }
});

testOnce("a folder that appears later, or again, is watched", async (box) => {
  const init = await box.serve({ ...simple("serve"), commandfile: "a/b/c/commands" });
  for (const word of ["ONE", "TWO"]) {
    box.write("a/b/c/commands", `${word}\n`);
    await init.waitFor(`'${word}'`);
    fs.rmSync(box.path("a"), { recursive: true });
  }
});

testOnce("a read-only file runs once for each change, with one warning", async (box) => {
  const init = watch(box, mounted("ro"));
  await init.waitFor("up");
  const changes = [["ONE\n", "a", "'ONE'", 1], ["TWO\n", "a", "'TWO'", 1], [
    "TWO\n",
    "w",
    "'TWO'",
    2,
  ], ["TWO\n", "w", "'TWO'", 3]];
  for (const [text, flag, line, times] of changes) {
    fs.writeFileSync(box.path("outside/file"), text, { flag });
    await init.waitFor(line, times);
  }
  box.write("outside/file", "STOP\n");
  assert.equal(await init.exit(), 0);
  assert.deepEqual(
    ["'ONE'", "'TWO'", "neither deleted nor emptied"].map((text) => init.count(text)),
    [1, 3, 1],
  );
});

testOnce("each bad line gets one warning that names it, and the rest still run", async (box) => {
  box.command(
    "FROB\nSUSPEND_TIMEOUTS x\nCONSOLE_LOGLEVEL\nACCESS_VIOLATION\nconstructor\n\x1b[2J\nSTOP 2",
  );
  const init = watch(box);
  assert.equal(await init.exit(), 2);
  assertInOrder(
    init.stderr,
    "'FROB'",
    "'SUSPEND_TIMEOUTS x'",
    "1 to 3600",
    "'CONSOLE_LOGLEVEL'",
    "enable_tests",
    "'constructor'",
    "'\\x1b[2J'",
  );
  assert.equal(init.count("ignoring"), 6);
});

const refused = {
  "a FIFO": "mkfifo commands",
  "a folder": "mkdir commands",
  "a link to a device": "ln -s /dev/zero commands",
  "a link to another file": "ln -s victim commands",
  "a file over 1 MiB": "yes STOP 9 | head -c 2000000 > draft; mv draft commands",
};

for (const [name, script] of Object.entries(refused)) {
  testOnce(`${name} is refused, and commands work once it is gone`, async (box) => {
    box.write("victim", "STOP 9\n");
    const init = watch(box);
    await sh(box, script);
    await init.waitFor("is refused");
    await sh(box, "rm -r commands; echo STOP 2 > commands");
    assert.deepEqual([await init.exit(), init.count("is refused"), box.read("victim")], [
      2,
      1,
      "STOP 9\n",
    ]);
  });
}

testOnce("a mounted device is refused", async (box) => {
  const init = watch(box, 'touch commands; mount --bind /dev/zero commands; exec "$@"');
  await init.waitFor("is refused: it is not a regular file");
  assert.equal(await init.stop(), 143);
});
