import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readlinkSync } from "node:fs";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { javac } from "../../../scripts/build/tools.ts";
import { main, simple, test, testOnce } from "../../support/box.ts";
import { awaiting, command, numbersIn, upTo } from "../../support/logging.ts";
import { IS_ROOT } from "../../support/process.ts";

test("the format letters give Tanuki's columns, in local time", async (box) => {
  const init = box.start({
    ...simple("say:hello"),
    "console.format": "LPDTZUGRWJM",
    logfile: "log",
    "logfile.format": "PML",
  }, { env: { TZ: "XXX-14" } });
  assert.equal(await init.exit(), 0);
  const time = String.raw`(\d{4}/\d\d/\d\d \d\d:\d\d:\d\d)`;
  const columns = [
    "INFO  ",
    "jvm 1   ",
    "main   ",
    time,
    String.raw`${time}\.\d{3}`,
    ...Array(3).fill(String.raw`[ \d]{8}`),
    "    1",
    String.raw` +\d+`,
    "hello",
  ];
  const [, stamp] = init.stdout.match(new RegExp(`^${columns.join(" \\| ")}$`, "m"));
  assert.ok(Math.abs(Date.parse(`${stamp} +1400`) - Date.now()) < 600_000);
  assert.match(box.read("log"), /^jvm 1 {4}\| hello \| INFO {2}$/m);
  assert.ok(!init.output.includes("\x1b"));
});

test("format M passes bytes through unchanged, each stream to its own", async (box) => {
  const bytes = Buffer.concat([
    Buffer.from([0xff, 0, 0xc3, 13, 10, 27]),
    Buffer.alloc(3 << 20, "é"),
    Buffer.from("\nend"),
  ]);
  box.write("bytes", bytes);
  const init = box.start({ ...simple("raw:bytes", "err:to stderr"), "console.format": "M" });
  assert.equal(await init.exit(), 0);
  assert.ok(init.bytes("stdout").includes(bytes));
  assert.equal(init.stderr, "to stderr\n");
});

test("JSON is one object a line, and an object is left intact", async (box) => {
  box.write(
    "bytes",
    Buffer.concat([
      Buffer.from('{"own": 1.0}\n{broken}\n"q"\t\x1b\r\n'),
      Buffer.from([0xff, 10]),
      Buffer.alloc(3_000_000, "日"),
      Buffer.from("\nlast"),
    ]),
  );
  const init = box.start({
    ...simple("err:oh", "raw:bytes", "halt:1"),
    "console.format": "json",
    disable_restarts: "TRUE",
  });
  assert.deepEqual([await init.exit(), init.stderr], [1, ""]);
  assert.ok(init.stdout.includes('\n{"own": 1.0}\n'));
  const records = init.stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  const { time, ...oh } = records.find((record) => record.message === "oh");
  assert.deepEqual(oh, { level: "INFO", source: "jvm 1", stream: "stderr", message: "oh" });
  assert.equal(new Date(time).toISOString(), time);
  const text = records.filter((r) => r.stream === "stdout").map((r) =>
    r.message + (r.partial ? "" : "\n")
  ).join("");
  assert.ok(text === `{broken}\n"q"\t\x1b\n\ufffd\n${"日".repeat(1_000_000)}\nlast\n`);
  assert.ok(records.some((record) => record.level === "ERROR" && record.source === "wrapper"));
});

for (const format of ["PM", "M"]) {
  test(`separate streams never mix within a line, in format ${format}`, async (box) => {
    const init = box.start({
      ...simple("thread:other", "count:300,20000", "@other", "counterr:300,20000"),
      "console.format": format,
      "init.streams": "SEPARATE",
    }, { shell: 'exec "$@" 2>&1' });
    assert.equal(await init.exit(), 0);
    assert.equal(init.count(/^(jvm 1 {4}\| )?(out \d+ o{20000}|err \d+ e{20000})$/), 600);
  });
}

testOnce("a line with no end is shown, and goes on where it left off", async (box) => {
  const init = command(
    box,
    ["console.format=PM"],
    `printf 'Name: '; ${awaiting("go")}; echo you`,
  );
  await init.waitFor("Name: ");
  box.write("go");
  assert.deepEqual([await init.exit(), init.stdout], [0, "jvm 1    | Name: you\n"]);
});

const ALTERNATE =
  'i=0; while [ $i -lt 2000 ]; do echo "n $i "; echo "n $((i + 1)) " >&2; i=$((i + 2)); done';

for (
  const [name, settings, shell] of [
    ["columns", ["console.format=PM"]],
    ["format M after 2>&1", ["console.format=M"], 'exec "$@" 2>&1'],
    ["merged JSON", ["console.format=JSON", "init.streams=MERGED"]],
    ["a log file alone", ["console.loglevel=NONE", "logfile=/dev/stdout"]],
  ]
) {
  test(`stdout and stderr lines keep their order in ${name}`, async (box) => {
    const init = command(box, settings, ALTERNATE, { shell });
    assert.equal(await init.exit(), 0);
    assert.deepEqual(numbersIn(init.stdout, "n"), upTo(2000));
  });
}

