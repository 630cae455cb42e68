// --jvm and wrapper.init.bridge=agent: the bridge in an application that knows nothing of it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { npmPackage } from "../../../scripts/build/cache.ts";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { javac, run } from "../../../scripts/build/tools.ts";
import { assertInOrder, plain, test, testOnce } from "../../support/box.ts";
import { readOrEmpty } from "../../support/process.ts";

const JAVA = ["java", "-XX:-UsePerfData"];
const SCRIPT = [...JAVA, "-cp", FIXTURES, "Script"];

function start(box, command, settings = {}, options = {}) {
  const properties = Object.entries({ "restart.delay": 0, ...settings })
    .map(([name, value]) => `wrapper.${name}=${value}`);
  return box.run(["--jvm", ...properties, "--", ...command], options);
}

function applicationJar(box, manifest = "") {
  const file = box.write("manifest", `Main-Class: Script\n${manifest}`);
  run(["jar", "cfm", box.path("app.jar"), file, "-C", FIXTURES, "."]);
  return "app.jar";
}

/** Script in a fat jar, under the loader of a real Spring Boot application. */
function springBootJar(box) {
  const real = `${npmPackage("@pivotal-tools/theia-spring-boot", "1.13.0")}/language-server`;
  const inner = box.write("fat/BOOT-INF/lib/inner.jar");
  run(["jar", "cf", inner, "-C", FIXTURES, "."]);
  const manifest = "Main-Class: org.springframework.boot.loader.JarLauncher\nStart-Class: Script\n";
  const contents = ["-C", real, "org", "-C", box.path("fat"), "."];
  run(["jar", "c0fm", box.path("boot.jar"), box.write("manifest", manifest), ...contents]);
  return "boot.jar";
}

const shell = (box, text) => [box.write("start.sh", `#!/bin/sh\n${text}\n`, 0o755)];

/** Each makes a command that goes on with Script's steps, and says whether that takes an agent. */
const COMMANDS = {
  "a main class": [() => SCRIPT, false],
  "a jar": [(box) => [...JAVA, "-jar", applicationJar(box)], false],
  "a Spring Boot jar": [(box) => [...JAVA, "-jar", springBootJar(box)], false],
  "a jar behind a start script's text": [(box) => {
    const jar = readFileSync(box.path(applicationJar(box)));
    return [
      ...JAVA,
      "-jar",
      box.write("both.jar", Uint8Array.from([...new TextEncoder().encode("#!/bin/sh\n"), ...jar])),
    ];
  }, false],
  "a jar whose manifest opens a package": [
    (box) => [...JAVA, "-jar", applicationJar(box, "Add-Opens: java.base/java.lang\n")],
    true,
  ],
  "an argument file": [(box) => [...JAVA, `@${box.write("args", `-cp ${FIXTURES} Script`)}`], true],
  "a script that ends in exec java": [(box) => shell(box, `exec ${SCRIPT.join(" ")} "$@"`), true],
  "a script that waits for java": [(box) => shell(box, `${SCRIPT.join(" ")} "$@"; exit $?`), true],
};

for (const [name, [command, isAgent]] of Object.entries(COMMANDS)) {
  const onBuilds = /^a jar$|exec/.test(name) ? test : testOnce;
  onBuilds(`--jvm finds a deadlock in ${name}, restarts it, and stops it cleanly`, async (box) => {
    const steps = ["deadlock", "@again", "thread-name", "serve", "@hook", "say:hook"];
    const init = start(box, [...command(box), ...steps], {
      "check.deadlock": "TRUE",
      "check.deadlock.interval": 0.1,
    });
    await init.waitFor("serving");
    const launch = ["cmdline", "environ"].map((file) =>
      readOrEmpty(`/proc/${init.jvmPid}/${file}`)
    );
    assert.equal(launch.join().includes("-javaagent"), isAgent);
    assert.equal(await init.stop(), 0);
    assert.match(init.output, /Found 2 deadlocked threads/);
    assertInOrder(init.stdout, "hook\n", "on main\nserving\nhook\n");
  });
}

