// Compiles the bridge into build/wrapper.jar, and into a module, so that any engine embeds it.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { filesUnder, javac, ROOT, run } from "./build/tools.ts";

const classes = `${ROOT}/build/bridge`;
const jar = `${ROOT}/build/wrapper.jar`;

rmSync(classes, { recursive: true, force: true });
mkdirSync(classes, { recursive: true });
javac(filesUnder(`${ROOT}/src/java/org`, ".java"), classes, [
  ...["-sourcepath", `${ROOT}/src/java/stubs`],
  "-implicit:none",
]);
// Not compressed: the JVM then starts without loading its inflater.
run(["jar", "c0Mf", jar, "-C", classes, "org"]);
writeFileSync(
  `${ROOT}/build/bridge_jar.ts`,
  `export const BRIDGE_JAR: string = "${readFileSync(jar).toString("base64")}";\n`,
);
