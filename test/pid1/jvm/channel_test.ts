// How the JVM reaches the init, and who else cannot.

import { privateTmp } from "../../support/watch.ts";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, readdirSync, readlinkSync } from "node:fs";
import { connect, createServer } from "node:net";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { runtimes } from "../../../scripts/build/jdks.ts";
import {
  assertInOrder,
  freePort,
  launcher,
  listener,
  main,
  plain,
  simple,
  test,
  testOnce,
} from "../../support/box.ts";
import { IS_ROOT, readOrEmpty, until } from "../../support/process.ts";
import { TANUKI } from "../../support/tanuki.ts";

const NO_LOOPBACK = { shell: 'exec unshare -n "$@"' };
const TANUKIS_JAR = {
  "jarfile": TANUKI.jar,
  "java.library.path.1": TANUKI.libraries,
  "init.bridge": "classpath",
};

const javaScript = (box, text) => box.write("java.sh", `#!/bin/bash\n${text}\n`, 0o755);
const CLOSE_ALL = 'for fd in /proc/$$/fd/???; do eval "exec ${fd##*/}>&-"; done';

/** The TCP sockets that a process holds. */
function tcpSockets(pid) {
  const tables = ["tcp", "tcp6"].map((name) => readOrEmpty(`/proc/${pid}/net/${name}`)).join("");
  return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`).match(/^socket:\[(\d+)/)?.[1] ?? [];
    } catch {
      return [];
    }
  }).filter((inode) => tables.includes(` ${inode} `));
}

test("the built-in bridge uses pipes, and no port stays open", async (box) => {
  const init = await box.serve(simple("serve", "@hook", "say:saved"));
  await box.waitUntilReady(init);
  assert.deepEqual([tcpSockets(init.jvmPid), tcpSockets(init.pid)], [[], []]);
  assert.deepEqual([await init.stop(), init.count("saved")], [0, 1]);
});

for (const type of ["AUTO", "PIPE"]) {
  testOnce(`backend.type=${type} works with no loopback`, async (box) => {
    const init = box.start(
      { ...listener("restart", "@again", "stop:4"), "backend.type": type },
      NO_LOOPBACK,
    );
    assert.deepEqual([await init.exit(), init.count("callback stop"), init.stderr], [4, 2, ""]);
  });
}

// The pipes are named after PID 1, so each of these tests needs its own /tmp.
test("Tanuki's jar gets named pipes for backend.type=PIPE, and none is left", async (box) => {
  const shell = `${privateTmp(box)}; exec unshare -n "$@"`;
  box.conf({
    ...listener("shell:echo left $(ls /tmp | grep -c -e -in$ -e -out$)", "stop:4"),
    ...TANUKIS_JAR,
    "backend.type": "PIPE",
  });
  const init = box.run(["wrapper.conf"], { shell });
  assert.equal(await init.exit(), 4);
  assertInOrder(init.stdout, "callback start", "left 0", "callback stop 4");
});

testOnce("Tanuki's jar can open the named pipes as wrapper.init.user", async (box) => {
  const shell = `${privateTmp(box)}; exec "$@"`;
  const settings = {
    "backend.type": "PIPE",
    "init.user": "4321:4321",
    "jarfile": box.share(TANUKI.jar),
    "java.library.path.1": box.share(TANUKI.libraries),
    "java.classpath.1": box.share(FIXTURES),
  };
  box.conf({ ...listener("shell:id -u", "stop:4"), ...TANUKIS_JAR, ...settings });
  const init = box.run(["wrapper.conf"], { shell });
  assert.equal(await init.exit(), 4);
  assertInOrder(init.stdout, "callback start", "4321", "callback stop 4");
}, { ignore: !IS_ROOT });

for (const type of ["SOCKET", "SOCKET_IPv6"]) {
  for (
    const [jar, properties] of Object.entries({ "the bridge": {}, "Tanuki's jar": TANUKIS_JAR })
  ) {
    testOnce(`backend.type=${type} connects ${jar} over a socket`, async (box) => {
      const init = await box.serve({ ...listener("serve"), ...properties, "backend.type": type });
      assert.equal(tcpSockets(init.pid).length, 1);
      assert.deepEqual([await init.stop(), init.count("callback stop")], [0, 1]);
    });
  }
}

testOnce("restarts leave the init with no more descriptors", async (box) => {
  const init = await box.serve({ ...simple("serve"), "max_failed_invocations": 9 });
  const count = () => readdirSync(`/proc/${init.pid}/fd`).length;
  const first = count();
  for (const launches of [2, 3, 4, 5]) {
    box.command("RESTART");
    await init.waitFor("serving", launches);
  }
  await until(() => count() <= first, `${first} descriptors again`);
});

const scripts = {
  "closes the descriptors": CLOSE_ALL,
  "uses their numbers for a file": "echo kept >file; exec 200<file 201>>file",
};

for (const [what, text] of Object.entries(scripts)) {
  testOnce(`the bridge falls back on the port if a script ${what}`, async (box) => {
    const java = javaScript(box, `${text}\nexec java "$@"`);
    const init = await box.serve({ ...listener("serve"), "java.command": java });
    assert.equal(tcpSockets(init.jvmPid).length, 1);
    assert.deepEqual([await init.stop(), init.count("callback stop")], [0, 1]);
    assert.match(box.read("file"), /^(kept\n)?$/);
  });
}

async function holdPort(port) {
  const holder = createServer().unref();
  await new Promise((resolve) => holder.listen(port, "127.0.0.1", resolve));
  return holder;
}

testOnce("a wrapper.port that is taken gives a warning and another port", async (box) => {
  const port = await freePort();
  const holder = await holdPort(port);
  const init = box.start({ ...simple("exit:3"), port, "backend.type": "SOCKET" });
  assert.equal(await init.exit(), 3);
  assert.match(init.stdout, /wrapper\.port: .*Address (already )?in use.*Using a free port/);
  holder.close();
});

testOnce("port.min and port.max bound the port", async (box) => {
  const port = await freePort();
  const holder = await holdPort(port);
  const settings = {
    ...simple("property:wrapper.port"),
    "backend.type": "SOCKET",
    "port.min": port,
  };
  const roomy = box.start({ ...settings, "port.max": port + 50 });
  assert.equal(await roomy.exit(), 0);
  const chosen = Number(roomy.stdout.match(/wrapper\.port=(\d+)/)[1]);
  assert.ok(chosen > port && chosen <= port + 50, `${chosen} from ${port}`);

  const full = box.start({ ...settings, "port.max": port });
  assert.equal(await full.exit(), 1);
  assert.match(full.stderr, /any port from \d+ to \d+; widen wrapper\.port\.min/);
  holder.close();

  const check = box.run(["check", box.conf({ ...settings, "port.max": port - 1 })]);
  await check.exit();
  assert.match(check.output, /wrapper\.conf:\d+: wrapper\.port\.max: is below wrapper\.port\.min/);
});

test("strangers are dropped, even with the key, and the JVM gets through", async (box) => {
  const port = await freePort();
  const java = javaScript(
    box,
    // A descendant with no descriptors looks like one whose descriptors are hidden.
    '(for fd in /proc/self/fd/*; do eval "exec ${fd##*/}>&-"; done; exec sleep 600) &\n' +
      'while [ -n "$(ls /proc/$!/fd)" ]; do sleep 0.02; done\n' +
      'echo "$@" >words; until [ -e go ]; do sleep 0.02; done; exec java "$@"',
  );
  const init = box.start({
    ...simple("serve"),
    "java.command": java,
    port,
    "backend.type": "SOCKET",
  });
  await box.waitForFile("words", "Script");
  const stranger = (data) =>
    new Promise((resolve) => {
      let heard = "";
      connect(port, "127.0.0.1").on("error", () => {}).on("data", (bytes) => heard += bytes)
        .on("close", () => resolve(heard)).write(data);
    });
  const junk = [
    "nwrong key\0",
    "n\0",
    "e0\0",
    "GET / HTTP/1.0\r\n\r\n\0",
    Buffer.alloc(1 << 20, "n"),
  ];
  await Promise.all(junk.map(stranger));

  const [, key] = box.read("words").match(/wrapper\.key=(\w{32})/);
  assert.match(await stranger(`n${key}\0e9\0`), /^o.*not one of the init's\.\0$/);
  assert.match(await stranger(`l2\0n${key}\0e9\0`), /^o.*not one of the init's\.\0$/);
  const silent = Array.from({ length: 40 }, () => stranger(""));
  box.write("go");
  await init.waitFor("serving");
  await Promise.all(silent);
  assert.equal(init.count("Refused a connection that had the JVM's key"), 1);
  assert.deepEqual([await init.stop(), init.count("Launching")], [0, 1]);
});

testOnce(
  "an init that may not inspect its JVM's descriptors still knows it by its user",
  async (box) => {
    cpSync(FIXTURES, box.path("classes"), { recursive: true });
    const java = javaScript(box, 'exec setpriv --reuid 4321 --regid 4321 --clear-groups java "$@"');
    const init = box.start(
      {
        ...listener("stop:4"),
        "java.classpath.1": "classes",
        "java.command": java,
        "backend.type": "SOCKET",
      },
      { shell: 'exec setpriv --bounding-set -sys_ptrace "$@"' },
    );
    assert.deepEqual([await init.exit(), init.count("Refused")], [4, 0]);
  },
  { ignore: !IS_ROOT },
);

const ownLoaders = {
  "an isolated loader": ["isolated", "Listener"],
  "a child of the system loader": ["child", "Listener"],
  "a child loader, through WrapperSimpleApp": ["child", launcher("Simple"), "Script"],
};

for (const [where, [parent, ...application]] of Object.entries(ownLoaders)) {
  testOnce(`an application that loads wrapper.jar in ${where} is supervised`, async (box) => {
    cpSync(`${FIXTURES}/OwnLoader.class`, box.write("boot/OwnLoader.class"));
    const steps = ["property:wrapper.java.pid", "restart", "@again", "stop:4"];
    const init = box.start({
      ...main("OwnLoader", parent, `${TANUKI.jar}:${FIXTURES}`, ...application, ...steps),
      "java.classpath.1": "boot",
      "java.library.path.1": TANUKI.libraries,
    });
    assert.deepEqual([await init.exit(), init.count("Launching"), init.stderr], [4, 2, ""]);
    assert.match(init.stdout, /wrapper\.java\.pid=\d+/);
  });
}

for (const type of ["PIPE", "SOCKET"]) {
  testOnce(`an interrupt of a thread that is logging leaves the ${type} open`, async (box) => {
    const init = box.start({
      ...main(launcher("Simple"), "Interrupted"),
      "java.command": [...runtimes().values()].at(-1),
      "backend.type": type,
    });
    init.child.stdout.pause();
    await until(() => box.exists("interrupted"), "the interrupt");
    init.child.stdout.resume();
    assert.deepEqual([await init.exit(), init.count("still connected")], [7, 1]);
  });
}

const QUICK_FAILURE = { "startup.timeout": 0.5, "disable_restarts": "TRUE" };
const failures = {
  "a script that drops its arguments": [
    (box) => ({ ...simple(), ...QUICK_FAILURE, "java.command": javaScript(box, "exec sleep 600") }),
    /has not connected.*is a script, which must pass every argument on to java/,
  ],
  "closed pipes and no port": [
    (box) => ({
      ...simple(),
      "disable_restarts": "TRUE",
      "backend.type": "PIPE",
      "java.command": javaScript(box, `${CLOSE_ALL}\nexec java "$@"`),
    }),
    /pipes were closed on the way to the JVM.*wrapper\.backend\.type=SOCKET/,
  ],
  "a JVM that is held up": [
    () => ({
      ...simple(),
      ...QUICK_FAILURE,
      "java.additional.2": "-XX:+UnlockDiagnosticVMOptions",
      "java.additional.3": "-XX:+PauseAtStartup",
    }),
    /has not connected.*slow to start.*Raise wrapper\.startup\.timeout/,
  ],
  "a main class that never asks for its hidden properties": [
    () => ({ ...plain("exit:1"), "app.property.1": "a=b" }),
    /wrapper\.app\.property\.1 has not reached it\. {2}Set wrapper\.init\.bridge=agent/,
  ],
};

for (const [name, [properties, advice]] of Object.entries(failures)) {
  testOnce(`the log explains ${name}`, async (box) => {
    const init = box.start(properties(box));
    assert.equal(await init.exit(), 1);
    assert.match(init.output, advice);
  });
}
