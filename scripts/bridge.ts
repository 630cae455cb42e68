// Compiles the bridge into build/wrapper.jar, and into a module, so that any engine embeds it.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { makeIfStale } from "./build/cache.ts";
import { filesUnder, javac, ROOT, run } from "./build/tools.ts";

const MANIFEST = `Manifest-Version: 1.0
Automatic-Module-Name: org.tanukisoftware.wrapper
Premain-Class: org.tanukisoftware.wrapper.Attachment$Agent
`;

const classes = `${ROOT}/build/bridge`;
const jar = `${ROOT}/build/wrapper.jar`;

function build(): void {
  rmSync(classes, { recursive: true, force: true });
  mkdirSync(`${classes}/META-INF`, { recursive: true });
  writeFileSync(`${classes}/META-INF/MANIFEST.MF`, MANIFEST);
  javac(filesUnder(`${ROOT}/src/java/org`, ".java"), classes, [
    ...["-sourcepath", `${ROOT}/src/java/stubs`],
    "-implicit:none",
    "-g:source,lines",
  ]);
  // A fixed order and date make every build the same. The jar is not compressed, so that the JVM
  // starts without loading its inflater.
  const entries = filesUnder(classes, ".class").map((path) => relative(classes, path));
  const options = ["--create", "--no-compress", "--no-manifest", "--date=2020-01-01T00:00:00Z"];
  run(["jar", ...options, "--file", jar, "META-INF/MANIFEST.MF", ...entries], { cwd: classes });
  writeFileSync(
    `${ROOT}/build/bridge_jar.ts`,
    `export const BRIDGE_JAR: string = "${readFileSync(jar).toString("base64")}";\n`,
  );
}

makeIfStale(jar, [import.meta.filename!, ...filesUnder(`${ROOT}/src/java`, ".java")], build);
