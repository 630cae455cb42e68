import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { procField } from "../../../scripts/build/observe.ts";
import { assertInOrder, freePort, simple, test, testOnce } from "../../support/box.ts";
import { until } from "../../support/process.ts";

const SLEEPER = ["--", "sh", "-c", "echo up; exec sleep 1000"];
const OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";

function probe(settings, n = 1) {
  return Object.entries({ interval: 0.02, ...settings })
    .map(([name, value]) => `wrapper.init.probe.${n}.${name}=${value}`);
}

/** A server whose `answer` the test changes as it goes. */
async function withEndpoint(answer, body, host = "127.0.0.1") {
  const sockets = new Set();
  const endpoint = { answer, requests: [] };
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    socket.once("data", (request) => {
      endpoint.requests.push(String(request));
      if (typeof endpoint.answer === "string") socket.end(endpoint.answer);
      else endpoint.answer(socket);
    });
  });
  await new Promise((resolve) => server.listen(0, host, resolve));
  endpoint.port = server.address().port;
  endpoint.close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  await body(endpoint).finally(endpoint.close);
}

async function untilProbe(box, init, isMet) {
  await init.waitFor("up");
  return await until(async () => {
    const status = await box.status(init);
    return status.probes && isMet(status.probes[0]) && status;
  });
}

test("an HTTP probe feeds health, /readyz, the status and the metrics", (box) =>
  withEndpoint("HTTP/1.1 503 Not Yet\r\n\r\n", async (endpoint) => {
    const port = await freePort();
    const get = async (path) => await (await fetch(`http://127.0.0.1:${port}${path}`)).text();
    const init = box.run([
      ...probe({ url: `http://localhost:${endpoint.port}/a b/é?c=1`, threshold: 2 }),
      `wrapper.init.http.port=${port}`,
      "wrapper.init.http.address=127.0.0.1",
      "wrapper.startup.timeout=0",
      ...SLEEPER,
    ]);
    await until(() => endpoint.requests.length > 4);
    const starting = await untilProbe(box, init, ({ error }) => error);
    assert.deepEqual([starting.reason, starting.probes[0].failuresTotal], [
      "probe 1 has not passed yet: The status was 503.",
      0,
    ]);
    assertInOrder(
      endpoint.requests[0],
      "GET /a%20b/%c3%a9?c=1 HTTP/1.1\r\n",
      `Host: localhost:${endpoint.port}\r\n`,
    );

    endpoint.answer = "HTTP/1.1 103 Early Hints\r\nLink: x\r\n\r\nHTTP/1.0 302 Found\r\n\r\n";
    await box.waitUntilReady(init);
    assert.match(await get("/metrics"), /^wrapper_init_probe_up\{probe="1"\} 1$/m);

    endpoint.answer = "HTTP/1.1 500 Oops\r\n\r\n";
    await init.waitFor("Probe 1 failed 2 times in a row.  The status was 500.");
    const health = await box.exec(init, "health");
    assert.deepEqual([health.code, health.stdout, await get("/readyz"), await get("/livez")], [
      1,
      "not ready: probe 1 fails: The status was 500.\n",
      "probe 1 fails: The status was 500.\n",
      "ok\n",
    ]);
    assert.match(await get("/metrics"), /_up\{probe="1"\} 0\n[^]*_total\{probe="1"\} [1-9]/);

    endpoint.answer = OK;
    await box.waitUntilReady(init);
    assert.deepEqual([init.count("failed"), (await box.status(init)).restarts], [1, 0]);
  }));

test("a TCP probe that fails restarts the JVM, and starts afresh with the next", (box) =>
  withEndpoint(OK, async (endpoint) => {
    const init = await box.serve(simple("serve"), {
      args: probe({ url: `tcp://[::1]:${endpoint.port}`, action: "RESTART" }, 7),
    });
    await box.waitUntilReady(init);
    endpoint.close();
    await init.waitFor("jvm 2    | serving");
    assertInOrder(init.output, "Probe 7 failed 3 times", "refused", "Probe 7 failed.  Restarting");
    const { reason, probes } = await until(async () => {
      const status = await box.status(init);
      return status.jvmState === "STARTED" && status.probes[0].error && status;
    });
    assert.match(reason, /^probe 7 has not passed yet: Cannot connect to ::1/);
    assert.deepEqual([probes[0].failures, probes[0].failuresTotal], [0, 3]);
  }, "::1"));

test("a probe that never passes fails once the startup timeout is over", async (box) => {
  const init = box.run([
    ...probe({ "command.argv.1": "false", action: "SHUTDOWN" }),
    "wrapper.startup.timeout=0.2",
    ...SLEEPER,
  ]);
  assert.equal(await init.exit(), 1);
  assert.match(
    init.stderr,
    /Probe 1 failed 3 times in a row\. {2}The command exited with code 1\./,
  );
});

