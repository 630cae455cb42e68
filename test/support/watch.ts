// Running test/fixtures/Patient.java under --watch, with a /tmp of its own as in a container.

import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { ROOT } from "../../scripts/build/tools.ts";
import { kill, readOrEmpty, until } from "./process.ts";

export const HANG_SECONDS = 3;
export const PINGS = { "ping.interval": 0.1, "ping.timeout": HANG_SECONDS };

/** The words of a java command. Those that start with a dash are the JVM's, and the rest steps. */
export function patient(...words) {
  const isOption = (word) => word.startsWith("-");
  const steps = words.filter((word) => !isOption(word));
  return ["java", "-Xmx32m", ...words.filter(isOption), "-cp", FIXTURES, "Patient", ...steps];
}

/** Shell commands that hide /tmp under `source`, but for what the test needs of it. */
export function privateTmp(box, source = "-t tmpfs tmp") {
  const used = [box.dir, ROOT, ...box.init, Deno.env.get("DENO_DIR"), Deno.env.get("HOME")];
  const kept = new Set(used.flatMap((path) => path?.match(/^\/tmp\/([^/]+)/)?.[1] ?? []));
  // The working folder is still the old /tmp once the new one hides it.
  const binds = [...kept].map((name) =>
    `mkdir -p /tmp/${name}; mount -c --rbind ${name} /tmp/${name}`
  );
  return [`set -e; cd /tmp; mount ${source} /tmp`, ...binds, `cd ${box.dir}`].join("; ");
}

/** `command` is its words, or the text of a script. Names of properties lack `wrapper.`. */
export function watch(box, command, properties = {}, { tmp, setUp = "", ...options } = {}) {
  const words = Object.entries({ "restart.delay": 0, ...properties })
    .map(([name, value]) => `wrapper.${name}=${value}`);
  const argv = typeof command === "string"
    ? [box.write("start.sh", `#!/bin/sh\n${command}\n`, 0o755)]
    : command;
  const shell = `${privateTmp(box, tmp)}; ${setUp} exec "$@"`;
  return box.run(["--watch", ...words, "--", ...argv], { shell, ...options });
}

/** The status, once a JVM whose name matches has answered the init. */
export function guarded(box, init, name = /Patient/) {
  return until(async () => {
    const status = await box.status(init);
    return status.watch?.state === "guarded" && name.test(status.watch.jvm) && status;
  }, `a guarded JVM named ${name}`);
}

/** The pid by which the test knows a process of the init's namespace. */
export function outerPid(init, pid) {
  const isIt = (some) => readOrEmpty(`/proc/${some.pid}/status`).match(`NSpid:.*\t${pid}\n`);
  return init.descendants.find(isIt).pid;
}

/** Stops the guarded JVM, and waits until the command has been started again. */
export async function freezeAndAwaitRestart(box, init, name) {
  const { jvmPid, restarts } = await guarded(box, init, name);
  kill(outerPid(init, jvmPid), "STOP");
  await init.waitFor("JVM appears hung");
  await until(async () => (await box.status(init)).restarts > restarts, "the restart");
}

/** The status, once the init's own clock shows that a ping's timeout has had time to run out. */
export async function outlastTimeout(box, init) {
  const end = (await box.status(init)).uptimeSeconds + HANG_SECONDS + 1;
  return until(async () => {
    await new Promise((resolve) => setTimeout(resolve, 250));
    const status = await box.status(init);
    return status.uptimeSeconds > end && status;
  });
}

/** Passes for a JVM, and runs a line of Python without end in answer to every request. */
export function impostor(answer) {
  const program = `
import ctypes, os, signal, socket, threading, time
signal.signal(signal.SIGINT, signal.SIG_DFL)
def serve():
    ctypes.CDLL(None).prctl(15, b"VM Thread")
    while True:
        client = server.accept()[0]
        print("asked for", client.recv(99).split(b"\\0")[1].decode(), flush=True)
        try:
            while True: ${answer}
        except OSError: client.close()
server = socket.socket(socket.AF_UNIX)
server.bind(f"/tmp/.java_pid{os.getpid()}")
server.listen()
threading.Thread(target=serve).start()
`;
  return ["python3", "-c", program];
}
