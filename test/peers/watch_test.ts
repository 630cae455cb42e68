// Commands and scripts give the same output and exit code under --watch as under tini.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { debian } from "../../scripts/build/debian.ts";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { runtimes } from "../../scripts/build/jdks.ts";
import { BINARY, testOnce } from "../support/box.ts";
import { guarded, privateTmp } from "../support/watch.ts";

const TINI = `${debian("inits")}/usr/bin/tini`;
const AWAIT_GO = "echo awaiting go; until [ -e go ]; do sleep 0.02 & wait $!; done";
const HOOKED = "java Patient hook await=go";
const ODD_WORDS = `'' 'a b' -- --watch wrapper.debug=TRUE '%PATH%' '$HOME' '"' $'\\xff\\n'`;

/** Sends each signal, and waits for the text that follows it. `go` lets the command go on. */
const send = (...steps) => async (init, box) => {
  for (const step of steps) {
    if (step === "go") box.write("go");
    else if (/^[A-Z12]+$/.test(step)) init.signal(step);
    else await init.waitFor(step);
  }
};

/**
 * `line` is what follows the init in bash, or `script` is the text of the command. `before` goes in
 * front of the init. Once the command prints "awaiting go", and its JVM is guarded, `act` is done.
 * `code` and `shows` make sure that the case does under tini what it is meant to.
 */
const WITHOUT_WAITING = {
  "no JVM, and odd arguments": { line: `printf '%s|' ${ODD_WORDS}`, shows: "|--watch|" },
  "an odd environment": {
    before: `env -i Z=1 'a b=c' EMPTY= RAW=$'\\xff' JAVA_OPTS=-Xmx1m`,
    line: "/usr/bin/env -0",
    shows: "a b=c",
  },
  "inherited descriptors": {
    line: `sh -c 'ls /proc/$$/fd; grep -h ^flags /proc/$$/fdinfo/[012]; cat <&7' 7<<< seven`,
    shows: "seven",
  },
  "streams that are files": {
    line: "sh -c 'out=$(readlink /proc/$$/fd/1); echo $out >&2' > out",
    shows: "/out\n",
  },
  "a process group, limits and a umask": {
    before: "prlimit --nofile=500:",
    line: `sh -c 'ulimit -n; umask; pwd; [ $(cut -d" " -f5 /proc/$$/stat) = $$ ] && echo leads'`,
    shows: "leads",
  },
  "a death by signal": { script: "kill -KILL $$", code: 137 },
  "a script that leaves a process behind": { script: "sleep 1000 & exit 4", code: 4 },
  "java -version": { line: "java -version", shows: "Runtime Environment" },
  "java with no arguments": { line: "java", code: 1, shows: "Usage" },
  "a missing main class": { line: "java Absent", code: 1, shows: "Absent" },
  "an unknown JVM option": { line: "java -XX:+Absent Patient", code: 1, shows: "Unrecognized" },
  "an uncaught error": { line: "java -Xmx16m Patient overflow", code: 1, shows: "OutOfMemory" },
  "a script that reads the first line of java -version": {
    script: `java -version 2>&1 | head -1 | cut -d'"' -f1`,
    shows: " version \n",
  },
  "a tool of the JDK": { line: "jar --version", shows: "jar " },
  "a JVM whose reader goes away": {
    script: "java -XX:+PrintFlagsFinal -version 2>&- | head -1",
    shows: "flags",
  },
};

const WITHOUT_A_JVM = {
  "a script that outlives TERM and INT": {
    script: `trap 'echo term' TERM; trap 'echo int' INT; ${AWAIT_GO}; exit 6`,
    act: send("TERM", "term", "INT", "int", "go"),
    code: 6,
  },
};

