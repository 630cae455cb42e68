// Each side of the control socket finds out who the other is. Every test has a network of its own,
// so that only its own sockets can be reached.

import assert from "node:assert/strict";
import { chownSync, copyFileSync } from "node:fs";
import { tagOf } from "../../../src/control/control_address.ts";
import { simple, test, testOnce } from "../../support/box.ts";
import { IS_ROOT, until } from "../../support/process.ts";

const AS_ROOT = { ignore: !IS_ROOT };
const SERVICE = ["--", "sh", "-c", "echo up; exec sleep 1000"];
const asUser = (id) => `setpriv --reuid ${id} --regid ${id} --clear-groups --pdeathsig keep`;

/** Sends STOP to the only init on the network, with none of the real client's checks. */
const RAW_CLIENT = `
  use Socket;
  open my $list, "<", "/proc/self/net/unix";
  my ($name) = map { /@(wrapper-init\\S+)/ } <$list> or exit 3;
  socket my $peer, AF_UNIX, SOCK_STREAM, 0;
  connect $peer, pack("S", AF_UNIX) . "\\0$name" or exit 3;
  send $peer, "STOP 7\\n", MSG_NOSIGNAL;
  print scalar <$peer>;`;

/** Takes the name of an init for a tag, and gives one answer to every request. */
const MOCK_INIT = `
  use Socket;
  my ($tag, $answer, $pid) = (@ARGV, $$);
  my ($namespace) = readlink("/proc/self/ns/pid") =~ /(\\d+)/;
  socket my $server, AF_UNIX, SOCK_STREAM, 0;
  my $name = "\\0wrapper-init/$namespace/$pid/$tag/abc";
  bind $server, pack("S", AF_UNIX) . $name or die $!;
  listen $server, 9;
  open my $mark, ">", "listening";
  while (accept my $peer, $server) { send $peer, "$answer\\n", MSG_NOSIGNAL if <$peer> }`;
const READY = `'{"ok":true,"message":"","status":{"ready":true}}'`;

/** A shell as PID 1 with its own network, in which `./init` is a copy that any user can run. */
function session(box, script) {
  copyFileSync(box.init[0], box.path("init"));
  box.write("client.pl", RAW_CLIENT);
  box.write("mock.pl", MOCK_INIT);
  const prelude = 'chmod 777 .; await() { until "$@" >/dev/null 2>&1; do sleep 0.01; done; }';
  return box.spawn(["unshare", "-n", "bash", "-c", `${prelude}\n${script}`]);
}

async function output(box, script) {
  const shell = session(box, script);
  await shell.exit();
  return shell.output;
}

/** What the init answers to the raw client, which is started through `entry`. */
async function answerTo(box, init, entry) {
  await init.waitFor("up");
  const argv = ["nsenter", "-t", `${init.pid}`, ...entry.split(" "), "perl", box.path("client.pl")];
  let client;
  await until(async () => (client = await box.finish(argv)).code !== 3, "the socket");
  return JSON.parse(client.stdout);
}

testOnce("root is obeyed only from the init's own PID namespace", async (box) => {
  const init = session(box, `exec ./init -- sh -c 'echo up; exec sleep 1000'`);
  const outsiders = {
    "above": "-n",
    "beside": "-n unshare -pf --mount-proc",
    "below": "-n -p -m unshare -pf",
  };
  for (const [where, entry] of Object.entries(outsiders)) {
    assert.match((await answerTo(box, init, entry)).message, /own PID namespace/, where);
  }
  assert.deepEqual([(await answerTo(box, init, "-n -p")).ok, await init.exit()], [true, 7]);
}, AS_ROOT);

