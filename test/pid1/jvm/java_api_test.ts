import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { FIXTURES, tanuki } from "../../../scripts/build/fixtures.ts";
import { run } from "../../../scripts/build/tools.ts";
import { assertInOrder, launcher, main, simple, test, testOnce } from "../../support/box.ts";

const app = (...parameters) => main(launcher("Simple"), ...parameters);
const BEAN = "org.tanukisoftware.wrapper:type=WrapperManager";
const MBEAN_OPTION = "-Dorg.tanukisoftware.wrapper.WrapperManager.mbean";

async function shown(init) {
  assert.equal(await init.exit(), 0);
  return init.stdout.match(/(?<=@).*/g);
}

test("exec gives a child its streams, words, folder, variables and group", async (box) => {
  box.write("tool", 'echo "tool $1"\n', 0o755);
  box.write("sub/keep");
  assert.deepEqual(await shown(box.start(app("Children", "basics"))), [
    "running IllegalThreadStateException",
    "leads true",
    "streams hello oops",
    "ended 7 7 false",
    'words [a  b][$HOME;]["][][--help]',
    "local tool x",
    "folder sub",
    "added 1 C.UTF-8",
    "only ONLY=2",
    "joins true",
    "pipe 141",
    "large 3000000",
    "missing IOException",
    "empty IllegalArgumentException",
    "none IndexOutOfBoundsException",
  ]);
});

test("a child's output ends with the child, unless it is to wait for grandchildren", async (box) => {
  const init = box.start(app("Children", "streams"));
  assert.deepEqual(await shown(init), ["closes child", "lasts child|grandchild"]);
});

test("destroy asks first, keeps the last output, and kills the whole group", async (box) => {
  const init = box.start(app("Children", "destroy"));
  assert.deepEqual(await shown(init), ["soft 3 bye", "soft 3 bye", "group 143 false", "hard 137"]);
});

test("a crash ends the JVM's children, but not the detached ones or their groups", async (box) => {
  const init = box.start({
    ...app("Children", "crash"),
    "child.status.loglevel": "STATUS",
    "child.count.interval": 0.1,
    "jvm_cleanup.timeout": 2,
  });
  assert.deepEqual(await shown(init), ["attached false", "detached true", "daemon true"]);
  const pid = box.read("attached").trim();
  assertInOrder(
    init.stdout,
    `${pid} has started.`,
    `${pid} is being stopped.`,
    "Waiting for 1 child process.",
  );
});

testOnce("exec also works with no init", async (box) => {
  const jar = box.write("wrapper.jar", (await box.finish([...box.init, "jar"])).bytes("stdout"));
  const alone = box.spawn(["java", "-cp", `${jar}:${FIXTURES}`, "Children", "basics"]);
  assert.deepEqual((await shown(alone)).slice(2, 4), ["streams hello oops", "ended 7 7 false"]);
});

test("the MBean appears once the application uses JMX", async (box) => {
  const init = box.start({ ...app("Beans", "1"), "ping.interval": 0.1 });
  assert.equal(await init.exit(), 41);
  assertInOrder(init.stdout, `[${BEAN}]`);
});

test("with JMX among the options the MBeans are there from the start, unless turned off", async (box) => {
  const start = (count, option) =>
    box.start({
      ...app("Beans", count),
      "java.additional.1": "-Dcom.sun.management.jmxremote",
      "java.additional.2": option,
    });
  const both = start("2", `${MBEAN_OPTION}.testing=true`);
  assert.equal(await both.exit(), 41);
  assertInOrder(both.stdout, "at first 2", `[${BEAN}, ${BEAN}Testing]`);
  const none = start("0", `${MBEAN_OPTION}=false`);
  assert.equal(await none.exit(), 0);
  assertInOrder(none.stdout, "at first 0", "[]");
});

testOnce("an application without JMX gets no MBean server", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    "java.additional.2": "-Xlog:class+load:file=loaded",
    "ping.interval": 0.1,
  });
  await box.waitForFile("loaded", "javax.management.MBeanServerFactory ");
  assert.equal(await init.stop(), 0);
  assert.doesNotMatch(box.read("loaded"), /JmxMBeanServer|ManagementFactory/);
});

testOnce("grants add up, and cover the names and ranges that they list", async (box) => {
  assert.deepEqual(await shown(box.start(app("Guarded", "grants"))), [
    " events: [true, false]",
    " services: [true, false, false]",
    " user events: [true, false, false]",
    " tests: [true, false]",
  ]);
});

test("under a policy, a call needs its own permission and no other", async (box) => {
  const permission = "permission org.tanukisoftware.wrapper.security.WrapperPermission";
  box.write(
    "policy",
    `grant codeBase "file:${FIXTURES}/" { ${permission} "getUser"; ${permission} "stop";
      permission java.io.FilePermission "/bin/true", "execute"; };`,
  );
  const init = box.start({
    ...app("Confined"),
    "java.additional.2": "-Djava.security.manager",
    "java.additional.3": "-Djava.security.policy=policy",
  });
  assert.equal(await init.exit(), 6);
  assertInOrder(init.stdout, "user true in JVM 1", "exec 0", "exec refused", "restart refused");
});

test("the whole API loads beside a signed wrapper.jar", async (box) => {
  const jar = box.path("signed.jar");
  copyFileSync(tanuki().jar, jar);
  const store = ["-keystore", box.path("keys"), "-storepass", "for-the-test"];
  run(["keytool", "-genkeypair", "-alias", "a", "-keyalg", "EC", "-dname", "CN=a", ...store]);
  run(["jarsigner", ...store, jar, "a"]);
  for (const parameters of [["Guarded"], ["Children", "streams"]]) {
    const init = box.start({ ...app(...parameters), "java.classpath.2": jar });
    assert.doesNotMatch((await shown(init)).join(), /signer|Error|SecurityException/);
  }
});
