import assert from "node:assert/strict";
import { connect } from "node:net";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { javac, ROOT, run } from "../../../scripts/build/tools.ts";
import {
  assertInOrder,
  freePort,
  launcher,
  listener,
  main,
  simple,
  startStop,
  test,
  testOnce,
} from "../../support/box.ts";
import { kill, readOrEmpty } from "../../support/process.ts";
import { TANUKI } from "../../support/tanuki.ts";

test("WrapperJarApp follows the manifest's Class-Path", async (box) => {
  run(["jar", "cf", box.write("app/lib/script.jar"), "-C", FIXTURES, "Script.class"]);
  const manifest = box.write("manifest", "Main-Class: Script\nClass-Path: lib/script.jar\n");
  run(["jar", "cfm", box.write("app/app.jar"), manifest]);
  const init = box.start({
    ...main(launcher("Jar"), "app/app.jar", "exit:5"),
    "java.classpath.1": "",
  });
  assert.equal(await init.exit(), 5);
});

testOnce(
  "WrapperJarApp runs a launcher that finds its own jar and loads nested classes",
  async (box) => {
    javac([box.write(
      "Boot.java",
      `
    public class Boot {
      public static void main(String[] args) throws Exception {
        java.net.URL jar = Boot.class.getProtectionDomain().getCodeSource().getLocation();
        ClassLoader context = Thread.currentThread().getContextClassLoader();
        System.out.println("context " + (context == Boot.class.getClassLoader()));
        java.net.URL[] nested = {java.net.URI.create("jar:" + jar + "!/BOOT-INF/classes/").toURL()};
        new java.net.URLClassLoader(nested, context).loadClass("Script")
            .getMethod("main", String[].class).invoke(null, (Object) args);
      }
    }`,
    )], box.path("jar"));
    box.write("jar/BOOT-INF/classes/Script.class", Deno.readFileSync(`${FIXTURES}/Script.class`));
    run(["jar", "cfe", box.path("boot.jar"), "Boot", "-C", box.path("jar"), "."]);
    const init = box.start({
      ...main(launcher("Jar"), "boot.jar", "say:nested"),
      "java.classpath.1": "",
    });
    assert.equal(await init.exit(), 0);
    assertInOrder(init.stdout, "context true", "nested");
  },
);

const misuses = {
  "a missing jar": [main(launcher("Jar"), "gone.jar"), /Unable to open the jar file gone\.jar/],
  "a bad count": [
    main(launcher("StartStop"), "Script", "9", "Stopper"),
    /Parameter 2 must be a count/,
  ],
  "a bad flag": [startStop([], "MAYBE", []), /Parameter 4 must be TRUE or FALSE/],
};

for (const [name, [properties, message]] of Object.entries(misuses)) {
  testOnce(`a launcher explains ${name} and exits 1, with no restart`, async (box) => {
    const init = box.start(properties);
    assert.deepEqual([await init.exit(), init.count("Launching")], [1, 1]);
    assert.match(init.stdout, message);
  });
}

test("systemThreadCount lets a stop leave a thread behind", async (box) => {
  const init = await box.serve({
    ...startStop(["serve"], "TRUE", []),
    "java.additional.2": `-D${launcher("StartStop")}.systemThreadCount=2`,
    "shutdown.timeout": 0,
  });
  assert.equal(await init.stop(), 0);
});

test("a stop during WrapperStartStopApp's wait runs the stop class", async (box) => {
  const init = box.start({
    ...startStop(["say:waiting", "await:go"], "TRUE", ["touch:go"]),
    "java.additional.2": `-D${launcher("StartStop")}.maxStartMainWait=3600`,
  });
  await init.waitFor("waiting");
  assert.equal((await box.status(init)).jvmState, "STARTING");
  assert.deepEqual([await init.stop(), init.count("callback stop class")], [0, 1]);
});

test("a main method that never returns counts as started after maxStartMainWait", async (box) => {
  const init = box.start({
    ...simple("forever"),
    "java.additional.2": `-D${launcher("Simple")}.maxStartMainWait=1`,
    "java.statusfile": "state",
  });
  await box.waitForFile("state", "STARTED");
  assert.equal(await init.stop(), 0);
});

test("stop is called once when TERM, System.exit and stop all come together", async (box) => {
  const init = await box.serve(listener(
    ...[
      "thread:a",
      "thread:b",
      "serve",
      "@a",
      "awaitShutdown",
      "exit:0",
      "@b",
      "awaitShutdown",
      "stop:0",
    ],
    ...["@stop", "stop:0", "lock", "@hook", "stop:0"],
  ));
  assert.deepEqual([await init.stop(), init.count("callback stop")], [0, 1]);
  assert.equal(init.count("too late to lock"), 1);
});

