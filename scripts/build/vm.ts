// The pieces of a small virtual machine: the emulator, a kernel, and a disk with a shell and Java.

import { chmodSync, cpSync, mkdirSync, readdirSync, realpathSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { cached, sha256 } from "./cache.ts";
import { debian } from "./debian.ts";
import { filesUnder, run } from "./tools.ts";

const MODULES = "java.instrument,java.logging,jdk.management,jdk.unsupported";
const KERNEL_OPTIONS = [
  "root=/dev/nvme0n1 rootwait rw init=/init console=ttyS0 quiet panic=-1",
  // These only cost time.
  "mitigations=off cryptomgr.notests",
  // On a busy host the machine stands still for seconds, which the kernel would take for a fault.
  "no_timer_check nosoftlockup tsc=reliable nvme_core.io_timeout=3600 nvme_core.admin_timeout=3600",
];

function packages(): string {
  return debian({
    name: "virtual-machine",
    packages: [
      "qemu-system-x86=1:7.2*",
      "linux-image-cloud-amd64=6.1.*",
      "busybox-static=1:1.35.0-*",
      "e2fsprogs=1.47.0-*",
    ],
    dependencies: true,
  });
}

/** A command line for one of the packages' programs, whose libraries may not be installed. */
function unpacked(program: string): string[] {
  const libraries = ["usr/lib", "lib"].map((at) => `${packages()}/${at}/x86_64-linux-gnu`);
  const modules = `QEMU_MODULE_DIR=${libraries[0]}/qemu`;
  return ["env", `LD_LIBRARY_PATH=${libraries.join(":")}`, modules, `${packages()}/${program}`];
}

function onPath(program: string): string {
  return realpathSync(run(["sh", "-c", 'command -v "$0"', program]).trim());
}

/** BusyBox, a Java runtime, and the libraries of this machine that they and the init need. */
function baseSystem(): string {
  const jdk = dirname(onPath("javac"));
  const key = sha256(MODULES, run([`${jdk}/java`, "--version"])).slice(0, 16);
  const busybox = `${packages()}/bin/busybox`;
  return cached(`vm-system-${key}`, (staging) => {
    const root = `${staging}/root`;
    for (const folder of ["bin", "dev", "etc", "proc", "sys", "tmp", "usr/bin"]) {
      mkdirSync(`${root}/${folder}`, { recursive: true });
    }
    chmodSync(`${root}/tmp`, 0o1777);
    cpSync(busybox, `${root}/bin/busybox`);
    const applets = run([busybox, "--list"]).trim().split("\n");
    applets.forEach((name) => name === "busybox" || symlinkSync("busybox", `${root}/bin/${name}`));
    // BusyBox's own unshare makes no cgroup namespace.
    cpSync(onPath("unshare"), `${root}/usr/bin/unshare`);

    run([`${jdk}/jlink`, "--add-modules", MODULES, "--output", `${root}/opt/java`]);
    run([`${root}/opt/java/bin/java`, "-Xshare:dump"]);
    const linked = run(["ldd", onPath("unshare"), ...filesUnder(`${root}/opt/java`, ".so")]);
    const libraries = [...new Set(linked.match(/(?<=\s)\/(usr\/)?lib\S+(?= \()/g))];
    const libc = dirname(libraries.find((path) => path.endsWith("/libc.so.6"))!);
    libraries.push(...["libdl.so.2", "libpthread.so.0"].map((name) => `${libc}/${name}`));
    for (const path of libraries) cpSync(realpathSync(path), `${root}${path}`);
    return root;
  });
}

/**
 * Makes a disk in `folder`, and returns the command that boots it. `files` maps paths in the
 * machine to files or folders here, and must have `/init`. The second serial port is the command's
 * stdin and stdout, and the kernel's console is the file `console` in the folder.
 */
export function machineCommand(folder: string, files: Record<string, string>): string[] {
  const [root, disk] = [`${folder}/root`, `${folder}/disk`];
  run(["cp", "-a", baseSystem(), root]);
  for (const [path, source] of Object.entries(files)) {
    cpSync(realpathSync(source), `${root}${path}`, { recursive: true });
  }
  const layout = ["-t", "ext4", "-O", "^has_journal", "-b", "4096"];
  run([...unpacked("sbin/mke2fs"), "-q", ...layout, "-d", root, disk, "2g"]);
  const kernel = readdirSync(`${packages()}/boot`).find((name) => name.startsWith("vmlinuz"));
  return [
    ...unpacked("usr/bin/qemu-system-x86_64"),
    ...["qemu", "seabios"].flatMap((name) => ["-L", `${packages()}/usr/share/${name}`]),
    // Emulation works everywhere, and the same everywhere.
    ...["-accel", "tcg", "-smp", "2", "-m", "3072"],
    ...["-nodefaults", "-display", "none", "-nic", "none", "-no-reboot"],
    ...["-kernel", `${packages()}/boot/${kernel}`, "-append", KERNEL_OPTIONS.join(" ")],
    ...["-drive", `file=${disk},format=raw,if=none,id=disk,cache=unsafe`],
    ...["-device", "nvme,drive=disk,serial=disk"],
    ...["-serial", `file:${folder}/console`, "-serial", "stdio"],
  ];
}
