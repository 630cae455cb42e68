import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { connect } from "node:net";
import { assertInOrder, freePort, simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT, kill, until } from "../../support/process.ts";

test("each verb reaches the running init with no arguments", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    pausable: "TRUE",
    "java.additional.2": "-verbose:gc",
  });
  await box.waitUntilReady(init);
  assert.match(
    (await box.exec(init, "status")).stdout,
    /^init: STARTED, pid 1, .*\njvm 1: STARTED, pid \d+\nready\n$/,
  );
  const steps = {
    dump: "Full thread dump",
    gc: "System.gc()",
    restart: "jvm 2    | serving",
    pause: "Pausing",
    resume: "jvm 3    | serving",
  };
  for (const [verb, result] of Object.entries(steps)) {
    assert.equal((await box.exec(init, verb)).code, 0);
    await init.waitFor(result);
  }
  const [refused, bad] = [await box.exec(init, "resume"), await box.exec(init, "stop", "999")];
  assert.deepEqual([refused.code, bad.code], [1, 2]);
  assert.match(refused.stderr, /not paused/);
  await box.exec(init, "stop", "6");
  assert.equal(await init.exit(), 6);
});

testOnce("the client of a stop finishes before PID 1 takes it along", async (box) => {
  const init = box.run(["--", "sh", "-c", "echo up; exec sleep 1000"]);
  await init.waitFor("up");
  await box.waitUntilReady(init);
  assert.deepEqual([(await box.exec(init, "stop")).code, await init.exit()], [0, 0]);
});

test("health follows the ready trigger in each JVM, and the pings", async (box) => {
  const init = await box.serve({
    ...simple("serve", "await:go", "delete:go", "say:now open"),
    "init.ready.trigger": "now open",
    "ping.interval": 0.05,
    "ping.timeout": 0,
  });
  const health = async () =>
    (({ code, stdout }) => `${code} ${stdout}`)(await box.exec(init, "health"));
  for (const id of [1, 2]) {
    await init.waitFor(`jvm ${id}    | serving`);
    await until(async () => /^1 not ready: .*trigger/.test(await health()));
    box.write("go");
    await until(async () => await health() === "0 ready\n");
    if (id === 1) box.command("RESTART");
  }
  kill(init.jvmPid, "STOP");
  await until(async () => await health() === "1 not ready: the JVM does not answer pings\n");
});

test("health is 1 where no init runs, even if another container shares the network", async (box) => {
  await box.waitUntilReady(await box.serve(simple("serve")));
  const health = box.run(["health"]);
  assert.deepEqual([await health.exit(), health.stderr], [
    1,
    "wrapper-init: no init is running here.\n",
  ]);
});

testOnce("another user may not use the socket", async (box) => {
  const init = await box.serve(simple("serve"));
  copyFileSync(box.init[0], box.path("init"));
  const other = await box.finish(
    init.entering(["setpriv", "--reuid", "65534", box.path("init"), "stop"]),
  );
  assert.match(other.stderr, /Only the init's own user, or root/);
  assert.deepEqual([other.code, (await box.status(init)).jvmPid > 0, init.count("STOP")], [
    1,
    true,
    0,
  ]);
}, { ignore: !IS_ROOT });

test("outside a container, start detaches and stop waits for the end", async (box) => {
  box.conf({ ...simple("serve", "@hook", "sleep:200", "touch:saved"), logfile: "log" });
  const shell =
    `"$@" start wrapper.conf; "$@" start wrapper.conf; "$@" status wrapper.conf; "$@" stop; ls saved; "$@" status`;
  const session = box.run([], { shell });
  assert.equal(await session.exit(), 1);
  assertInOrder(session.stdout, "Started, with pid", "init: STARTED", "Shutting down", "saved");
  assertInOrder(session.stderr, "is already running", "no init is running");
  assert.match(box.read("log"), /serving/);
});

test("console runs in the foreground", async (box) => {
  assert.equal(await box.run(["console", box.conf(simple("exit:3"))]).exit(), 3);
});

async function withHttp(box, properties) {
  const port = await freePort();
  const init = await box.serve({
    ...simple("serve"),
    "init.http.port": port,
    "init.http.address": "127.0.0.1",
    ...properties,
  });
  const get = async (path, method = "GET") => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method });
    return `${response.status} ${await response.text()}`;
  };
  await until(async () => await get("/readyz") === "200 ok\n");
  return { init, get, port };
}

test("after TERM it reports not ready and keeps serving for stop_delay", async (box) => {
  const { init, get } = await withHttp(box, { "init.stop_delay": "3600.5" });
  init.signal("TERM");
  await init.waitFor("Draining for 3600.5 seconds.");
  assert.deepEqual([await get("/readyz"), await get("/livez?x")], ["503 draining\n", "200 ok\n"]);
  assert.ok(init.jvmPid);
  assert.equal(await init.stop("INT"), 0);
});

test("the HTTP endpoint is read-only, escapes its labels, and outlasts bad clients", async (box) => {
  const { init, get, port } = await withHttp(box, { name: 'a"b\\' });
  const clients = ["", "\0\0\n\n", "GET /".padEnd(100_000, "x"), ...Array(50).fill("GET /liv")]
    .map((text) => {
      const socket = connect(port, "127.0.0.1").on("error", () => {}).resume();
      socket.write(text);
      return socket;
    });
  box.command("RESTART");
  await init.waitFor("jvm 2    | serving");
  const metrics = await get("/metrics");
  assertInOrder(
    metrics,
    'name="a\\"b\\\\"} 1\n',
    "# TYPE wrapper_init_restarts_total counter\nwrapper_init_restarts_total 1\n",
  );
  for (const line of metrics.slice(4).trimEnd().split("\n")) {
    assert.match(line, /^(# (HELP|TYPE) .+|\w+(\{.*\})? [\d.]+)$/);
  }
  assert.deepEqual(
    [await get("/stop"), await get("/livez", "POST")].map((text) => text.slice(0, 3)),
    ["404", "405"],
  );
  for (const client of clients) client.destroy();
  const second = box.start({
    ...simple(),
    "init.http.port": port,
    "init.http.address": "127.0.0.1",
  });
  assert.deepEqual([await second.exit(), second.count("Launching")], [1, 0]);
  assert.match(second.stderr, /Cannot listen on 127\.0\.0\.1 port \d+: Address/);
});
