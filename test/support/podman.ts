// Podman from the cache, with a store of its own, and an image built from the Dockerfile.

import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { debian } from "../../scripts/build/debian.ts";
import { FIXTURES } from "../../scripts/build/fixtures.ts";
import { filesUnder, javac, ROOT, run } from "../../scripts/build/tools.ts";
import { BINARY } from "./box.ts";

export const IMAGE = "localhost/example";
const LIMITS = ["--network=none", "--ulimit", "nofile=4096:4096", "--ulimit", "nproc=4096:4096"];

/** So that no image has to be pulled, the base is a small JRE with the libraries that it links. */
function makeBase(root) {
  const bin = dirname(realpathSync(run(["sh", "-c", "command -v javac"]).trim()));
  run([
    `${bin}/jlink`,
    "--add-modules",
    "java.base,jdk.unsupported",
    "--output",
    `${root}/opt/java`,
  ]);
  const programs = [
    "/bin/sh",
    `${root}/opt/java/bin/java`,
    ...filesUnder(`${root}/opt/java`, ".so"),
  ];
  const linked = run(["ldd", ...programs]).match(/(?<=\s)\/(usr\/)?lib\S+(?= \()/g);
  for (const file of new Set([...linked, "/bin/sh"])) {
    mkdirSync(dirname(root + file), { recursive: true });
    copyFileSync(file, root + file);
  }
  mkdirSync(`${root}/tmp`);
  Deno.chmodSync(`${root}/tmp`, 0o1777);
}

/** What the Dockerfile's build stage leaves in /out, and the test fixtures. */
function makeArtifacts(root) {
  for (const folder of ["control", "app"]) mkdirSync(`${root}/out/${folder}`, { recursive: true });
  copyFileSync(BINARY, `${root}/out/wrapper-init`);
  copyFileSync(`${ROOT}/examples/service/wrapper.conf`, `${root}/out/app/wrapper.conf`);
  cpSync(FIXTURES, `${root}/out/app/classes`, { recursive: true });
  javac([`${ROOT}/examples/service/Service.java`], `${root}/out/app/classes`);
}

export class Podman {
  constructor(folder) {
    const root = debian("podman");
    const libraries = ["usr/lib", "lib"].filter((at) => existsSync(`${root}/${at}`))
      .flatMap((at) => readdirSync(`${root}/${at}`).map((name) => `${root}/${at}/${name}`));
    // Podman starts its helpers with a bare environment, so each gets the libraries from a script.
    const program = (name) => {
      const script = `#!/bin/sh\nLD_LIBRARY_PATH=${libraries.join(":")} exec ${
        [`${root}/usr/bin/${name}`, `${root}/usr/sbin/${name}`].find(existsSync)
      } "$@"\n`;
      writeFileSync(`${folder}/${name}`, script, { mode: 0o755 });
      return `${folder}/${name}`;
    };
    this.folder = folder;
    this.argv = [
      program("podman"),
      ...["--runtime", program("runc"), "--conmon", program("conmon")],
      ...["--root", `${folder}/store`, "--runroot", `${folder}/run`, "--tmpdir", `${folder}/tmp`],
      ...["--storage-driver", "vfs", "--cgroup-manager", "cgroupfs", "--events-backend", "none"],
      ...["--network-config-dir", `${folder}/networks`],
    ];
    writeFileSync(`${folder}/policy.json`, '{"default":[{"type":"insecureAcceptAnything"}]}');
  }

  call(...args) {
    return run([...this.argv, ...args], { timeout: 120_000 });
  }

  build() {
    for (const [name, make] of Object.entries({ base: makeBase, artifacts: makeArtifacts })) {
      make(`${this.folder}/${name}`);
      run(["tar", "cf", `${name}.tar`, "-C", name, "."], { cwd: this.folder });
    }
    this.#import("base");
    this.buildStage();
  }

  get #policy() {
    return ["--signature-policy", `${this.folder}/policy.json`];
  }

  #import(name) {
    const path = "ENV PATH=/usr/local/bin:/opt/java/bin:/bin";
    this.call(
      "import",
      ...this.#policy,
      "--change",
      path,
      `${this.folder}/${name}.tar`,
      `localhost/${name}`,
    );
  }

  /** Builds one stage of the Dockerfile, or else the last. Returns the image's name. */
  buildStage(stage = undefined) {
    // A build removes the image of each stage that it passes through.
    this.#import("artifacts");
    const tag = stage ? `localhost/${stage}` : IMAGE;
    const images = [
      "RUNTIME_IMAGE=localhost/base",
      "BUILD_IMAGE=localhost/base",
      "ARTIFACTS=localhost/artifacts",
    ];
    this.call(
      ...[
        "build",
        ...this.#policy,
        ...LIMITS,
        "--pull-never",
        "--layers=false",
        "--format",
        "docker",
        "--tag",
        tag,
      ],
      ...stage ? ["--target", stage] : [],
      ...images.flatMap((image) => ["--build-arg", image]),
      ...["--file", `${ROOT}/Dockerfile`, `${ROOT}/examples`],
    );
    return tag;
  }

  /** The command line that runs the image with a read-only root, as its non-root user. */
  running(name, options, args, image = IMAGE) {
    const hardened = [
      "--read-only",
      "--read-only-tmpfs=false",
      "--cap-drop=all",
      "--no-healthcheck",
      "--pull=never",
    ];
    return [
      ...this.argv,
      "run",
      "--name",
      name,
      ...LIMITS,
      ...hardened,
      ...options,
      image,
      ...args,
    ];
  }
}