const WITH_A_GUARDED_JVM = {
  ...Object.fromEntries([...runtimes()].map(([version, java]) => [
    `Java ${version}, with odd arguments`,
    { line: `${java} -Dx='a b' Patient await=go ${ODD_WORDS} exit=3`, code: 3 },
  ])),
  "all that a JVM can see, and its input": {
    line: `java -Xmx32m Mirror ${ODD_WORDS} <<< $'typed \\xff'`,
    shows: "typed",
  },
  "the user's own option variables and argument file": {
    before: "env JAVA_TOOL_OPTIONS=-Da=1 JDK_JAVA_OPTIONS=-Db=2",
    script: "echo -Dc=3 Mirror > words; exec java @words",
    shows: "[-Da=1, -Db=2, -Dc=3]",
  },
  "a script with exec": { script: 'exec java Mirror "$0"', shows: "PPid:\t1\n" },
  "a script without exec": { script: "java Mirror; echo after $?; exit 9", code: 9 },
  "a cleared environment": { script: `env -i $(command -v java) -cp ${FIXTURES} Mirror` },
  "a JVM in a pipeline": { script: "echo piped | java Mirror 2>&1 | cat", shows: "piped" },
  "JVMs in a row": {
    script: "for step in one await=go three; do java Patient $step exit=2; echo $?; done",
    shows: "2\nthree\n2\n",
  },
  "a child JVM": {
    line: "java Patient launch=await=go",
    act: send("go", "serving", "TERM"),
    code: 143,
  },
  "a JVM that the script asks with jcmd": {
    script:
      `java Patient > log & jvm=$!; until grep -qs serving log; do sleep 0.02; done; ${AWAIT_GO}
      jcmd Patient VM.command_line | tail -n +2; kill $jvm; wait $jvm; cat log; rm log`,
    shows: "java_command: Patient",
  },
  "a JVM that halts on a full heap": {
    line: "java -Xmx16m -XX:+ExitOnOutOfMemoryError Patient await=go overflow",
    code: 3,
  },
  "TERM to a JVM": { line: HOOKED, act: send("TERM"), code: 143, shows: "hook ended" },
  "INT to a JVM": { line: HOOKED, act: send("INT"), code: 130, shows: "hook ended" },
  "HUP to a JVM": { line: HOOKED, act: send("HUP"), code: 129, shows: "hook ended" },
  "USR1 to a JVM": { line: HOOKED, act: send("WINCH", "USR1"), code: 138 },
  "more signals during a slow hook": {
    line: "java Patient hook=go 'awaiting go'",
    act: send("serving", "TERM", "hook began", "TERM", "INT", "INT", "go"),
    code: 143,
    shows: "hook ended",
  },
  "QUIT to a JVM": {
    script:
      "exec java Patient await=go exit=0 > >(grep --line-buffered -Eo '^(awaiting go|Full thread dump|JNI global)')",
    act: send("QUIT", "JNI global", "go"),
    shows: "Full thread dump",
  },
  "QUIT to a JVM with -Xrs": { line: "java -Xrs Patient await=go", act: send("QUIT"), code: 131 },
  "TERM to a script without exec": {
    script: "java Patient await=go; echo after",
    act: send("TERM"),
    code: 143,
  },
  "a trap that passes TERM on": {
    script: `trap 'echo trapped; kill $!' TERM; ${HOOKED} & wait $!; wait $!; echo $?`,
    act: send("TERM"),
    shows: "trapped\nhook began\nhook ended\n143\n",
  },
  "a trap that lets the JVM finish its work": {
    script: "trap 'echo draining' TERM; java Patient await=go exit=5 & wait $!; wait $!",
    act: send("TERM", "draining", "go"),
    code: 5,
  },
  "traps that reload": {
    script: `trap 'echo reload' HUP; trap 'echo rotate' USR2; trap 'echo quit' QUIT
      java Patient await=go exit=0 & until wait $!; do :; done`,
    act: send("HUP", "reload", "USR2", "rotate", "QUIT", "quit", "go"),
  },
};

async function outcome(box, argv, { before = "", line, script, act = send("go") }, whenWaiting) {
  rmSync(box.path("go"), { force: true });
  if (script) box.write("start.sh", `#!/bin/bash\n${script}\n`, 0o755);
  const shell = `${privateTmp(box)}; exec ${before} "$@" ${line ?? "./start.sh"}`;
  const init = box.spawn(["bash", "-c", shell, "bash", ...argv], { env: { CLASSPATH: FIXTURES } });
  if (whenWaiting) {
    await init.waitFor("awaiting go");
    await whenWaiting(init);
    await act(init, box);
  }
  const code = await init.exit();
  const [stdout, stderr] = ["stdout", "stderr"].map((name) => init.bytes(name).toString("latin1"));
  return { code, stdout, stderr };
}

for (const corpus of [WITHOUT_WAITING, WITHOUT_A_JVM, WITH_A_GUARDED_JVM]) {
  for (const [name, sample] of Object.entries(corpus)) {
    testOnce(`--watch is like tini for ${name}`, async (box) => {
      const goOn = corpus === WITHOUT_WAITING ? undefined : () => {};
      const attach = (init) => guarded(box, init, /go|Mirror|^Patient$/);
      const tini = await outcome(box, [TINI, "--"], sample, goOn);
      assert.equal(tini.code, sample.code ?? 0);
      assert.ok((tini.stdout + tini.stderr).includes(sample.shows ?? ""), sample.shows);
      const whenWaiting = corpus === WITH_A_GUARDED_JVM ? attach : goOn;
      assert.deepEqual(await outcome(box, [BINARY, "--watch", "--"], sample, whenWaiting), tini);
    });
  }
}
