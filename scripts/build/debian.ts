// Unpacks Debian packages into the cache. It needs no root and installs nothing.

import { mkdirSync, readdirSync } from "node:fs";
import { cached, withLock } from "./cache.ts";
import { CACHE, run } from "./tools.ts";

interface Bundle {
  /** Names its folder in the cache. */
  name: string;
  /** Each as `name=version`, where the version may end in `*`. */
  packages: string[];
  /** Also fetch the dependencies that this machine lacks. */
  dependencies?: boolean;
  /** Debian's name for the packages' architecture, where that may not be this machine's. */
  architecture?: string;
}

/** Debian 12's upstream versions. Its own revisions are left open: the archive drops old ones. */
const BUNDLES = {
  tanuki: {
    packages: ["service-wrapper", "libservice-wrapper-java", "libservice-wrapper-jni"]
      .map((name) => `${name}=3.5.51-*`),
  },
  inits: { packages: ["tini=0.19.0-*", "dumb-init=1.2.5-*"] },
  tomcat: {
    packages: ["tomcat10", "tomcat10-common", "libtomcat10-java"].map((name) => `${name}=10.1.*`),
  },
  podman: {
    packages: ["podman=4.3.1*", "runc=1.1.5*", "conmon=2.1.6*"],
    dependencies: true,
  },
  qemu: { packages: ["qemu-user-static=1:7.2*"] },
  gvisor: { packages: ["runsc=0.0~20221219.0-*"] },
} as const satisfies Record<string, Omit<Bundle, "name">>;

type BundleName = keyof typeof BUNDLES;
export const BUNDLE_NAMES = Object.keys(BUNDLES) as BundleName[];

const APT = `${CACHE}/apt`;
const updated = new Set<string>();

function apt(args: string[], cwd: string, architecture?: string): void {
  const lists = `${APT}/lists${architecture ? `-${architecture}` : ""}`;
  const settings = [
    `Dir::State::lists=${lists}`,
    ...architecture ? [`APT::Architectures::=${architecture}`] : [],
    `Dir::Cache=${APT}`,
    `Dir::Cache::archives=${cwd}`,
    "Debug::NoLocking=1",
    "APT::Sandbox::User=root",
  ].flatMap((setting) => ["-o", setting]);
  for (const folder of [lists, cwd]) mkdirSync(`${folder}/partial`, { recursive: true });
  if (!updated.has(lists)) run(["apt-get", ...settings, "update"]);
  updated.add(lists);
  run(["apt-get", ...settings, ...args], { cwd });
}

/** The folder that stands for `/` in the bundle's packages. */
export function debian(wanted: BundleName | Bundle): string {
  const bundle: Bundle = typeof wanted === "string" ? { name: wanted, ...BUNDLES[wanted] } : wanted;
  return cached(`debian-${bundle.name}`, (staging) => {
    const install = [
      "install",
      "--yes",
      "--download-only",
      "--reinstall",
      "--no-install-recommends",
    ];
    withLock("apt", () => {
      apt(
        [...bundle.dependencies ? install : ["download"], ...bundle.packages],
        staging,
        bundle.architecture,
      );
    });
    for (const file of readdirSync(staging).filter((file) => file.endsWith(".deb"))) {
      run(["dpkg-deb", "--extract", file, "root"], { cwd: staging });
    }
    return `${staging}/root`;
  });
}
