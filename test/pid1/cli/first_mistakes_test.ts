// What a newcomer types first.

import assert from "node:assert/strict";
import { run } from "../../../scripts/build/tools.ts";
import { testOnce } from "../../support/box.ts";

testOnce("java's arguments without java get the command that was meant", async (box) => {
  run(["jar", "cf", box.path("app.jar"), box.write("empty")]);
  const meant = {
    "app.jar": "-jar app.jar",
    "missing.war": "-jar missing.war",
    "check app.jar": "-jar app.jar",
    "app.jar serve --port 80": "-jar app.jar serve --port 80",
    "--jvm app.jar": "-jar app.jar",
    "--jvm -- app.jar": "-jar app.jar",
    "-jar app.jar": "-jar app.jar",
    "--jvm -jar app.jar": "-jar app.jar",
    "--jvm -- -jar app.jar": "-jar app.jar",
    "--jvm wrapper.debug=TRUE -Xmx1g -Dkey=secret -jar app.jar": "-Xmx1g -Dkey=... -jar app.jar",
    "--jvm -cp lib Main": "-cp lib Main",
    "Main.class": "Main",
    "Main.java": "Main.java",
  };
  for (const [typed, words] of Object.entries(meant)) {
    const init = box.run(typed.split(" "));
    assert.equal(await init.exit(), 2, typed);
    assert.ok(init.stderr.endsWith(`Run: wrapper-init --jvm -- java ${words}\n`), init.stderr);
  }
  const misspelt = box.run(["--jvn", "java", "-jar", "app.jar"]);
  assert.equal(await misspelt.exit(), 2);
  assert.match(misspelt.stderr, /Unknown option '--jvn'/);
});

testOnce("help and version need no dashes, unless a program has that name", async (box) => {
  const outcome = async (word) => {
    const init = box.run([word]);
    return [await init.exit(), init.stdout];
  };
  for (const word of ["help", "version"]) {
    const expected = await outcome(`--${word}`);
    assert.deepEqual([await outcome(word), await outcome(`-${word}`)], [expected, expected]);
    box.write(word, "#!/bin/sh\necho mine\n", 0o755);
    assert.deepEqual(await outcome(word), [0, "mine\n"]);
  }
});