test("a command probe gets its arguments as typed, and is killed at its timeout", async (box) => {
  box.write("check", '#!/bin/sh\necho noise\ntest -e "$1" || sleep 999\n', 0o755);
  box.write("a; $b");
  const settings = { "command.argv.1": "./check", "command.argv.2": "a; $b" };
  const init = box.run([...probe({ ...settings, timeout: 0.3, threshold: 1 }), ...SLEEPER]);
  await untilProbe(box, init, ({ passing }) => passing);
  rmSync(box.path("a; $b"));
  await untilProbe(box, init, ({ failures }) => failures > 3);
  assert.match(init.stderr, /Probe 1 failed\. {2}There was no answer within 0\.3 s\./);
  box.write("a; $b");
  await box.waitUntilReady(init);
  await until(() => init.descendants.filter(({ name }) => name === "sleep").length === 1);
  assert.deepEqual([await init.stop(), init.count("noise")], [143, 0]);
});

test("a probe whose program is missing says so", async (box) => {
  const init = box.run([...probe({ "command.argv.1": "no-such-program" }), ...SLEEPER]);
  const { reason } = await untilProbe(box, init, ({ error }) => error);
  assert.match(reason, /Cannot run 'no-such-program': No such file/);
});

function endlessly(start, filling) {
  return (socket) => {
    const block = filling.repeat(4096);
    const pour = () => socket.write(block, (error) => error || setTimeout(pour));
    socket.write(start, pour);
  };
}

testOnce(
  "hung, endless and broken answers end each try, and leak nothing",
  (box) =>
    withEndpoint(OK, async (endpoint) => {
      const url = `http://127.0.0.1:${endpoint.port}`;
      const init = box.run([...probe({ url, timeout: 0.5, threshold: 1 }), ...SLEEPER]);
      const answers = [
        [OK, null],
        [() => {}, "There was no answer within 0.5 s."],
        [endlessly(OK, "body"), null],
        [endlessly("", "junk"), "The answer is not HTTP."],
        [(socket) => socket.write(OK), null],
        [endlessly("", "HTTP/1.1 100 Continue\r\n\r\n"), "The answer is not HTTP."],
        ["", "The connection was closed with no answer."],
      ];
      for (const [answer, expected] of answers) {
        endpoint.answer = answer;
        await untilProbe(
          box,
          init,
          ({ error, passing }) => error === expected && passing === !error,
        );
      }
      const usage = () => ({
        memory: procField(`${init.pid}/status`, "RssAnon"),
        descriptors: [...Deno.readDirSync(`/proc/${init.pid}/fd`)].length,
      });
      const before = usage();
      endpoint.answer = endlessly(OK, "body");
      endpoint.requests.length = 0;
      await until(() => endpoint.requests.length > 100);
      assert.ok(usage().memory < before.memory + 4096, "memory grew");
      assert.ok(usage().descriptors <= before.descriptors + 2, "descriptors leaked");
      assert.equal(await init.stop(), 143);
    }),
);

testOnce("check refuses a probe that cannot work, and warns of an empty one", async (box) => {
  box.conf({
    ...simple(),
    "init.probe.1.url": "https://localhost/health",
    "init.probe.2.url": "tcp://localhost",
    "init.probe.3.url": "http://localhost",
    "init.probe.3.command.argv.1": "true",
    "init.probe.4.interval": 1,
  });
  const { code, output } = await box.finish([...box.init, "check", "wrapper.conf"]);
  assert.equal(code, 1);
  assert.match(output, /wrapper\.conf:\d+.*probe\.1\.url.*for HTTPS or a login, use a command/);
  assert.match(output, /probe\.2\.url.*tcp:\/\/HOST:PORT/);
  assert.match(output, /probe\.3\.url.*both a URL and a command/);
  assert.match(output, /probe\.4\.interval.*nothing to try/);
});

testOnce("failures do not count while timeouts are suspended", async (box) => {
  box.write("check", "#!/bin/sh\ntest -e broken || exit 0\necho >> tries\nexit 1\n", 0o755);
  const init = await box.serve(simple("serve"), { args: probe({ "command.argv.1": "./check" }) });
  await box.waitUntilReady(init);
  box.command("SUSPEND_TIMEOUTS 600");
  await init.waitFor("Suspending timeouts");
  box.write("broken");
  await box.waitForFile("tries", "\n".repeat(5));
  assert.equal((await box.status(init)).ready, true);
  box.command("RESUME_TIMEOUTS");
  await init.waitFor("Probe 1 failed 3 times");
});
