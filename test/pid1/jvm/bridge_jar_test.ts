// Where the JVM finds the bridge: for other users, class-data archives and security policies.

import assert from "node:assert/strict";
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { run } from "../../../scripts/build/tools.ts";
import {
  assertInOrder,
  BINARY,
  launcher,
  listener,
  main,
  simple,
  test,
  testOnce,
} from "../../support/box.ts";
import { IS_ROOT } from "../../support/process.ts";
import { TANUKI } from "../../support/tanuki.ts";

const OTHER_USER = "setpriv --reuid 4321 --regid 4321 --clear-groups";
const READ_ONLY = "for folder in /tmp /dev/shm; do mount --rbind $folder $folder; done && " +
  "for folder in /tmp /dev/shm /; do mount -o remount,bind,ro $folder || exit; done && " +
  '[ ! -w /tmp ] && exec "$@"';

/** The fixtures as a jar that any user can read. */
function applicationJar(box) {
  run(["jar", "cf", box.path("app.jar"), "-C", FIXTURES, "."]);
  return { "java.classpath.1": "app.jar" };
}

const classpathIn = (init) => init.stdout.match(/java\.class\.path=(.*)/)[1].split(":");

const launchers = {
  "changes user": `exec ${OTHER_USER} java "$@"`,
  "forks, and changes user": `${OTHER_USER} java "$@"; exit $?`,
  "drops every capability": 'exec setpriv --bounding-set -all --inh-caps -all java "$@"',
};

for (const [what, text] of Object.entries(launchers)) {
  test(`on a read-only root, a java.command that ${what} is supervised`, async (box) => {
    const init = await box.serve({
      ...simple("serve", "@hook", "sleep:300", "say:saved"),
      ...applicationJar(box),
      "java.command": box.write("java.sh", `#!/bin/sh\n${text}\n`, 0o755),
    }, { shell: READ_ONLY });
    await box.waitUntilReady(init);
    assert.deepEqual([await init.stop(), init.count("saved")], [0, 1]);
  }, { ignore: !IS_ROOT });
}

testOnce("the executable is the jar, and comes last", async (box) => {
  const binary = box.write("init", readFileSync(BINARY), 0o755);
  const init = box.spawn([binary, box.conf(simple("property:java.class.path"))]);
  assert.equal(await init.exit(), 0);
  assert.deepEqual(classpathIn(init), [FIXTURES, binary]);
});

testOnce(
  "where other users cannot read the executable, a copy serves and is removed",
  async (box) => {
    const binary = box.write("private/init", readFileSync(BINARY), 0o755);
    chmodSync(box.path("private"), 0o700);
    mkdirSync(box.path("tmp"), 0o755);
    box.conf({
      ...simple("property:java.class.path", "shell:stat -c %a tmp/* tmp/*/*"),
      ...applicationJar(box),
      "java.command": box.write("java.sh", `#!/bin/sh\n${launchers["changes user"]}\n`, 0o755),
    });
    const start = () =>
      box.spawn(["sh", "-c", 'umask 77; exec "$0" wrapper.conf', binary], {
        env: { TMPDIR: box.path("tmp") },
      });
    const init = start();
    assert.equal(await init.exit(), 0);
    assert.match(init.stdout, /app\.jar:.*tmp\/wrapper-init-[\w-]+\/wrapper\.jar\n.*755\n.*644\n/);
    assert.deepEqual(readdirSync(box.path("tmp")), []);

    // Whoever holds the usual name first must not get a say in what the JVM loads.
    const usual = classpathIn(init)[1];
    box.write("planted/wrapper.jar", "not the bridge");
    symlinkSync(box.path("planted"), usual.replace("/wrapper.jar", ""));
    const second = start();
    assert.equal(await second.exit(), 0);
    assert.notEqual(classpathIn(second)[1], usual);
    assert.equal(box.read("planted/wrapper.jar"), "not the bridge");
  },
  { ignore: !IS_ROOT },
);

test("the application can resolve, scan and compile against its classpath", async (box) => {
  box.write("Uses.java", "class Uses { org.tanukisoftware.wrapper.WrapperListener listener; }");
  const init = box.start(simple("scan"));
  assert.equal(await init.exit(), 0);
  assertInOrder(init.stdout, "zip file system: true", "resource: true", "compiler: 0");
});

