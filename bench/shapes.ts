// Text in the shapes that cost a parser the most. The benchmark times them, and a test bounds their
// memory.

import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { zipSync } from "fflate";

export interface Shape {
  /** Follows the size, as in "100 kB of ...". */
  name: string;
  /** The usual size. Ten times this is within the product's limits. */
  size: number;
  /** Appears in the output once the text has been dealt with. */
  marker: string;
  /** "settings" ends wrapper.conf, "output" is printed by the JVM, and "script" is run by it. */
  files(size: number, port: number): Record<string, string | Uint8Array>;
  /** Takes the place of wrapper.conf on the command line. */
  args?: string[];
}

const FINISHED = "the script has finished";
const OUT_OF_MEMORY = Buffer.from("\njava.lang.OutOfMemoryError: heap\n");

/** Each character of `part` is one byte. */
function fill(kilobytes: number, part: string): Buffer {
  return Buffer.alloc(1000 * kilobytes, part, "latin1");
}

function report(name: string, part: string): Shape {
  return {
    name: `kB of ${name}, in a report`,
    size: 40,
    marker: "Wrote an incident report",
    files: (size) => ({
      settings: "wrapper.init.incident.dir=reports",
      output: Buffer.concat([fill(size, part), OUT_OF_MEMORY]),
    }),
  };
}

function configuration(name: string, text: (size: number) => string): Shape {
  return {
    name: `kB of ${name}, in wrapper.conf`,
    size: 40,
    marker: FINISHED,
    files: (size) => ({ settings: text(size) }),
  };
}

export const SHAPES: readonly Shape[] = [
  {
    name: "bytes in each of 100 bad requests",
    size: 800,
    marker: FINISHED,
    files: (size, port) => ({
      settings: `wrapper.init.http.address=127.0.0.1\nwrapper.init.http.port=${port}`,
      script: `for i in {1..100}; do
        exec 3<>/dev/tcp/127.0.0.1/${port}
        printf 'GET http://${"a".repeat(size)} HTTP/2.0\\r\\n\\r\\n' >&3
        read -r <&3 || exit
      done`,
    }),
  },
  {
    name: "kB of bad commands",
    size: 100,
    marker: "more lines of the command file",
    files: (size) => ({ settings: "wrapper.commandfile=commands", commands: fill(size, "x\n") }),
  },
  report("windows-1251", `${"\xce\xf8\xe8\xe1\xea\xe0 ".repeat(60)}\n`),
  report("half-valid UTF-8", "\xc3\xa9\xff"),
  report("empty lines", "\n"),
  configuration("percent signs", (size) => `application.note=${fill(size, "%")}`),
  configuration(
    "quotes",
    (size) =>
      `wrapper.app.parameter.1.stripquotes=TRUE\nwrapper.app.parameter.1=${fill(size, '"')}`,
  ),
  {
    name: "MB of manifest, in a zip bomb",
    size: 10,
    marker: FINISHED,
    files: (size) => ({
      "app.jar": zipSync({
        "META-INF/MANIFEST.MF": fill(1000 * size, "a: \r\n").fill("Main-Class: M\n", 0, 14),
      }),
    }),
    args: ["--jvm", "--", "./java", "-jar", "app.jar"],
  },
];

/** Writes the shape's files into `folder`. The result runs there, with all its output on stdout. */
export function shapeCommand(shape: Shape, size: number, binary: string, folder: string): string[] {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { settings = "", ...files } = shape.files(size, listener.addr.port);
  const all = {
    // A script stands for the JVM, so that only the init's own work is measured.
    "java": `#!/bin/bash\ncat output; . ./script; echo ${FINISHED}; exec sleep 1000\n`,
    "wrapper.conf": "wrapper.java.command=./java\nwrapper.java.mainclass=M\n" +
      `wrapper.java.classpath.1=.\nwrapper.startup.timeout=0\n${settings}\n`,
    "output": "",
    "script": "",
    ...files,
  };
  for (const [name, content] of Object.entries(all)) {
    writeFileSync(`${folder}/${name}`, content, { mode: name === "java" ? 0o755 : 0o644 });
  }
  return ["sh", "-c", 'exec "$@" 2>&1', "sh", binary, ...shape.args ?? ["wrapper.conf"]];
}
