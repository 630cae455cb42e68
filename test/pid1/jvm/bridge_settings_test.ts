// What the application learns from the init: system properties and the configuration.

import assert from "node:assert/strict";
import { assertInOrder, launcher, listener, simple, test, testOnce } from "../../support/box.ts";
import { readOrEmpty } from "../../support/process.ts";
import { startTanuki, TANUKI } from "../../support/tanuki.ts";

const WITH_TANUKI = {
  "disable_console_input": "TRUE",
  "java.classpath.2": TANUKI.jar,
  "java.library.path.1": TANUKI.libraries,
};

/** What the application prints under Tanuki, and under the init. */
async function underBoth(box, properties) {
  box.conf({ ...properties, ...WITH_TANUKI });
  const printed = [];
  for (const start of [startTanuki, () => box.run(["wrapper.conf"])]) {
    const init = start(box);
    assert.equal(await init.exit(), 0);
    printed.push(init.stdout.match(/(?<=^jvm 1 +\| )(wrapper|set)\..*/gm));
  }
  return printed;
}

const variants = {
  "by default": {},
  "with settings": {
    "cpu.timeout": 7,
    "jvm.port.min": 33000,
    "jvm.port.max": 33999,
    "use_system_time": "TRUE",
    "disable_tests": "TRUE",
    "native_library": "wrapper",
    "listener.force_stop": "TRUE",
    "ignore_signals": "JAVA",
  },
};

for (const [name, settings] of Object.entries(variants)) {
  testOnce(`the JVM has the system properties that Tanuki gives, ${name}`, async (box) => {
    const printed = await underBoth(box, { ...simple("properties:wrapper."), ...settings });
    const [tanuki, ours] = printed.map((lines) =>
      lines.filter((line) => !line.startsWith("wrapper.init."))
        .map((line) => line.replace(/^(wrapper\.(key|port|pid|java\.pid)=)[\w-]+$/, "$1some"))
    );
    assert.ok(tanuki.includes("wrapper.java.pid=some"));
    assert.deepEqual(ours, tanuki);
  });
}

testOnce("getProperties has defaults and set. entries, as under Tanuki", async (box) => {
  const names = [
    "wrapper.ping.timeout",
    "wrapper.pausable",
    "wrapper.startup.timeout",
    "wrapper.unset",
  ]
    .concat("set.Foo", "set.default.Bar", "set.WRAPPER_OS");
  const [tanuki, ours] = await underBoth(box, {
    ...simple(...names.map((name) => `setting:${name}`)),
    "startup.timeout": 99,
    "set.Foo": "a",
    "set.default.Bar": "b",
  });
  assert.ok(tanuki.includes("wrapper.ping.timeout=30"));
  assert.deepEqual(ours, tanuki);
});

for (const [kind, application] of Object.entries({ simple, listener })) {
  test(`app.property reaches a ${kind} application, and not its command line`, async (box) => {
    const init = await box.serve({
      ...application("property:a", "property:b", "property:c", "property:d", "serve"),
      "app.property.1": "a=sécret = x",
      "app.property.2": "b=",
      "app.property.3": `c=${"y".repeat(200_000)}`,
      "app.property.5": "d=after a gap",
    });
    assertInOrder(init.stdout, "a=sécret = x\n", "b=\n", "c=yyy", "d=null");
    assert.equal(init.stdout.match(/y{3,}/g).join("").length, 200_000);
    const visible = ["cmdline", "environ"].map((file) =>
      readOrEmpty(`/proc/${init.jvmPid}/${file}`)
    );
    assert.doesNotMatch(visible.join(""), /^$|cret/);
  });
}

const badProperties = {
  "no value": [{ "app.property.1": "name" }, /is not name=value/],
  "a -D": [{ "app.property.1": "-Da=hunter2" }, /Leave out the -D/],
  "no bridge": [
    { "app.property.1": "a=hunter2", "init.bridge": "none" },
    /needs the built-in bridge/,
  ],
};

for (const [name, [properties, message]] of Object.entries(badProperties)) {
  testOnce(`check refuses an app.property with ${name}, and does not show it`, async (box) => {
    const check = box.run(["check", box.conf({ ...simple(), ...properties })]);
    assert.equal(await check.exit(), 1);
    assert.match(check.output, /wrapper\.conf:\d+: wrapper\.app\.property\.1: /);
    assert.match(check.output, message);
    assert.doesNotMatch(check.output, /hunter2/);
  });
}

const temporaryFolders = {
  "is ignored by default": [{}, [0, 1, 0]],
  "draws a warning without warn_silently": [{ "java.tmpdir.warn_silently": "FALSE" }, [0, 1, 1]],
  "ends the run if it is required": [{ "java.tmpdir.required": "TRUE" }, [1, 0, 1]],
  "is fine once it is writable": [
    { "java.tmpdir.required": "TRUE", "java.additional.2": "-Djava.io.tmpdir=." },
    [0, 1, 0],
  ],
};

for (const [name, [properties, expected]] of Object.entries(temporaryFolders)) {
  testOnce(`an unwritable java.io.tmpdir ${name}`, async (box) => {
    const init = box.start({
      ...simple("say:it ran"),
      "java.additional.2": "-Djava.io.tmpdir=gone",
      ...properties,
    });
    const code = await init.exit();
    assert.deepEqual(
      [code, init.count("it ran"), init.count("temporary directory: gone")],
      expected,
    );
    assert.equal(init.count("Launching"), 1);
  });
}

for (const [when, steps] of Object.entries({ "during": [], "after": ["await:go"] })) {
  testOnce(
    `ignoreMainExceptions lets the JVM outlive an exception ${when} the start`,
    async (box) => {
      const init = await box.serve({
        ...simple("serve", ...steps, "throw", "@hook", "say:hook"),
        "java.additional.2": `-D${launcher("Simple")}.ignoreMainExceptions=TRUE`,
        "java.additional.3": `-D${launcher("Simple")}.maxStartMainWait=${steps.length ? 0 : 3600}`,
      });
      await box.waitUntilReady(init);
      box.write("go");
      await init.waitFor("thrown on purpose");
      assert.deepEqual([(await box.status(init)).ready, init.count("hook")], [true, 0]);
      assert.deepEqual([await init.stop(), init.count("Launching")], [0, 1]);
    },
  );
}
