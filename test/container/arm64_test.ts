import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { ROOT } from "../../scripts/build/tools.ts";
import { emulatedBinary } from "../support/builds.ts";

/** ARM64_TESTS names other files. Some need what qemu-user lacks, such as an init that runs itself. */
const FILES = Deno.env.get("ARM64_TESTS")?.split(" ") ??
  [
    "supervisor/shutdown",
    "supervisor/restart",
    "control/command_file",
    "features/filters",
    "output/logging",
  ].map((name) => `test/pid1/${name}_test.ts`);

Deno.test("the PID 1 tests pass on the arm64 binary, under qemu-user", async () => {
  const env = {
    ...Deno.env.toObject(),
    NO_COLOR: "1",
    WRAPPER_INIT_BINARY: await emulatedBinary("emulated"),
  };
  const args = ["test", "-A", "--no-check", "--filter", "[binary]", ...FILES];
  const { status, stdout } = spawnSync(Deno.execPath(), args, { cwd: ROOT, env, encoding: "utf8" });
  assert.equal(status, 0, stdout.slice(-6000));
  assert.match(stdout, /ok \| [1-9]\d* passed \| 0 failed/);
});
