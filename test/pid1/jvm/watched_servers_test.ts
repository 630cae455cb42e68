// Debian's servers under --watch: each is found behind its own script, frozen and restarted.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { debian } from "../../../scripts/build/debian.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { testOnce } from "../../support/box.ts";
import { IS_ROOT, kill, readOrEmpty, until } from "../../support/process.ts";
import { guarded, outerPid, watch } from "../../support/watch.ts";

const JAVA_HOME = dirname(dirname(runtimes().get(17)));
const START_PATIENCE_MS = 300_000;
/** A healthy server never comes near this timeout. */
const PINGS = { "ping.interval": 0.5, "ping.timeout": 8 };
const OWN_NETWORK = `set -- unshare -n sh -c 'ip link set lo up && exec "$@"' sh "$@";`;

/** Runs the command where the packages under `root` look installed, with the box's own etc on top. */
function install(box, root, command, env) {
  box.write("etc/hosts", `127.0.0.1 localhost ${Deno.hostname()}\n`);
  const layers = { "/usr/share": `${root}/usr/share`, "/etc": `${box.path("etc")}:${root}/etc` };
  const mounts = Object.entries(layers)
    .map(([folder, above]) => `mount -t overlay -o lowerdir=${above}:${folder} overlay ${folder};`);
  const setUp = `${mounts.join(" ")} ${OWN_NETWORK}`;
  const init = watch(box, command, PINGS, { setUp, env: { JAVA_HOME, ...env } });
  // As `docker exec` does, a client or a verb joins the network too.
  const entering = init.entering.bind(init);
  init.entering = (argv) => entering(["-n", ...argv]);
  return init;
}

/** `started` is what the server prints once it serves, and `use` gets the pid of its JVM. */
async function freezeAndRestart(box, init, { name, started, use }) {
  const serving = async (launches) => {
    const isOver = () => init.count(started) >= launches || init.code !== undefined;
    await until(isOver, `${started}`, START_PATIENCE_MS);
    await init.waitFor(started, launches);
    const { jvmPid, restarts } = await guarded(box, init, name);
    assert.equal(restarts, launches - 1);
    const pid = outerPid(init, jvmPid);
    await use(pid);
    return pid;
  };
  const frozen = await serving(1);
  const before = init.descendants.map(({ pid }) => pid);
  assert.equal(init.count(/Picked up|Full thread dump|unguarded/), 0);
  kill(frozen, "STOP");
  await init.waitFor("JVM appears hung");
  await serving(2);
  assert.deepEqual(init.descendants.filter(({ pid }) => before.includes(pid)), []);
}

async function assertServesPage(box, init) {
  const { stdout } = await box.finish(init.entering(["curl", "-sS", "http://127.0.0.1:8080/"]));
  assert.equal(stdout, "It works.");
}

const asRoot = { ignore: !IS_ROOT };

testOnce("Tomcat is found, and restarted through catalina.sh", async (box) => {
  const root = debian("tomcat");
  fs.cpSync(`${root}/usr/share/tomcat10/etc`, box.path("conf"), { recursive: true });
  box.write("webapps/ROOT/index.html", "It works.");
  const command = ["/usr/share/tomcat10/bin/catalina.sh", "run"];
  const init = install(box, root, command, { CATALINA_BASE: box.dir });
  await freezeAndRestart(box, init, {
    name: /catalina\.startup\.Bootstrap start/,
    started: "Server startup in",
    use: () => assertServesPage(box, init),
  });
  assert.equal(await init.stop(), 143);
}, asRoot);

testOnce("ActiveMQ is found behind `su -`, and restarted through its script", async (box) => {
  const root = debian({ name: "activemq", packages: ["activemq=5.17.2*"], dependencies: true });
  const uid = 4321;
  fs.mkdirSync(box.path("base"));
  fs.chownSync(box.path("base"), uid, uid);
  const account = `activemq:*:${uid}:${uid}::${box.path("base")}:/bin/sh\n`;
  box.write("etc/passwd", account + readOrEmpty("/etc/passwd"));
  const instance = "etc/activemq/instances-enabled/main";
  fs.cpSync(`${root}/etc/activemq/instances-available/main`, box.path(instance), {
    recursive: true,
  });
  box.write(`${instance}/options`, "ACTIVEMQ_OPTS=-Xmx128m\n");
  const broker = "broker:stomp://127.0.0.1:61613";
  box.write(
    `${instance}/log4j.properties`,
    "log4j.rootLogger=INFO,out\nlog4j.appender.out=org.apache.log4j.ConsoleAppender\n" +
      "log4j.appender.out.layout=org.apache.log4j.SimpleLayout\n",
  );
  const init = install(box, root, [box.share(`${root}/usr/bin/activemq`), "console", broker], {
    INSTANCE: "main",
    ACTIVEMQ_BASE: box.path("base"),
    ACTIVEMQ_CONF: `/${instance}`,
    ACTIVEMQ_PIDFILE: box.path("base/pid"),
  });
  const greet = "exec 3<> /dev/tcp/127.0.0.1/61613; printf 'CONNECT\\n\\n\\0' >&3; head -1 <&3";
  await freezeAndRestart(box, init, {
    name: /activemq\.jar start/,
    started: /Apache ActiveMQ .* started/,
    async use(pid) {
      assert.match(readOrEmpty(`/proc/${pid}/status`), RegExp(`^Uid:\t${uid}\t`, "m"));
      assert.ok(init.descendants.some(({ name }) => name === "su"));
      assert.equal((await box.finish(init.entering(["bash", "-c", greet]))).stdout, "CONNECTED\n");
    },
  });
  await init.stop();
  assert.equal(init.count("is shutdown"), 1);
}, asRoot);

testOnce(
  "Jetty with --exec is found below its launcher, and restarted through jetty.sh",
  async (box) => {
    const root = debian({ name: "jetty", packages: ["jetty9=9.4.*"], dependencies: true });
    box.write("start.ini", "--module=deploy,http\n--exec\n-Xmx64m\n");
    box.write("webapps/ROOT/index.html", "It works.");
    const init = install(box, root, ["/usr/share/jetty9/bin/jetty.sh", "run"], {
      JETTY_HOME: "/usr/share/jetty9",
      JETTY_BASE: box.dir,
      JETTY_RUN: box.dir,
    });
    await freezeAndRestart(box, init, {
      name: /XmlConfiguration/,
      started: /Server:main: Started/,
      async use() {
        assert.equal(init.descendants.filter(({ name }) => name === "java").length, 2);
        await assertServesPage(box, init);
      },
    });
    assert.equal(await init.stop(), 143);
  },
  asRoot,
);
