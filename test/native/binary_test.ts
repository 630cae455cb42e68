import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { neededLibraries, PT_LOAD, segments } from "../../scripts/build/elf.ts";
import { procField } from "../../scripts/build/observe.ts";
import { run } from "../../scripts/build/tools.ts";
import { BINARY, numbered, simple, testOnce } from "../support/box.ts";
import { build, qemu, SANITIZER_SETTINGS } from "../support/builds.ts";

const PT_INTERP = 3;
const WRITE_AND_EXECUTE = 3;

for (const architecture of ["x64", "arm64"]) {
  testOnce(
    `the ${architecture} binary is static, under 2 MB, and has no writable code`,
    async () => {
      const file = readFileSync(await build(`whole-${architecture}`, { architecture }));
      assert.deepEqual([segments(file, PT_INTERP), neededLibraries(file)], [[], []]);
      assert.ok(file.length <= 2_000_000, `${file.length} bytes`);
      const flags = segments(file, PT_LOAD).map((segment) => segment.flags & WRITE_AND_EXECUTE);
      assert.ok(flags.length > 0 && !flags.includes(WRITE_AND_EXECUTE));
    },
  );
}

testOnce("over a JVM it has one thread, and maps no library and no writable code", async (box) => {
  const init = await box.serve(simple("serve"));
  const maps = readFileSync(`/proc/${init.pid}/maps`, "utf8");
  assert.equal(procField(`${init.pid}/status`, "Threads"), 1);
  assert.doesNotMatch(maps, / .wx. |\.so/);
});

testOnce("it runs a command in an empty root, with no /proc and no /dev", async (box) => {
  copyFileSync(BINARY, box.write("root/init", "", 0o755));
  // The only other program there is the init itself.
  const init = box.spawn([
    "chroot",
    "root",
    "/init",
    "wrapper.console.format=PM",
    "--",
    "/init",
    "--version",
  ]);
  assert.equal(await init.exit(), 0);
  assert.match(init.stdout, /^jvm 1 +\| wrapper-init \d.*quickjs-ng/m);
});

testOnce("it starts with its standard streams closed", async (box) => {
  const init = box.run(["wrapper.logfile=log", "--", "echo", "ran"], {
    shell: 'exec "$@" <&- >&- 2>&-',
  });
  assert.equal(await init.exit(), 0);
  assert.match(box.read("log"), /\| ran\n/);
  assert.doesNotMatch(box.read("log"), /WARN/);
});

testOnce("after strip it still supervises a JVM", async (box) => {
  run(["strip", "-o", box.path("init"), BINARY]);
  box.init = [box.path("init")];
  const init = await box.serve(simple("serve", "@hook", "say:saved"));
  assert.deepEqual([await init.stop(), init.count("saved")], [0, 1]);
});

testOnce("it relays and filters on a processor without SSE4.2", async (box) => {
  const settings = ["wrapper.console.format=JSON", "wrapper.filter.trigger.1=absent"];
  const emulated = [qemu("x86_64"), "-cpu", "qemu64", BINARY, ...settings];
  const init = await box.finish([...emulated, "--", "seq", "-f", "%060g", "100"]);
  assert.deepEqual([init.code, init.count('"message":"000')], [0, 100]);
});

for (const format of ["JSON", "LPTMU"]) {
  testOnce(`a flood in the format ${format} is clean under ASan and UBSan`, async (box) => {
    box.init = [await build("sanitized", { sanitized: true })];
    let seed = 1;
    const noise = Uint8Array.from(
      { length: 3 << 20 },
      () => (seed = Math.imul(seed, 1664525) + 1013904223) >>> 24,
    );
    box.write("noise", noise);
    const script = `cat noise; yes '' | head -50000; yes '{"a":[1,{"b":"é"}]}' | head -50000
      head -c 3000000 /dev/zero; echo; echo the end is near; exec sleep 600`;
    const settings = Object.entries({
      "console.format": format,
      "logfile": "log",
      ...numbered("filter.trigger", ["absent", "the*is?near"]),
      "filter.allow_wildcards.2": "TRUE",
      "filter.action.2": "SHUTDOWN",
    }).map(([name, value]) => `wrapper.${name}=${value}`);
    const init = box.run([...settings, "--", "sh", "-c", script], { env: SANITIZER_SETTINGS });
    await init.exit();
    assert.doesNotMatch(init.stderr, /Sanitizer|runtime error/);
    assert.equal(init.count('{"a":[1,{"b":"é"}]}'), 50_000);
    assert.match(
      box.read("log").slice(-1000),
      /the end is near\n.*Filter trigger matched[^]*Wrapper Stopped/,
    );
  });
}

testOnce("a flood grows the pipe of stdout, and a trickle does not", async (box) => {
  const F_GETPIPE_SZ = 1032;
  const sizeAfter = async (source) => {
    const reader = `perl -e 'local $/; <STDIN>; print fcntl(STDIN, ${F_GETPIPE_SZ}, 0)'`;
    const args = ["wrapper.console.format=PM", "--", ...source];
    const init = box.run(args, { shell: `"$@" | ${reader}` });
    await init.exit();
    return Number(init.stdout);
  };
  box.write("flood", `${"x".repeat(99)}\n`.repeat(20_000));
  assert.deepEqual([await sizeAfter(["echo"]), await sizeAfter(["cat", "flood"])], [
    64 << 10,
    256 << 10,
  ]);
});