testOnce("under --jvm, the application sees and does what it would alone", async (box) => {
  const properties = ["java.class.path", "sun.java.command", "typed"].map((name) =>
    `property:${name}`
  );
  const command = [
    ...JAVA,
    "-Dtyped=a b",
    "-jar",
    applicationJar(box),
    ...properties,
    "say:@é $x",
    "say:",
    "err:e",
    "throw",
  ];
  const [alone, init] = [await box.finish(command), start(box, command)];
  assert.deepEqual([await init.exit(), init.stdout], [1, alone.stdout]);
  assert.ok(init.stderr.startsWith(alone.stderr), init.stderr);
});

for (const [step, code] of [["say:done", 0], ["exit:3", 3]]) {
  for (const name of ["a main class", "a script that waits for java"]) {
    testOnce(`--jvm exits ${code} when ${name} ends with ${step}`, async (box) => {
      const init = start(box, [...COMMANDS[name][0](box), "say:once", step]);
      assert.deepEqual([await init.exit(), init.count("once"), init.count("JVM")], [code, 1, 0]);
    });
  }
}

testOnce("--jvm restarts a JVM that crashes or hangs", async (box) => {
  const crashing = start(box, [...SCRIPT, "halt:9", "@again", "exit:4"]);
  assert.equal(await crashing.exit(), 4);
  const hanging = start(box, [...SCRIPT, "hang", "serve", "@again", "exit:4"], {
    "ping.interval": 0.1,
    "ping.timeout": 0.5,
  });
  assert.equal(await hanging.exit(), 4);
  assert.match(hanging.output, /JVM appears hung/);
});

for (const last of ["exec", ""]) {
  testOnce(
    `a script's other JVMs are not taken for the application (${last || "no exec"})`,
    async (box) => {
      const java = SCRIPT.join(" ");
      const child = `'shell:${java} say:grandchild'`;
      const init = start(
        box,
        shell(
          box,
          `java -version; ${java} say:helper exit:2; ${java} halt:0\n${last} ${java} ${child} serve @hook say:hook`,
        ),
        { "ping.interval": 0.1, "jvm_exit.timeout": 5 },
      );
      await init.waitFor("serving");
      await box.waitUntilReady(init);
      assert.equal(await init.stop(), 0);
      assert.equal(init.stdout, "helper\ngrandchild\nserving\nhook\n");
    },
  );
}

testOnce(
  "a JVM that a script runs on the side gives way to the application, and runs on",
  async (box) => {
    const java = SCRIPT.join(" ");
    const side = `${java} touch:up await:go touch:survived &\nuntil [ -e up ]; do sleep 0.02; done`;
    const init = start(box, shell(box, `${side}\nexec ${java} serve @hook say:hook`));
    await init.waitFor("serving");
    box.write("go");
    await box.waitForFile("survived");
    assert.deepEqual([await init.stop(), init.stdout], [0, "serving\nhook\n"]);
  },
);

testOnce(
  "a script keeps its JAVA_TOOL_OPTIONS, and gets options with quotes whole",
  async (box) => {
    const command = [
      ...COMMANDS["a script that ends in exec java"][0](box),
      "property:a",
      "property:b",
    ];
    const init = start(box, command, { "java.additional.1": `-Db=it's "so" here` }, {
      env: { JAVA_TOOL_OPTIONS: "-Da=1" },
    });
    assert.deepEqual([await init.exit(), init.stdout], [0, `a=1\nb=it's "so" here\n`]);
  },
);

testOnce("a script's JVM gets the options that only the java program knows", async (box) => {
  box.write("more", "-Dc=3");
  const steps = ["property:a", "property:b", "property:c"];
  const options = "-server --add-opens java.base/java.io=ALL-UNNAMED -Da=1 @more -noverify";
  const command = [...COMMANDS["a script that ends in exec java"][0](box), ...steps];
  const init = start(box, command, { "init.java_opts": options }, {
    env: { JDK_JAVA_OPTIONS: "-Db=2" },
  });
  assert.deepEqual([await init.exit(), init.stdout], [0, "a=1\nb=2\nc=3\n"]);
});

