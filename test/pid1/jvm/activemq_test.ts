import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { connect } from "node:net";
import { basename, dirname, resolve } from "node:path";
import { debian } from "../../../scripts/build/debian.ts";
import { assertInOrder, freePort, launcher, main, numbered, testOnce } from "../../support/box.ts";
import { until } from "../../support/process.ts";

const ROOT = debian({ name: "activemq", packages: ["activemq=5.17.2*"], dependencies: true });

/** Follows a path's links within the unpacked packages. What they lack, this machine has installed. */
function locate(path) {
  try {
    return locate(resolve(dirname(path), readlinkSync(ROOT + path)));
  } catch {
    return existsSync(ROOT + path) ? ROOT + path : path;
  }
}

/** Sends STOMP frames, and returns the answer once it holds `expected`. */
async function stomp(port, frames, expected) {
  const socket = connect(port, "127.0.0.1");
  let answer = "";
  socket.on("data", (chunk) => answer += chunk);
  socket.write(["CONNECT\n\n", ...frames, ""].join("\0"));
  await until(() => answer.includes(expected), expected);
  socket.end();
  return answer;
}

testOnce("Debian's ActiveMQ keeps a queued message across RESTART and TERM", async (box) => {
  mkdirSync(box.path("lib"));
  for (const folder of ["/usr/share/activemq/lib", "/usr/share/activemq/lib/optional"]) {
    for (const name of readdirSync(ROOT + folder).filter((name) => name.endsWith(".jar"))) {
      const jar = locate(`${folder}/${name}`);
      const link = box.path(`lib/${basename(name)}`);
      if (existsSync(jar) && !existsSync(link)) symlinkSync(jar, link);
    }
  }
  const port = await freePort();
  const start = () =>
    box.start({
      ...main(
        launcher("Simple"),
        "org.apache.activemq.console.Main",
        "start",
        `broker:(stomp://127.0.0.1:${port})?dataDirectory=data`,
      ),
      "java.classpath.1": locate("/usr/share/activemq/bin/activemq.jar"),
      ...numbered("java.additional", [
        `-Dactivemq.home=${box.dir}`,
        "-Dcom.sun.management.jmxremote",
      ]),
      "java.classpath.2": "conf",
    });
  box.write(
    "conf/log4j.properties",
    "log4j.rootLogger=INFO,out\nlog4j.appender.out=org.apache.log4j.ConsoleAppender\n" +
      "log4j.appender.out.layout=org.apache.log4j.SimpleLayout\n",
  );
  const send = (text) =>
    stomp(port, [`SEND\ndestination:/queue/q\npersistent:true\nreceipt:1\n\n${text}`], "RECEIPT");
  const STARTED = "Apache ActiveMQ .* started";

  const first = start();
  await first.waitFor(RegExp(STARTED));
  await send("before RESTART");
  box.command("RESTART");
  await first.waitFor(RegExp(STARTED), 2);
  await send("before TERM");
  assert.deepEqual([await first.stop(), first.count("is shutdown")], [0, 2]);

  const second = start();
  await second.waitFor(RegExp(STARTED));
  const received = await stomp(port, ["SUBSCRIBE\ndestination:/queue/q\n\n"], "before TERM");
  assertInOrder(received, "before RESTART", "before TERM");
  assert.equal(await second.stop(), 0);
});
