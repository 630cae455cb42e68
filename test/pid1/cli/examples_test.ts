import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { debian } from "../../../scripts/build/debian.ts";
import { javac, ROOT } from "../../../scripts/build/tools.ts";
import { assertInOrder, freePort, test } from "../../support/box.ts";

/** Starts the example's Tomcat, has it serve a page, and stops it. */
async function serveWithTomcat(box, overrides = []) {
  const home = `${debian("tomcat")}/usr/share/tomcat10`;
  const http = await freePort();
  cpSync(`${home}/etc`, box.path("conf"), { recursive: true });
  box.write("webapps/ROOT/index.html", "It works.");
  box.write(
    "conf/server.xml",
    `<Server port="${await freePort()}" shutdown="STOP"><Service name="s">
    <Connector address="127.0.0.1" port="${http}"/>
    <Engine name="e" defaultHost="localhost"><Host name="localhost" appBase="webapps"/></Engine>
  </Service></Server>`,
  );
  const init = box.run([`${ROOT}/examples/tomcat/wrapper.conf`, ...overrides], {
    env: { CATALINA_HOME: home, CATALINA_BASE: box.dir },
  });
  await box.waitUntilReady(init);
  assert.equal(await (await fetch(`http://127.0.0.1:${http}/`)).text(), "It works.");
  assert.deepEqual([await init.stop(), init.stderr], [0, ""]);
  assertInOrder(init.stdout, "TERM trapped", "Stopping service", "Destroying ProtocolHandler");
  return init.stdout;
}

test("Debian's Tomcat starts through WrapperStartStopApp, serves a page, and stops on TERM", async (box) => {
  await serveWithTomcat(box);
});

test("Tomcat serves under its security manager, with a policy that does not name the bridge", async (box) => {
  const root = realpathSync(debian("tomcat"));
  const folder = `${root}/etc/tomcat10/policy.d`;
  const policy = readdirSync(folder).sort().map((name) =>
    readFileSync(`${folder}/${name}`, "utf8")
  );
  // Debian's policy grants by the path at which the package is installed.
  box.write("policy", policy.join("\n").replaceAll("file:/usr/share/", `file:${root}/usr/share/`));
  const output = await serveWithTomcat(box, [
    "wrapper.java.additional.3=-Djava.security.manager",
    `wrapper.java.additional.4=-Djava.security.policy==${box.path("policy")}`,
  ]);
  assert.match(output, /Security Manager/);
  assert.doesNotMatch(output, /AccessControlException/);
});

test("the listener example compiles against the printed jar, and runs", async (box) => {
  cpSync(`${ROOT}/examples/listener`, box.dir, { recursive: true });
  const jar = box.write("wrapper.jar", (await box.finish([...box.init, "jar"])).bytes("stdout"));
  javac([box.path("Counter.java")], box.path("classes"), ["-cp", jar]);
  const init = box.run(["wrapper.conf"]);
  await init.waitFor("Counting, in JVM 1.");
  init.signal("HUP");
  await init.waitFor("Counting from 0 again.");
  assert.deepEqual([await init.stop(), init.count("Counted to")], [0, 1]);
});