test("outfile and errfile get the JVM's streams, after what they hold", async (box) => {
  box.write("out", "earlier\n");
  const init = box.start({
    ...simple("say:to out", "err:to err"),
    "java.outfile": "out",
    "java.errfile": "err",
  });
  assert.equal(await init.exit(), 0);
  assert.deepEqual([box.read("out"), box.read("err")], ["earlier\nto out\n", "to err\n"]);
  assert.equal(init.count(/to (out|err)/), 0);
});

testOnce("a stream with no file, or one that cannot be written, is logged", async (box) => {
  const script = "echo out; echo err >&2";
  const half = command(box, ["console.format=PM", "java.outfile=out"], script);
  assert.deepEqual([await half.exit(), half.stdout, box.read("out")], [
    0,
    "jvm 1    | err\n",
    "out\n",
  ]);
  const bad = command(box, ["java.outfile=no/out", "java.errfile=/dev/stdout"], script);
  assert.deepEqual([await bad.exit(), bad.stdout], [0, "out\nerr\n"]);
  assert.match(bad.stderr, /wrapper\.java\.outfile: cannot write .*no\/out: No such file/);
});

testOnce("an event command's output is logged, whatever outfile says", async (box) => {
  const init = command(box, [
    "console.format=PM",
    "java.outfile=out",
    "event.jvm_stopped.command.argv.1=echo",
    "event.jvm_stopped.command.argv.2=said",
  ], "true");
  assert.deepEqual([await init.exit(), init.stdout, box.read("out")], [0, "event    | said\n", ""]);
});

test("a declared secret is masked in relayed output, except on the console in format M", async (box) => {
  const secret = `init.secret.WORD=${box.write("word", "s3cret é\n")}`;
  const script = String.raw`printf 'is %s \377\n' "$WORD"`;
  const columns = command(box, [secret, "console.format=PM"], script);
  assert.deepEqual([await columns.exit(), columns.count("s3cret")], [0, 0]);
  assert.match(columns.bytes("stdout").toString("latin1"), /^jvm 1 {4}\| is \*+ \xff\n$/);
  const raw = command(box, [secret, "logfile=log"], script);
  assert.deepEqual([await raw.exit(), raw.count("is s3cret é ")], [0, 1]);
  assert.match(box.read("log"), /\| is \*+ /);
});

testOnce(
  "under --jvm the JVM has the init's own streams, unless a property needs them",
  async (box) => {
    for (const [settings, isRelayed] of [[[], false], [["wrapper.logfile=log"], true]]) {
      const init = box.run([
        "--jvm",
        ...settings,
        "--",
        "java",
        // JVMs in other namespaces share /tmp and this pid, which would draw a warning on stdout.
        "-XX:-UsePerfData",
        "-cp",
        FIXTURES,
        "Script",
        "err:oh",
        "serve",
      ]);
      await Promise.all([init.waitFor("serving"), init.waitFor("oh")]);
      const [own, jvms] = [init.pid, init.jvmPid].map((pid) => readlinkSync(`/proc/${pid}/fd/1`));
      assert.deepEqual([own !== jvms, init.stdout, init.stderr], [isRelayed, "serving\n", "oh\n"]);
      await init.stop();
    }
  },
);

for (const [charset, word] of [["ISO-8859-1", "café"], ["Shift_JIS", "日本語"]]) {
  test(`output in ${charset} is converted, for the filters too`, async (box) => {
    const line = word.repeat(30_001);
    const encode =
      'System.out.println(new String(java.nio.file.Files.readAllBytes(java.nio.file.Paths.get("text")), "UTF-8"));';
    box.write(
      "Say.java",
      `class Say { public static void main(String[] a) throws Exception { ${encode} } }`,
    );
    box.write("text", `x${line}`);
    javac([box.path("Say.java")], box.dir);
    const init = box.start({
      ...main("Say"),
      "java.classpath.1": box.dir,
      "java.additional.2": `-Dfile.encoding=${charset}`,
      "java.additional.3": `-Dstdout.encoding=${charset}`,
      "filter.trigger.1": word,
      "filter.action.1": "DEBUG",
    });
    assert.equal(await init.exit(), 0);
    assert.ok(init.stdout.includes(`jvm 1    | x${line}\n`));
    assert.equal(init.count("Filter trigger matched"), 1);
  });
}

testOnce("a relayed child that runs as another user can open /dev/stdout", async (box) => {
  const init = command(box, ["console.format=PM", "init.user=41000:41000"], "id -u > /dev/stdout");
  assert.deepEqual([await init.exit(), init.stdout], [0, "jvm 1    | 41000\n"]);
}, { ignore: !IS_ROOT });
