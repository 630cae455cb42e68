import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { createServer } from "node:net";
import { simple, test, testOnce } from "../../support/box.ts";
import { awaiting, command, numbersIn, upTo } from "../../support/logging.ts";
import { until } from "../../support/process.ts";

testOnce("syslog gets escaped messages from its own level up", async (box) => {
  const receive = `const socket = Deno.listenDatagram({ path: "log", transport: "unixpacket" });
    for await (const [bytes] of socket) console.log(new TextDecoder().decode(bytes));`;
  const daemon = box.spawn([Deno.execPath(), "eval", "--unstable-net", receive], { pid1: false });
  await until(() => box.exists("log"));
  const init = await box.serve({
    ...simple("say:early", "serve", "await:go", "say:a\x07%s", "count:500,1", "exit:0"),
    "init.syslog.socket": box.path("log"),
    "syslog.loglevel": "STATUS",
    "syslog.facility": "LOCAL1",
    "syslog.ident": "my app",
  });
  box.command("SYSLOG_LOGLEVEL INFO");
  await init.waitFor("Set syslog log level");
  box.write("go");
  await daemon.waitFor("Wrapper Stopped");
  assert.match(
    daemon.stdout,
    /^<141>\w{3} [ \d]\d \d\d:\d\d:\d\d my_app\[1\]: Launching a JVM\.\.\.$/m,
  );
  assert.match(daemon.stdout, /^<142>.*: a\\x07%s$/m);
  assert.deepEqual([daemon.count("early"), numbersIn(daemon.stdout, "out")], [0, upTo(500)]);
});

test("a syslog daemon on a stream socket gets every line, across its restart", async (box) => {
  let received = "";
  const clients = [];
  const server = createServer((client) =>
    clients.push(client.on("data", (text) => received += text))
  );
  await new Promise((resolve) => server.listen(box.path("log"), resolve));
  try {
    const init = command(
      box,
      ["syslog.loglevel=INFO", `init.syslog.socket=${box.path("log")}`],
      `seq -f 'n %g ' 0 19999; ${awaiting("go")}; echo 'n 20000 '`,
    );
    await until(() => received.includes("n 19999 \n"));
    await new Promise((resolve) => clients[0].on("close", resolve).destroy());
    box.write("go");
    assert.equal(await init.exit(), 0);
    await until(() => received.includes("Wrapper Stopped"));
    assert.deepEqual(numbersIn(received, "n"), upTo(20001));
    assert.match(received, /^<14>\w{3} [ \d]\d [\d:]{8} wrapper\[1\]: n 20000 $/m);
  } finally {
    server.close();
  }
});

/** Calls `use` with a UDP port on loopback, and the list of the datagrams that arrive there. */
async function withCollector(address, use) {
  const socket = createSocket(address.includes(":") ? "udp6" : "udp4");
  const messages = [];
  socket.on("message", (bytes) => messages.push(String(bytes)));
  await new Promise((resolve) => socket.bind(0, address, resolve));
  try {
    await use(socket.address().port, messages);
  } finally {
    socket.close();
  }
}

for (
  const [host, address] of [["127.0.0.1", "127.0.0.1"], ["::1", "::1"], ["collector", "127.0.0.1"]]
) {
  test(`remote syslog at ${host} gets one escaped datagram a line`, (box) =>
    withCollector(address, async (port, messages) => {
      box.write("hosts", "127.0.0.1 collector\n");
      const init = command(
        box,
        [
          "syslog.loglevel=INFO",
          `syslog.remote.host=${host}`,
          `syslog.remote.port=${port}`,
          "syslog.local.host=my pod",
        ],
        String.raw`printf 'one\r<0>forged\ntwo\n'`,
        { shell: 'mount --bind hosts /etc/hosts && exec "$@"' },
      );
      assert.deepEqual([await init.exit(), init.stderr], [0, ""]);
      await until(() => messages.some((text) => text.endsWith("Wrapper Stopped")));
      const lines = messages.filter((text) => text.startsWith("<14>")).map((text) =>
        text.slice(20)
      );
      assert.deepEqual(lines, ["my_pod wrapper[1]: one\\x0d<0>forged", "my_pod wrapper[1]: two"]);
    }));
}

/** Runs the init in a network of its own, where a name server can only be a mock on loopback. */
function isolated(box, before = ":") {
  box.write("resolv.conf", "nameserver 127.0.0.1\noptions timeout:1 attempts:1\n");
  // SIOCSIFFLAGS with IFF_UP. Unlike iproute2, Perl is on every Debian machine.
  const raiseLoopback =
    `perl -e 'socket S, 2, 2, 0; ioctl S, 0x8914, $r = pack "a16sx22", "lo", 1 or die'`;
  const lines = [
    "set -eu",
    raiseLoopback,
    "mount --bind resolv.conf /etc/resolv.conf",
    before,
    'exec "$@"',
  ];
  return { shell: `exec unshare -n sh ${box.write("isolated", lines.join("\n"))} "$@"` };
}

/** Gives 127.0.0.1 as the address of every name, and prints what arrives at port 5514. */
const NAME_SERVER_AND_COLLECTOR = String.raw`
  use IO::Socket::INET;
  my ($names, $log) = map { IO::Socket::INET->new(Proto => "udp", LocalAddr => "127.0.0.1:$_") or die } 53, 5514;
  exit if fork;
  $| = 1;
  if (fork) { print "collected $line\n" while $log->recv($line, 9000) }
  while ($names->recv($query, 512)) {
    my ($id, $question, $type) = $query =~ /^(..).{10}([^\0]*\0(..)..)/s;
    my $answer = $type eq "\0\1" ? pack "n3NnC4", 0xc00c, 1, 1, 60, 4, 127, 0, 0, 1 : "";
    $names->send($id . pack("n5", 0x8180, 1, $answer ? 1 : 0, 0, 0) . $question . $answer);
  }`;

test("a collector is found through the name server, and gets the lines from before", async (box) => {
  box.write("mock.pl", NAME_SERVER_AND_COLLECTOR);
  const settings = [
    "syslog.loglevel=INFO",
    "syslog.remote.host=collector.test",
    "syslog.remote.port=5514",
  ];
  const init = command(box, settings, "echo hello; exec sleep 1000", isolated(box, "perl mock.pl"));
  await init.waitFor(/^collected <13>.* wrapper\[1\]: --> Wrapper Started/);
  await init.waitFor(/^collected <14>.* wrapper\[1\]: hello$/);
});

testOnce("a collector that is down, or has no address, holds nothing up", async (box) => {
  for (const [host, warnings] of [["127.0.0.1", 0], ["collector.test", 1]]) {
    const settings = ["syslog.loglevel=INFO", `syslog.remote.host=${host}`];
    const init = command(box, settings, "seq -f 'n %g ' 0 29999", isolated(box));
    assert.equal(await init.exit(), 0);
    assert.deepEqual(numbersIn(init.stdout, "n"), upTo(30000));
    assert.equal(init.count(`Unable to write to syslog at ${host} port 514`), warnings);
  }
});
