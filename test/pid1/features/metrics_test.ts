import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { connect } from "node:net";
import { debian } from "../../../scripts/build/debian.ts";
import { procField } from "../../../scripts/build/observe.ts";
import { freePort, simple, test, testOnce } from "../../support/box.ts";
import { kill, until } from "../../support/process.ts";

const SLEEPER = ["--", "sh", "-c", "echo up; exec sleep 1000"];

/** Sends the text, closes its own side as `nc` does, and returns the whole answer. */
function exchange(port, text) {
  return new Promise((resolve, reject) => {
    let answer = "";
    connect(port, "127.0.0.1").on("data", (data) => answer += data).on("error", reject)
      .on("end", () => resolve(answer)).end(text);
  });
}

async function scrape(port) {
  const page = (await exchange(port, "GET /metrics HTTP/1.0\r\n\r\n")).split("\r\n\r\n")[1];
  const rows = [...page.matchAll(/^([^#].*) (\S+)$/gm)].map(([, name, value]) => [name, +value]);
  return { page, values: Object.fromEntries(rows) };
}

function assertPromtoolAccepts(page) {
  const root = debian({ name: "prometheus", packages: ["prometheus=2.42.0*"] });
  const result = spawnSync(`${root}/usr/bin/promtool`, ["check", "metrics"], { input: page });
  assert.deepEqual([result.status, `${result.stdout}${result.stderr}`], [0, ""]);
}

async function served(box, properties = {}) {
  const port = await freePort();
  const http = { "init.http.port": port, "init.http.address": "127.0.0.1" };
  const init = await box.serve({ ...simple("serve"), ...http, ...properties });
  await box.waitUntilReady(init);
  return { init, port };
}

test("/metrics has the JVM's figures under the usual names, and promtool accepts it", async (box) => {
  const { init, port } = await served(box, {
    "name": 'a "name" \\',
    "java.maxmemory": 64,
    "java.additional.2": "-XX:+UseG1GC",
    "init.probe.1.command.argv.1": "true",
  });
  const full = 'jvm_gc_collection_seconds_count{gc="G1 Old Generation"}';
  const { page, values } = await until(async () => {
    const scraped = await scrape(port);
    return full in scraped.values && scraped;
  });
  assertPromtoolAccepts(page);
  const heap = (figure) => values[`jvm_memory_${figure}_bytes{area="heap"}`];
  assert.deepEqual([heap("max"), values[full]], [64 << 20, 0]);
  assert.ok(heap("used") > 0 && heap("used") <= heap("committed"));
  assert.ok(values.jvm_threads_current > values.jvm_threads_daemon);
  assert.ok(values.process_cpu_seconds_total > 0);
  const ratio = values.process_resident_memory_bytes / 1024 /
    procField(`${init.jvmPid}/status`, "VmRSS");
  assert.ok(ratio > 0.7 && ratio < 1.3, `the resident size is ${ratio} times the JVM's`);

  box.command("GC");
  await until(async () => (await scrape(port)).values[full] === 1);
});

testOnce(
  "the JVM is asked only by a scrape, and a frozen one does not hold the page",
  async (box) => {
    const { init, port } = await served(box, { "java.additional.2": "-verbose:class" });
    assert.equal(init.count("java.lang.management.MemoryMXBean "), 0);
    await scrape(port);
    await init.waitFor("java.lang.management.MemoryMXBean ");
    kill(init.jvmPid, "STOP");
    await until(() => init.descendants[0].state === "T");
    await scrape(port);
    for (const { page, values } of await Promise.all([scrape(port), scrape(port)])) {
      assert.deepEqual([values.wrapper_init_jvm_up, page.includes("jvm_memory")], [1, false]);
    }
    kill(init.jvmPid, "CONT");
    await until(async () => (await scrape(port)).values.jvm_threads_current > 0);
  },
);

test("a request may name a whole URL, and a plain command has process figures", async (box) => {
  const port = await freePort();
  const http = [`wrapper.init.http.port=${port}`, "wrapper.init.http.address=127.0.0.1"];
  await box.run([...http, ...SLEEPER]).waitFor("up");
  const statuses = {
    "GET http://127.0.0.1:1/readyz": "200",
    "\r\nHEAD HTTP://[::1]/livez?verbose": "200",
    "GET http://example.test": "404",
    "GET http://example.test?/readyz": "404",
    "GET readyz": "400",
  };
  for (const [request, status] of Object.entries(statuses)) {
    const answer = await exchange(port, `${request} HTTP/1.1\r\nHost: x\r\n\r\n`);
    assert.equal(answer.split(" ")[1], status, request);
  }
  const { page, values } = await scrape(port);
  assertPromtoolAccepts(page);
  assert.ok(values.process_resident_memory_bytes > 0);
});

/** SIOCSIFFLAGS with IFF_UP. */
const LOOPBACK_UP = `perl -e 'socket S, 2, 2, 0; ioctl S, 0x8914, $r = pack "a16sx22", "lo", 1'`;
const ASK_BOTH = "for host in 127.0.0.1 ::1; do (exec 3<>/dev/tcp/$host/9404 && " +
  "printf 'GET /livez HTTP/1.0\\r\\n\\r\\n' >&3 && grep -q '200 OK' <&3 && echo $host); done; true";

/** The loopback addresses that answer, in a network of the test's own. */
async function answering(box, preparation, ...properties) {
  box.write("network", `set -e\n${LOOPBACK_UP}\n${preparation}\nexec "$@"\n`);
  const init = box.run(
    ["wrapper.init.http.port=9404", ...properties, "--", "bash", "-c", ASK_BOTH],
    {
      shell: 'exec unshare -n bash network "$@"',
    },
  );
  assert.equal(await init.exit(), 0);
  return init.stdout.trim().split("\n");
}

test("the default address serves IPv4 and IPv6, and a named one only itself", async (box) => {
  const strict = "echo 1 > /proc/sys/net/ipv6/bindv6only";
  assert.deepEqual(await answering(box, ""), ["127.0.0.1", "::1"]);
  assert.deepEqual(await answering(box, strict), ["127.0.0.1", "::1"]);
  assert.deepEqual(await answering(box, "", "wrapper.init.http.address=::1"), ["::1"]);
  assert.deepEqual(await answering(box, "", "wrapper.init.http.address=0.0.0.0"), ["127.0.0.1"]);
});

test("the default address falls back to IPv4 where IPv6 cannot be had", async (box) => {
  // The init inherits a socket that holds the port on another IPv6 address.
  const IPV6_FREEBIND = 78;
  const taken = `exec perl -MSocket=:all -e '$^F = 99; socket S, AF_INET6, SOCK_STREAM, 0;
    setsockopt S, IPPROTO_IPV6, ${IPV6_FREEBIND}, 1;
    bind S, pack_sockaddr_in6 9404, inet_pton AF_INET6, "fd00::7" or die; exec @ARGV' "$@"`;
  assert.deepEqual(await answering(box, taken), [
    "127.0.0.1",
  ]);
});

testOnce("output that nobody reads shows in the status, and ends readiness", async (box) => {
  const init = box.run(["wrapper.console.format=PM", "--", "sh", "-c", "echo up >up; exec yes"], {
    shell: 'mkfifo pipe; exec "$@" 1<>pipe',
  });
  await box.waitForFile("up");
  const stuck = await until(async () => {
    await new Promise((resolve) => setTimeout(resolve, 200));
    const status = await box.status(init);
    return /^the output is stuck/.test(status.reason) && status;
  });
  assert.deepEqual([stuck.ready, stuck.live, stuck.outputStalledSeconds >= 10], [
    false,
    true,
    true,
  ]);
  box.spawn(["sh", "-c", "exec cat pipe >/dev/null"], { pid1: false });
  await box.waitUntilReady(init);
});

test("memory_output and cpu_output log their lines at their intervals", async (box) => {
  const init = await box.serve({
    ...simple("serve"),
    "memory_output": "TRUE",
    "memory_output.interval": 3600,
    "cpu_output": "TRUE",
    "cpu_output.interval": 0.05,
  });
  const time = String.raw`\d+\.\d{3}`;
  await init.waitFor(
    new RegExp(
      `Wrapper CPU: system ${time}, user ${time}  Java CPU: system ${time}, user (?!0.000)`,
    ),
    3,
  );
  assert.equal(init.count(/Wrapper Memory: maxrss=[1-9]\d+, ixrss=0, .*nivcsw=\d+/), 1);
});