testOnce("a user who only looks like the init's own is refused", async (box) => {
  // With no map, the namespace shows every user as nobody, the init's own too.
  const init = session(
    box,
    `exec ${asUser(41000)} unshare -U ./init -- sh -c 'echo up; exec sleep 1000'`,
  );
  assert.match((await answerTo(box, init, `-n -p ${asUser(42000)}`)).message, /own user, or root/);
  const own = await answerTo(box, init, `-n -p ${asUser(41000)}`);
  assert.deepEqual([own.ok, await init.exit()], [true, 7]);
}, AS_ROOT);

for (const flags of ["subset=pid", "hidepid=2"]) {
  testOnce(`root reaches another user's PID 1 with /proc mounted ${flags}`, async (box) => {
    const shell = `mount -t proc -o ${flags} proc /proc && exec ${asUser(41000)} "$@"`;
    copyFileSync(box.init[0], box.path("init"));
    box.init = [box.path("init")];
    const init = box.run(SERVICE, { shell });
    await init.waitFor("up");
    await until(async () => (await box.exec(init, "health")).stdout === "ready\n", "health");
  }, AS_ROOT);
}

test("the verbs work where /proc belongs to an outer namespace", async (box) => {
  const asking = 'until "$@" health; do sleep 0.01; done; "$@" stop 6; exec sleep 1000';
  const init = box.run(["--", "sh", "-c", asking, "sh", ...box.init], {
    shell: 'exec unshare -pf "$@"',
  });
  assert.equal(await init.exit(), 6);
});

testOnce("another user's look-alike neither passes health nor blocks start", async (box) => {
  const conf = box.conf({ ...simple("serve"), logfile: "log" });
  const said = await output(
    box,
    `${asUser(42000)} perl mock.pl ${tagOf(conf)} ${READY} &
    await test -e listening
    ./init health; echo "bare $?"; ./init health ${conf}; echo "named $?"
    ./init start ${conf} wrapper.java.command=false`,
  );
  assert.match(said, /another user's[^]*bare 1\n[^]*another user's[^]*named 1\n/);
  assert.doesNotMatch(said, /already running/);
}, AS_ROOT);

testOnce("a socket that names another process is passed over", async (box) => {
  const said = await output(
    box,
    `perl mock.pl 0 ${READY} 1 & await rm listening
    ./init health`,
  );
  assert.equal(said, "wrapper-init: no init is running here.\n");
});

testOnce("an answer that is no reply is an error", async (box) => {
  const said = await output(box, "perl mock.pl 0 '{' & await rm listening; ./init health; echo $?");
  assert.match(said, /^wrapper-init: the init with pid \d+ does not answer\.\n1\n$/);
});

testOnce("root reaches a real init of another user's that is not PID 1", async (box) => {
  const said = await output(
    box,
    `${asUser(41000)} ./init -- sleep 1000 & await ./init health
    ${asUser(42000)} ./init stop 4; ./init stop 5; wait $!; echo "exit $?"`,
  );
  assert.match(said, /is another user's[^]*exit 5\n$/);
}, AS_ROOT);

testOnce("root tells a real init from a look-alike without CAP_SYS_PTRACE", async (box) => {
  const said = await output(
    box,
    `root() { setpriv --bounding-set=-all,+setuid,+setgid ./init "$@"; }
    ${asUser(42000)} perl mock.pl 0 ${READY} & await rm listening
    root health; echo "look-alike $?"
    ${asUser(41000)} ./init -- sleep 1000 & await ./init health
    root health && root stop 5 >/dev/null && wait $!; echo "exit $?"`,
  );
  assert.match(said, /is another user's.*\nlook-alike 1\nready\nexit 5\n$/);
}, AS_ROOT);

testOnce("the owner of the CONF is believed without a look at the program", async (box) => {
  const conf = box.write("wrapper.conf");
  chownSync(conf, 41000, 41000);
  const said = await output(
    box,
    `${asUser(41000)} perl mock.pl ${tagOf(conf)} ${READY} & await rm listening
    ./init health ${conf}`,
  );
  assert.equal(said, "ready\n");
}, AS_ROOT);