const hidingPlaces = {
  "under another name": (box) => cpSync(TANUKI.jar, box.path("other.jar"), { dereference: true }),
  "named by a manifest": (box) => {
    const manifest = box.write("manifest", `Class-Path: gone.jar ${TANUKI.jar}\n`);
    run(["jar", "cfm", box.path("other.jar"), manifest]);
  },
  "named by an escaped URL in the manifest of a linked jar": (box) => {
    cpSync(TANUKI.jar, box.write("real/é #+/w.jar"), { dereference: true });
    const manifest = box.write("manifest", "Class-Path: %C3%a9%20%23+/w.jar\n");
    run(["jar", "cfm", box.path("real/app.jar"), manifest]);
    symlinkSync("real/app.jar", box.path("other.jar"));
  },
  "unpacked in a folder": (box) => {
    mkdirSync(box.path("other.jar"));
    run(["jar", "xf", TANUKI.jar], { cwd: box.path("other.jar") });
  },
};

for (const [where, hide] of Object.entries(hidingPlaces)) {
  testOnce(`the bridge goes just before Tanuki's classes, even ${where}`, async (box) => {
    hide(box);
    box.write("damaged.jar", "PK\x05\x06 and no more");
    const init = box.start({
      ...simple("property:java.class.path"),
      "java.classpath.2": "damaged.jar",
      "java.classpath.3": "other.jar",
    });
    assert.deepEqual([await init.exit(), init.count("WrapperManager:")], [0, 0]);
    assert.deepEqual(classpathIn(init).toSpliced(2, 1), [FIXTURES, "damaged.jar", "other.jar"]);
  });
}

const usingArchive = {
  "java.additional.2": "-XX:SharedArchiveFile=app.jsa",
  "java.additional.3": "-Xshare:on",
  "java.additional.4": "-Xlog:class+load",
};

test("a class-data archive made under the init serves the next run", async (box) => {
  const application = { ...simple("exit:0"), ...applicationJar(box) };
  const training = box.start({
    ...application,
    "java.additional.2": "-XX:ArchiveClassesAtExit=app.jsa",
  });
  assert.equal(await training.exit(), 0);
  const init = box.start({ ...application, ...usingArchive });
  assert.equal(await init.exit(), 0);
  assert.match(init.stdout, / Script source: shared objects/);
  assert.match(init.stdout, /wrapper\.Lifecycle source: shared objects/);
});

testOnce("a class-data archive made by plain java is used", async (box) => {
  const application = { ...simple("exit:0"), ...applicationJar(box) };
  run(["java", "-XX:ArchiveClassesAtExit=app.jsa", "-cp", "app.jar", "Script"], { cwd: box.dir });
  const init = box.start({ ...application, ...usingArchive });
  assert.equal(await init.exit(), 0);
  assert.match(init.stdout, / Script source: shared objects/);
});

const grant = (path, permission) =>
  `grant codeBase "file:${path}" { permission ${permission}; };\n`;
const ALL = "java.security.AllPermission";
const SECURED = {
  "java.additional.2": "-Djava.security.manager",
  "java.additional.3": "-Djava.security.policy=policy",
};

test("a policy that grants by path needs no line for the bridge", async (box) => {
  box.write("policy", grant(`${FIXTURES}/-`, ALL) + grant(TANUKI.jar, ALL));
  const init = await box.serve({
    ...simple("property:user.home", "serve", "@hook", "touch:saved"),
    ...SECURED,
  });
  assert.deepEqual([await init.stop(), box.exists("saved"), init.count("denied")], [0, true, 0]);
});

testOnce(
  "a listener with few rights starts and stops, and gains none from the bridge",
  async (box) => {
    box.write(
      "policy",
      grant(`${FIXTURES}/-`, 'org.tanukisoftware.wrapper.security.WrapperPermission "*"') +
        grant(`${FIXTURES}/-`, 'java.util.PropertyPermission "wrapper.jvmid", "read"'),
    );
    const init = await box.serve({ ...listener("serve", "@stop", "touch:escaped"), ...SECURED });
    assert.equal(await init.stop(), 0);
    assertInOrder(
      init.stdout,
      "callback start",
      "callback stop",
      'access denied ("java.io.FilePermission" "escaped"',
    );
  },
);

