import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { ROOT } from "../../../scripts/build/tools.ts";

/** Runs in a process of its own, since it changes that process's name and limits. */
function evaluate(body) {
  const script = `import { isAlive, processStat } from "${ROOT}/src/os/process/process_table.ts";
    import { openNull } from "${ROOT}/src/os/fs/files.ts";
    ${body}`;
  const argv = ["--nofile=128", Deno.execPath(), "eval", "--no-config", script];
  const { stdout, stderr } = spawnSync("prlimit", argv, { encoding: "utf8" });
  return stdout || stderr;
}

Deno.test("a process is not taken for dead when descriptors run out", () => {
  const said = evaluate(`const answers = [isAlive(Deno.pid), isAlive(2 ** 30)];
    while (openNull() >= 0);
    console.log([...answers, isAlive(Deno.pid)].join());`);
  assert.equal(said, "true,false,true\n");
});

Deno.test("a process's name cannot pass for the fields after it", () => {
  const said = evaluate(`Deno.writeTextFileSync("/proc/self/comm", "a) Z 1 (\\n) Z 2");
    console.log(String(processStat(Deno.pid).parent));`);
  assert.equal(said, `${Deno.pid}\n`);
});
