// examples/compose.yaml and examples/kubernetes.yaml, as they are, on podman. The image is the
// Dockerfile's, on a local base. Podman and each container have a network with only loopback.

import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { debian } from "../../scripts/build/debian.ts";
import { pypiWheel } from "../../scripts/build/pypi.ts";
import { ROOT, run } from "../../scripts/build/tools.ts";
import { assertInOrder, testOnce } from "../support/box.ts";
import { IMAGE, Podman } from "../support/podman.ts";
import { IS_ROOT, readOrEmpty, until } from "../support/process.ts";

const PYTHONPATH = [
  ["podman-compose", "1.6.0", "98e48af25d44c10ecef948163bfcca002e32aa8bbb7e66593fbd4faff7270c30"],
  ["pyyaml", "6.0.2", "3ad2a3decf9aaba3d29c8f537ac4b243e36bef957511b4766cb0057d32b0be85"],
  ["python-dotenv", "1.1.1", "31f23644fe2602f88ff55e1f5c79ba497e01224ee7737937930c448e4d0e24dc"],
].map((wheel) => pypiWheel(...wheel)).join(":");

/** The program that holds a pod's namespaces. */
const PAUSE = `${debian({ name: "catatonit", packages: ["catatonit=0.1.7-*"] })}/usr/bin`;

const CONTAINERS_CONF = `
[containers]
log_driver = "k8s-file"
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
[network]
network_backend = "cni"
cni_plugin_dirs = ["${debian("podman")}/usr/lib/cni"]
[engine]
helper_binaries_dir = ["${PAUSE}"]
pull_policy = "never"
`;

function readYaml(path) {
  const script = "import json, sys, yaml; json.dump(yaml.safe_load(open(sys.argv[1])), sys.stdout)";
  return JSON.parse(run(["python3", "-c", script, path], { env: { ...process.env, PYTHONPATH } }));
}

/** Podman gives a pod that names ports no network but one of CNI's. */
const NETWORK = { cniVersion: "0.4.0", name: "isolated", plugins: [{ type: "loopback" }] };

let podman;
Deno.test.afterAll(() => podman && rmSync(podman.folder, { recursive: true }));

function makePodman() {
  podman = new Podman(Deno.makeTempDirSync({ prefix: "wrapper-init-podman-" }));
  mkdirSync(`${podman.folder}/networks`);
  writeFileSync(`${podman.folder}/networks/isolated.conflist`, JSON.stringify(NETWORK));
  podman.build();
}

/** Runs commands that find this podman on their PATH. */
class Host {
  constructor(box) {
    this.box = box;
    const quoted = podman.argv.map((word) => `'${word}'`).join(" ");
    box.write("bin/podman", `#!/bin/sh\nexec ${quoted} "$@"\n`, 0o755);
    // Podman builds its pause image, and looks for the signature policy in its home.
    box.write(".config/containers/policy.json", readOrEmpty(`${podman.folder}/policy.json`));
    this.env = {
      HOME: box.dir,
      PATH: `${box.path("bin")}:${Deno.env.get("PATH")}`,
      PYTHONPATH,
      CONTAINERS_CONF: box.write("containers.conf", CONTAINERS_CONF),
      // The tests run the health checks themselves.
      DISABLE_HC_SYSTEMD: "true",
    };
  }

  try(...argv) {
    return this.box.finish(["unshare", "-n", ...argv], { env: this.env });
  }

  async call(...argv) {
    const { code, output, stdout } = await this.try(...argv);
    assert.equal(code, 0, output);
    return stdout.trim();
  }

  inspect(container, field) {
    return this.call("podman", "inspect", "--format", `{{.${field}}}`, container);
  }

  async waitForLog(container, pattern) {
    const path = await this.inspect(container, "HostConfig.LogConfig.Path");
    await until(() => pattern.test(readOrEmpty(path)), String(pattern));
  }
}

function onHost(name, body) {
  testOnce(name, async (box) => {
    if (!podman) makePodman();
    const host = new Host(box);
    await body(host).finally(async () => {
      await host.call("podman", "pod", "rm", "--all", "--force", "--time", "0");
      await host.call("podman", "rm", "--all", "--force", "--time", "0");
    });
  }, { ignore: !IS_ROOT });
}

onHost("compose.yaml serves, takes a command from its sidecar, and stops cleanly", async (host) => {
  const local = { image: IMAGE, network_mode: "none" };
  const override = JSON.stringify({ services: { service: local, send: local } });
  const files = [
    "-f",
    `${ROOT}/examples/compose.yaml`,
    "-f",
    host.box.write("local.yaml", override),
  ];
  const compose = (...args) => host.call("python3", "-m", "podman_compose", ...files, ...args);
  const container = "examples_service_1";

  await compose("up", "--detach", "--no-build", "service");
  await host.waitForLog(container, /Service is up/);
  await until(async () => (await host.try("podman", "healthcheck", "run", container)).code === 0);

  await compose("--profile", "tools", "run", "--rm", "-T", "send", "RESTART");
  await host.waitForLog(container, /Saved [^]*Service is up/);

  await compose("stop", "service");
  assert.equal(await host.inspect(container, "State.ExitCode"), "0");
  assert.equal(await host.inspect(container, "HostConfig.ReadonlyRootfs"), "true");
  assertInOrder(await host.call("podman", "logs", container), "TERM trapped.", "Saved ");
});

onHost("kubernetes.yaml passes its probes, drains, and stops cleanly", async (host) => {
  const file = `${ROOT}/examples/kubernetes.yaml`;
  const pod = readYaml(file).spec.template.spec;
  const [{ image, ports, readinessProbe, livenessProbe }] = pod.containers;
  await host.call("podman", "tag", IMAGE, image);
  await host.call("podman", "kube", "play", `--network=${NETWORK.name}`, file);
  const container = await host.call("podman", "ps", "--quiet", "--filter", "name=-service$");
  const pid = await host.inspect(container, "State.Pid");

  // Podman runs no readiness probe and ignores the grace period, so the test plays the kubelet.
  const probe = async ({ httpGet: { path, port } }) => {
    const { containerPort } = ports.find(({ name }) => name === port);
    const curl = ["curl", "--silent", "--output", "/dev/null", "--write-out", "%{http_code}"];
    const url = `http://127.0.0.1:${containerPort}${path}`;
    return Number((await host.try("nsenter", "-t", pid, "-n", ...curl, url)).stdout);
  };
  await until(async () => await probe(readinessProbe) === 200, "readiness");
  assert.equal(await probe(livenessProbe), 200);

  const grace = `--time=${pod.terminationGracePeriodSeconds}`;
  const stopping = host.call("podman", "stop", grace, container);
  await until(async () => await probe(readinessProbe) === 503, "the drain");
  assert.equal(await probe(livenessProbe), 200);
  await stopping;
  assert.equal(await host.inspect(container, "State.ExitCode"), "0");
  const lines = (await host.call("podman", "logs", container)).split("\n");
  const messages = lines.map((line) => JSON.parse(line).message).join("\n");
  assertInOrder(messages, "Service is up.", "Draining", "Saved ");
});