const SECURING = ["secure:policy", "property:user.home", "serve", "@hook", "touch:saved"];
const SCRIPT = ["java", "-XX:-UsePerfData", "-cp", FIXTURES, "Script"];
const securedScript = (box, words) =>
  box.write(
    "java.sh",
    `#!/bin/sh\nexec java -Djava.security.manager -Djava.security.policy=policy ${words}\n`,
    0o755,
  );
const UNANNOUNCED = {
  "an application installs": (box) => box.start(simple(...SECURING)),
  "a listener installs": (box) => box.start(listener(...SECURING)),
  "an application under --jvm installs": (box) => box.run(["--jvm", "--", ...SCRIPT, ...SECURING]),
  "a java.command script asks for": (box) =>
    box.start({ ...simple(...SECURING.slice(1)), "java.command": securedScript(box, '"$@"') }),
  "a script under --jvm takes from a variable": (box) =>
    box.run([
      "--jvm",
      "--",
      "sh",
      "-c",
      `exec java $OPTS "$@"`,
      "sh",
      ...SCRIPT.slice(1),
      ...SECURING.slice(1),
    ], {
      env: { OPTS: Object.values(SECURED).join(" ") },
    }),
  "a start script under --jvm asks for": (box) =>
    box.run([
      "--jvm",
      "--",
      securedScript(box, [...SCRIPT.slice(1), ...SECURING.slice(1)].join(" ")),
    ]),
};

for (const [who, start] of Object.entries(UNANNOUNCED)) {
  testOnce(`a security manager that ${who} works with the same policy`, async (box) => {
    box.write("policy", grant(`${FIXTURES}/-`, ALL));
    const init = start(box);
    await init.waitFor("serving");
    await box.waitUntilReady(init);
    assert.deepEqual([await init.stop(), box.exists("saved"), init.count("denied")], [0, true, 0]);
  });
}

testOnce("a security manager that an application installs still restricts it", async (box) => {
  box.write("policy", "");
  const init = box.start(simple("secure:policy", "touch:escaped"));
  assert.deepEqual([await init.exit(), box.exists("escaped")], [1, false]);
  assert.match(init.stdout, /access denied \("java\.io\.FilePermission" "escaped"/);
});

testOnce("the printed jar has Tanuki's module name", async (box) => {
  const jar = box.write("bridge.jar", (await box.finish([...box.init, "jar"])).bytes("stdout"));
  assert.match(run(["jar", "--describe-module", "--file", jar]), /^org\.tanukisoftware\.wrapper /m);
});

const moduleJars = {
  "wrapper": (box) =>
    cpSync(TANUKI.jar, box.write("mods/wrapper-3.5.51.jar"), { dereference: true }),
  "org.tanukisoftware.wrapper": (box) => {
    const descriptor = "module org.tanukisoftware.wrapper { exports org.tanukisoftware.wrapper; }";
    const jar = box.write("mods/wrapper.jar", readFileSync(TANUKI.jar));
    const patch = `--patch-module=org.tanukisoftware.wrapper=${jar}`;
    run(["javac", patch, "-d", box.path("named"), box.write("named/module-info.java", descriptor)]);
    run(["jar", "uf", jar, "-C", box.path("named"), "module-info.class"]);
  },
};

for (const [name, install] of Object.entries(moduleJars)) {
  testOnce(`the bridge stands in for the module ${name} on the module path`, async (box) => {
    install(box);
    const sources = [
      box.write("src/module-info.java", `module app { requires ${name}; exports p; }`),
      box.write(
        "src/p/Main.java",
        `package p; public class Main { public static void main(String[] args) {
          System.out.println(org.tanukisoftware.wrapper.WrapperManager.getBuildTime()); } }`,
      ),
    ];
    run(["javac", "-p", box.path("mods"), "-d", box.path("app"), ...sources]);
    const init = box.start({
      ...main(launcher("Simple"), "app/p.Main"),
      "java.module_path.1": "mods",
      "java.module_path.2": "app",
    });
    assert.equal(await init.exit(), 0);
    assert.deepEqual(init.stdout.match(/(?<=^jvm 1 +\| ).*/gm), ["wrapper-init"]);
  });
}
