import assert from "node:assert/strict";
import { readdirSync, symlinkSync } from "node:fs";
import { debian } from "../../scripts/build/debian.ts";
import { CACHE, javac, ROOT, run } from "../../scripts/build/tools.ts";
import { VERSION } from "../../src/version.ts";
import { testOnce } from "../support/box.ts";

/** The example, copied out of the checkout, must start and stop cleanly under `init`. */
async function assertRunsExample(box, init) {
  javac([`${ROOT}/examples/service/Service.java`], box.path("app/classes"));
  const conf = box.write(
    "app/wrapper.conf",
    Deno.readFileSync(`${ROOT}/examples/service/wrapper.conf`),
  );
  const started = box.spawn([...init, conf], { env: { CONTROL: box.dir } });
  await started.waitFor("Service is up.");
  box.command("RESTART");
  await started.waitFor("jvm 2    | Service is up.");
  assert.deepEqual([await started.stop(), started.count("Saved")], [0, 2]);
}

testOnce(
  "the packages match their checksums, name their libraries, and run the example",
  async (box) => {
    const said = run([
      Deno.execPath(),
      "run",
      "-A",
      `${ROOT}/scripts/package.ts`,
      "--engine=bun",
      "--output",
      box.dir,
    ]);
    assert.match(said, /linux-x64-musl\.tar\.gz .*libstdc\+\+/);
    assert.equal(
      run(["sha256sum", "--check", "SHA256SUMS"], { cwd: box.dir }).match(/: OK/g).length,
      3,
    );
    const [x64, arm64] = ["x64", "arm64", "x64-musl"].map((target) => {
      const folder = box.path(`wrapper-init-${VERSION}-linux-${target}`);
      run(["tar", "xzf", `${folder}.tar.gz`], { cwd: box.dir });
      assert.deepEqual(readdirSync(folder).sort(), [
        "LIBRARIES",
        "LICENSE",
        "THIRD_PARTY_NOTICES.md",
        "wrapper-init",
      ]);
      return `${folder}/wrapper-init`;
    });
    await assertRunsExample(box, [x64]);
    const qemu = `${debian("qemu")}/usr`;
    await assertRunsExample(box, [
      `${qemu}/bin/qemu-aarch64-static`,
      "-L",
      `${qemu}/aarch64-linux-gnu`,
      arm64,
    ]);
  },
);

testOnce("a clone from a git URL builds a binary that runs the example", async (box) => {
  run(["git", "clone", "--quiet", `file://${ROOT}`, box.path("clone")]);
  // Saves downloading Bun again.
  symlinkSync(CACHE, box.path("clone/.cache"));
  run([Deno.execPath(), "task", "compile", "--output", box.path("bin/wrapper-init")], {
    cwd: box.path("clone"),
  });
  Deno.removeSync(box.path("clone"), { recursive: true });
  await assertRunsExample(box, [box.path("bin/wrapper-init")]);
});