test("signalStarting and signalStopping extend the timeouts", async (box) => {
  const init = await box.serve({
    ...listener(
      "serve",
      "@start",
      "starting:60000",
      "sleep:3500",
      "@stop",
      "stopping:60000",
      "sleep:1500",
    ),
    "startup.timeout": 3,
    "shutdown.timeout": 1,
  });
  assert.deepEqual([await init.stop(), init.stderr], [0, ""]);
});

test("signalStopped moves a stop that cannot return on to the exit timeout", async (box) => {
  const init = await box.serve({
    ...listener("serve", "@stop", "stopped:0", "forever"),
    "shutdown.timeout": 0,
    "jvm_exit.timeout": 0.1,
  });
  assert.equal(await init.stop(), 1);
  assert.match(init.stderr, /Timed out waiting for the JVM to terminate/);
});

test("the API tells of the process, the user and the properties, and logs", async (box) => {
  const init = await box.serve({
    ...simple(
      "facts",
      "setting:wrapper.my.Key",
      "property:wrapper.version",
      "log:1",
      "log:4",
      "dump",
      "serve",
    ),
    "my.Key": "a\tb=é",
    "console.format": "LPM",
    "java.pidfile": "pid",
  });
  await init.waitFor("Full thread dump");
  assertInOrder(
    init.stdout,
    "facts true 1 1 3.5.51 root 0 root /root\n",
    `pid ${box.read("pid")}`,
    "wrapper.my.Key=a\tb=é\n",
    "wrapper.version=3.5.51\n",
  );
  assert.match(
    init.stdout,
    /^WARN {3}\| jvm 1 {4}\| logged at 4\nWARN {3}\| jvm 1 {4}\| second line$/m,
  );
  assert.equal(init.count("logged at 1"), 0);
});

test("an event listener can consume a HUP, and hears pings", async (box) => {
  const init = await box.serve({
    ...simple("listen:consume", "listen:pings", "serve"),
    "ping.interval": 0.05,
  });
  init.signal("HUP");
  await init.waitFor("WRAPPER_CTRL_HUP_EVENT, consumed=true");
  await init.waitFor("WrapperPingEvent", init.count("WrapperPingEvent") + 2);
  assert.equal((await box.status(init)).ready, true);
});

test("WrapperActionServer runs enabled and custom actions, and no others", async (box) => {
  const port = await freePort();
  const init = await box.serve({
    ...simple(`actions:${port}`, "serve"),
    "max_failed_invocations": 9,
  });
  const steps = [
    ["G"],
    ["x", "custom action"],
    ["D", "Full thread dump"],
    ["R", "jvm 2    | serving"],
    ["U", "jvm 3    | serving"],
    ["S"],
  ];
  for (const [command, result] of steps) {
    await new Promise((resolve) =>
      connect(port, "127.0.0.1").on("error", () => {}).on("close", resolve).resume().end(command)
    );
    if (result) await init.waitFor(result);
  }
  assert.deepEqual([await init.exit(), init.count("hung")], [0, 0]);
});

for (const [kind, app] of Object.entries({ simple, listener })) {
  test(`parameter.backend keeps a ${kind} application's arguments off the command line`, async (box) => {
    const init = await box.serve({
      ...app("say:sécret", "serve"),
      "app.parameter.backend": "TRUE",
    });
    assert.equal(init.count("| sécret"), 1);
    assert.doesNotMatch(readOrEmpty(`/proc/${init.jvmPid}/cmdline`), /^$|cret/);
  });
}

test("the built-in bridge shadows a wrapper.jar, and loads no JMX and no library", async (box) => {
  const init = box.start({
    ...main(launcher("Simple"), "NoSuchClass"),
    "java.classpath.1": TANUKI.jar,
    "java.additional.2": "-verbose:class",
  });
  assert.equal(await init.exit(), 1);
  assert.match(init.stdout, /wrapper\.Lifecycle .*wrapper-init/);
  assert.doesNotMatch(init.stdout, /\.management\.|share\/java\/wrapper/);
});

test("the printed jar works as the application's own", async (box) => {
  box.write("own.jar", (await box.finish([...box.init, "jar"])).bytes("stdout"));
  const init = box.start({
    ...listener("stop:3"),
    "jarfile": "own.jar",
    "init.bridge": "classpath",
  });
  assert.equal(await init.exit(), 3);
});

testOnce("with no init, WrapperManager.start calls the listener directly", async (box) => {
  const classpath = `${ROOT}/build/wrapper.jar:${FIXTURES}`;
  const java = box.spawn([
    "java",
    "-cp",
    classpath,
    "Listener",
    "facts",
    "serve",
    "@control",
    "stop:6",
  ], { pid1: false });
  await java.waitFor("serving");
  kill(java.pid, "TERM");
  assert.equal(await java.exit(), 6);
  assertInOrder(
    java.stdout,
    "callback start",
    "facts false 1 0",
    "callback control 204",
    "callback stop 6",
  );
});