testOnce("a classpath in java_opts counts for a typed main class", async (box) => {
  const init = start(box, [...JAVA, "Script", "say:found"], {
    "init.java_opts": `-cp ${FIXTURES}`,
  });
  assert.deepEqual([await init.exit(), init.output], [0, "found\n"]);
});

const LINGERING = {
  "waits for another process": ['trap "echo trapped; exit" TERM; JAVA & sleep 600 & wait', 1],
  "has become another program": ["JAVA & exec sleep 600", 0],
  "launches it again": ["while :; do JAVA; done", 0],
};

for (const [name, [text, traps]] of Object.entries(LINGERING)) {
  testOnce(`a script that outlives its stopped JVM and ${name} gets TERM`, async (box) => {
    const java = `${SCRIPT.join(" ")} serve @hook sleep:300 say:hook`;
    const init = start(box, shell(box, text.replace("JAVA", java)));
    await init.waitFor("serving");
    assert.equal(await init.stop(), 0);
    assert.deepEqual([init.count("hook\n"), init.count("trapped")], [1, traps]);
  });
}

for (const [behaviour, code] of [["chains", 0], ["6", 6]]) {
  testOnce(`an application's own TERM handler is called (${behaviour})`, async (box) => {
    const init = start(box, [...JAVA, "-cp", FIXTURES, "OwnTerm", behaviour]);
    await init.waitFor("serving");
    assert.deepEqual([await init.stop(), init.count("own handler")], [code, 1]);
  });
}

testOnce("--jvm runs a WrapperListener too", async (box) => {
  const init = start(box, [...JAVA, "-cp", FIXTURES, "Listener", "serve"]);
  await init.waitFor("serving");
  assert.deepEqual([await init.stop(), init.count("callback stop 0")], [0, 1]);
});

testOnce(
  "--jvm runs a module, a source file, and the newest runtime's main method",
  async (box) => {
    const hello =
      'public class Hi { public static void main(String[] a) { System.out.println("hi"); } }';
    const sources = [
      box.write("src/module-info.java", "module m {}"),
      box.write("src/p/Hi.java", `package p; ${hello}`),
    ];
    run(["javac", "-d", box.path("m"), ...sources]);
    const commands = [[...JAVA, "-p", "m", "-m", "m/p.Hi"], [...JAVA, box.write("Hi.java", hello)]];
    const [version, newest] = [...runtimes()].at(-1);
    if (version >= 25) {
      javac(
        [box.write("Bare.java", 'class Bare { void main() { System.out.println("hi"); } }')],
        box.dir,
      );
      commands.push([newest, "-XX:-UsePerfData", "Bare"]);
    }
    for (const command of commands) {
      const init = start(box, command);
      assert.deepEqual([await init.exit(), init.output], [0, "hi\n"]);
    }
  },
);

const mistakes = {
  "a missing main class": [[...JAVA, "Gone"], /Could not find or load main class Gone/],
  "a missing jar": [[...JAVA, "-jar", "gone.jar"], /Unable to access jarfile gone\.jar/],
  "no application": [["java", "-Xmx64m"], /names no application\. Add -jar FILE or a main class/],
  "a command that starts no JVM": [["false"], /must go on to run java.*leave out --jvm/],
};

for (const [name, [command, message]] of Object.entries(mistakes)) {
  testOnce(`--jvm explains ${name}`, async (box) => {
    const init = start(box, command, { max_failed_invocations: 1 });
    assert.equal(await init.exit(), 1);
    assert.match(init.output, message);
  });
}

test("bridge=agent gives a plain main class pings, hidden values and a clean stop", async (box) => {
  const init = await box.serve({
    ...plain("thread-name", "property:password", "hang", "serve", "@again", "say:back", "serve"),
    "init.bridge": "agent",
    "app.property.1": "password=hunter2",
    "app.parameter.backend": "TRUE",
    "ping.interval": 0.1,
    "ping.timeout": 1,
  });
  await init.waitFor("back");
  assert.doesNotMatch(readOrEmpty(`/proc/${init.jvmPid}/cmdline`), /^$|hunter2|thread-name/);
  assert.equal(await init.stop(), 0);
  assertInOrder(init.output, "on main", "password=hunter2", "JVM appears hung");
});
