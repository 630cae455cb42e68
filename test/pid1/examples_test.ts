import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { debian } from "../../scripts/build/debian.ts";
import { javac, ROOT } from "../../scripts/build/tools.ts";
import { assertInOrder, freePort, test } from "../support/box.ts";

test("Debian's Tomcat starts through WrapperStartStopApp, serves a page, and stops on TERM", async (box) => {
  const home = `${debian("tomcat")}/usr/share/tomcat10`;
  const [http, shutdown] = [await freePort(), await freePort()];
  cpSync(`${home}/etc`, box.path("conf"), { recursive: true });
  box.write("webapps/ROOT/index.html", "It works.");
  box.write(
    "conf/server.xml",
    `<Server port="${shutdown}" shutdown="STOP"><Service name="s">
    <Connector address="127.0.0.1" port="${http}"/>
    <Engine name="e" defaultHost="localhost"><Host name="localhost" appBase="webapps"/></Engine>
  </Service></Server>`,
  );
  const init = box.run([`${ROOT}/examples/tomcat/wrapper.conf`], {
    env: { CATALINA_HOME: home, CATALINA_BASE: box.dir },
  });
  await box.waitUntilReady(init);
  assert.equal(await (await fetch(`http://127.0.0.1:${http}/`)).text(), "It works.");
  assert.deepEqual([await init.stop(), init.stderr], [0, ""]);
  assertInOrder(
    init.stdout,
    "TERM trapped",
    "Stopping service",
    "Destroying ProtocolHandler",
  );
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
