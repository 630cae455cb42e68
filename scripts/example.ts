// deno task example: compiles examples/service and runs it under the binary.

import { mkdirSync } from "node:fs";
import { javac, ROOT } from "./build/tools.ts";

const folder = `${ROOT}/build/example`;
mkdirSync(folder, { recursive: true });
javac([`${ROOT}/examples/service/Service.java`], folder);
console.error(`To stop it, press Ctrl-C, or run: echo STOP >> ${folder}/commands`);

const init = new Deno.Command(`${ROOT}/dist/wrapper-init`, {
  args: [`${ROOT}/examples/service/wrapper.conf`, ...Deno.args],
  env: { CLASSES: folder, CONTROL: folder },
}).spawn();
// Ctrl-C reaches the init by itself, and the task runner may repeat it to us. A second INT would
// force the stop, so it is passed on as TERM, which may be repeated.
for (const signal of ["SIGINT", "SIGTERM"] as const) {
  Deno.addSignalListener(signal, () => init.kill("SIGTERM"));
}
Deno.exit((await init.status).code);
