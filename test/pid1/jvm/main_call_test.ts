// How the bridge's launchers call a main method. From Java 18 on they do without reflection.

import assert from "node:assert/strict";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { javac } from "../../../scripts/build/tools.ts";
import { launcher, main, simple, testOnce } from "../../support/box.ts";

const QUICK = ["-XX:-UsePerfData", "-XX:TieredStopAtLevel=1"];
const MAIN = "public static void main(String[] a) throws Exception";
const ECHO = '{ System.out.println("got " + String.join("|", a)); }';
const SOURCES = {
  Plain: `class Plain { ${MAIN} ${ECHO} public static void größe(String[] a) ${ECHO} }`,
  Face: `interface Face { ${MAIN} ${ECHO} }`,
  Valued: `class Valued { public static int main(String[] a) { ${ECHO} return 1; } }`,
  Checked: `class Checked { ${MAIN} { throw new java.io.IOException("own"); } }`,
  Wrapping: `class Wrapping { ${MAIN} {
    throw new java.lang.reflect.InvocationTargetException(new Error(), "own"); } }`,
  Unlinked: `class Unlinked { ${MAIN} { ${ECHO} throw new LinkageError("own"); } }`,
};

function install(box) {
  const files = Object.entries(SOURCES).map(([name, source]) =>
    box.write(`${name}.java`, `public ${source}`)
  );
  javac(files, box.dir);
}

for (const [version, java] of [...runtimes()].filter(([version]) => version >= 18)) {
  const typed = (box, ...words) =>
    box.run(["--jvm", "wrapper.max_failed_invocations=1", "--", java, ...QUICK, ...words]);

  testOnce(`a public main method is called without reflection on Java ${version}`, async (box) => {
    install(box);
    const log = (name) => `-Xlog:class+load:file=${name}`;
    const inits = {
      typed: typed(box, log("typed"), "-cp", ".", "Plain", "a", "b"),
      simple: box.start({
        ...main(launcher("Simple"), "Plain/größe", "a", "b"),
        "java.command": java,
        "java.classpath.1": ".",
        "java.additional.2": log("simple"),
      }, { env: { LC_ALL: "C.UTF-8" } }),
    };
    for (const [name, init] of Object.entries(inits)) {
      assert.deepEqual([await init.exit(), init.count("got a|b")], [0, 1], name);
      const [before] = box.read(name).match(/^[^]*wrapper\.MainCaller /);
      assert.doesNotMatch(before, /DirectMethodHandleAccessor/);
    }
  });

  testOnce(`a main method ends as it does alone on Java ${version}`, async (box) => {
    install(box);
    const outcome = async (process) => [
      await process.exit(),
      process.stdout,
      process.stderr.match(/^Exception in thread.*\n.*/m)?.[0],
    ];
    for (const name of ["Face", "Checked", "Wrapping", "Unlinked"]) {
      const words = ["-cp", ".", name, "a"];
      const alone = await box.finish([java, ...QUICK, ...words]);
      assert.deepEqual(await outcome(typed(box, ...words)), await outcome(alone));
    }
  });

  testOnce(`WrapperSimpleApp calls a main with a result on Java ${version}`, async (box) => {
    install(box);
    const init = box.start({
      ...main(launcher("Simple"), "Valued", "a"),
      "java.command": java,
      "java.classpath.1": ".",
    });
    assert.deepEqual([await init.exit(), init.count("got a")], [0, 1]);
  });

  // Java 24 has no security manager.
  if (version >= 24) continue;
  testOnce(`a later security manager sees only the application on Java ${version}`, async (box) => {
    const start = () =>
      box.start({
        ...simple("secure:policy", "touch:made"),
        "java.command": java,
        "java.additional.2": "-Djava.security.manager=allow",
      });
    box.write("policy", "");
    assert.deepEqual([await start().exit(), box.exists("made")], [1, false]);
    const grant = "{ permission java.security.AllPermission; };";
    box.write("policy", `grant codeBase "file:${FIXTURES}/-" ${grant}`);
    assert.deepEqual([await start().exit(), box.exists("made")], [0, true]);
  });
}
