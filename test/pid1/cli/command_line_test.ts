// Which words are the init's, and which are the command's.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { test, testOnce } from "../../support/box.ts";

const SCRIPT = '#!/bin/sh\nprintf "%s|" "$@"\n';

async function outcome(box, args, options) {
  const init = box.run(args, options);
  return [await init.exit(), init.stdout];
}

async function report(box, ...args) {
  return JSON.parse((await outcome(box, ["check", "--json", ...args]))[1]);
}

test("a program needs no '--', and every word after it is its own", async (box) => {
  box.write("entry", SCRIPT, 0o755);
  const words = ["-h", "a=b", "--", "status", "--nonsense", ""];
  const printed = "-h|a=b|--|status|--nonsense||";
  for (const start of [["./entry"], ["entry"], ["printf", "%s|"], ["/usr/bin/printf", "%s|"]]) {
    assert.deepEqual(await outcome(box, [...start, ...words]), [0, printed]);
  }
  const own = ["console", "-ge3", "set.WORD=hi"];
  assert.deepEqual(await outcome(box, [...own, "sh", "-c", "echo $WORD; exit 3"]), [0, "hi\n"]);
});

testOnce("a folder does not hide a program, and a script may write properties", async (box) => {
  box.write("echo/file");
  assert.deepEqual(await outcome(box, ["echo", "hi"]), [0, "hi\n"]);
  box.write("entry", "#!/bin/sh\n# Sets up.\ncat <<END\nwrapper.debug=TRUE\nEND\n", 0o755);
  assert.deepEqual(await outcome(box, ["./entry"]), [0, "wrapper.debug=TRUE\n"]);
});

testOnce("a script stays one when a comment looks like a directive", async (box) => {
  for (const comment of ["#encoding=utf-8", "#include the defaults"]) {
    box.write("entry", `#!/bin/sh\n${comment}\nWORD=hi\necho $WORD\n`, 0o755);
    assert.deepEqual(await outcome(box, ["./entry"]), [0, "hi\n"], comment);
  }
});

testOnce("a program that may not be run gives 126, as it does after '--'", async (box) => {
  box.write("entry", SCRIPT);
  assert.deepEqual(await outcome(box, ["./entry"]), [126, ""]);
});

testOnce("a wrapper.conf stays one, whatever its mode, name or first line", async (box) => {
  const body = "wrapper.java.mainclass=Main\n";
  const files = {
    "executable": body,
    // A program of this name is on PATH.
    "echo": body,
    "banner": `#!!! Do not edit\nnote=1\n${body}`,
    "self-running": `#!/usr/bin/env wrapper-init\nnote=1\n${body}`,
    "shell-line": `#!/bin/sh\r\n\r\n# A comment\r\n${body}`,
    "including": "#!/bin/sh\n#include executable\n",
    "encoded": `#!/bin/sh\n#encoding=UTF-8\napp.note=1\n${body}`,
    "named.conf": `#!/bin/sh\nnote=1\n${body}`,
  };
  for (const [name, content] of Object.entries(files)) {
    box.write(name, content, 0o755);
    assert.deepEqual((await report(box, name)).main, ["Main"], name);
  }
});

testOnce("--jvm takes its command with or without '--'", async (box) => {
  copyFileSync(new URL("../../../build/wrapper.jar", import.meta.url), box.path("app.jar"));
  for (const dashes of [["--"], []]) {
    const { command } = await report(box, "--jvm", ...dashes, "java", "-jar", "app.jar", "--json");
    assert.match(command[0], /java$/);
    assert.equal(command.at(-1), "--json");
  }
});

testOnce("a command line that cannot be read gives 2 and names the word", async (box) => {
  box.write("wrapper.conf");
  const mistakes = [
    [["--nonsense", "true"], "Unknown option '--nonsense'"],
    [["-gx", "true"], "Unknown option '-x'"],
    [["--json=1"], "'--json' takes no value"],
    [["-e"], "'-e' needs a value"],
    [["-e", "--", "true"], "'--' is not an exit code"],
    [["no-such-program", "hi"], "'no-such-program' is neither"],
    [["wrapper.conf", "hi"], "'hi' is not name=value"],
    [["--jvm", "wrapper.conf"], "'wrapper.conf' is not a program"],
    [["--jvm"], "--jvm takes a command"],
  ];
  for (const [args, message] of mistakes) {
    const init = box.run(args);
    assert.equal(await init.exit(), 2);
    assert.ok(init.stderr.includes(message), init.stderr);
  }
});

testOnce("a configuration with errors exits with wrapper.exit_code.error", async (box) => {
  const args = ["wrapper.exit_code.error=9", "wrapper.shutdown.timeout=soon", "echo", "ran"];
  assert.deepEqual(await outcome(box, args), [9, ""]);
});

testOnce("--watch takes neither a configuration file nor --jvm", async (box) => {
  const said = async (...args) => (await box.finish([...box.init, "--watch", ...args])).stderr;
  assert.match(await said(box.conf({})), /--watch takes a command/);
  assert.match(await said("--jvm", "--", "true"), /exclude each other/);
});
