import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chmodSync, statSync } from "node:fs";
import * as fc from "fast-check";
import { Problems, quote } from "../../../src/config/problem.ts";
import { Masker } from "../../../src/config/secrets/masker.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const masked = (...argv) => new Masker(new Map()).arguments(argv).join(" ");

Deno.test("the common forms of a password are masked", () => {
  const forms = [
    [
      "-Ddb=jdbc:oracle:thin:scott/tiger9@db:1521/x",
      "-Ddb=jdbc:oracle:thin:scott/********@db:1521/x",
    ],
    ["postgres://app:a/b@c@db/x", "postgres://app:********@db/x"],
    ["redis://:tiger9@cache", "redis://:********@cache"],
    ["https://0123456789abcdef0123456789@git/x", "https://********@git/x"],
    ["jdbc:sqlserver://db;user=a;Password=tiger9", "jdbc:sqlserver://db;user=a;Password=********"],
    ["https://store/blob?sv=1&sig=tiger9", "https://store/blob?sv=1&sig=********"],
    ['-Djson={"db.password":"a\\"b","port":1}', '-Djson={"db.password":"********","port":1}'],
    ['-Djson={\\"apiKey\\": \\"tiger9\\"}', '-Djson={\\"apiKey\\": ********'],
    ["Authorization: Bearer tiger9", "Authorization: ********"],
    ["<password>tiger9</password>", "<password>********"],
    ["tool -storepass tiger9", "tool -storepass ********"],
    ["-Dx=-----BEGIN RSA PRIVATE KEY-----\nAAAA", "-Dx=-----BEGIN RSA PRIVATE KEY-----********"],
  ];
  const names = "jwt.signingKey dbPass DB_PW hsm.pin keypass HMACKEY db.pass2 ldap.bindpw db.psw " +
    "db.cred signing.keys key.base64 passwords[0] map[password]";
  for (const name of names.split(" ")) forms.push([`-D${name}=tiger9`, `-D${name}=********`]);
  const marked = [
    'jdbc:oracle:thin:scott/<"a b">@db',
    "-Ddb=scott/<tiger9>@//db:1521/x",
    "amqp://me@example.com:<tiger9>@host/x",
    "-Dproxy=me:<tiger9>@proxy:8080",
    "--user=me:<tiger9>",
    "-Dx=<eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln>",
    `-Dx=ghp_<${"a".repeat(36)}>`,
    "https://hooks.slack.com/services/<T0/B0/tiger9>",
  ];
  for (const text of marked) {
    forms.push([text.replace(/[<>]/g, ""), text.replace(/<.*>/, "********")]);
  }
  for (const [text, expected] of forms) assert.equal(masked(text), expected);
  assert.equal(masked("--dbPass", "tiger9", "-u", "me:tiger9"), "--dbPass ******** -u me:********");
});

Deno.test("what is no secret stays readable", () => {
  for (
    const text of [
      "-Djavax.net.ssl.keyStore=store.jks",
      "-Dproxy.bypass=localhost",
      "-Dmapping=a.xml",
      "-Ddb.password=",
      "http://host:8080/path",
      "lib/token:lib/a.jar",
      "image/name@sha256:00",
      "name:latest@sha256:00",
      "from:me@example.com",
      "ssh://git@host:22/x",
      "--user=1000:1000",
      "a token was refused",
    ]
  ) assert.equal(masked(text), text);
});

Deno.test("a marked secret never shows in a message, even in a value that was cut short", () => {
  const secret = fc.stringMatching(/^[A-Z]{4,120}$/);
  const isHidden = (text, before) => {
    const masker = new Masker(new Map());
    masker.add(text);
    const problems = new Problems();
    problems.conceal = (message) => masker.known(message);
    problems.add("error", { file: "f" }, `${quote("x".repeat(before) + text + "x")} is wrong`);
    assert.doesNotMatch(problems.list()[0].message, /[A-Z]/);
  };
  return fc.assert(fc.property(secret, fc.nat(100), isHidden), { seed: 1, numRuns: 300 });
});

testOnce("free text loses the secrets that the settings and the environment hold", (box) => {
  const { masker } = load(
    box,
    "wrapper.java.additional.1=-Ddb.password=first1\nwrapper.app.parameter.1=x://u:second2@h",
    { env: { API_TOKEN: "third3" }, args: ["--secret", "fourth4"] },
  ).config;
  assert.equal(
    masker.text("a first1 second2\npwd=fifth5\nthird3 fourth4 z"),
    "a ******** ********\npwd=********\n******** ******** z",
  );
});

Deno.test("a private key of several lines is masked, and what follows it is kept", () => {
  const key = (body) => `-----BEGIN PRIVATE KEY-----${body}-----END PRIVATE KEY-----\nnext`;
  assert.equal(new Masker(new Map()).text(key("\nAAAA\nBBBB\n")), key("********"));
});

/** Loads `text` from an included file with the given permissions. */
function loadPrivate(box, text, mode = 0o600, more = "") {
  chmodSync(box.write("private.conf", text), mode);
  return load(box, `#include private.conf\n${more}`);
}

const PROPERTY = "wrapper.app.property.1";

testOnce("%text|mask% stands for its text", (box) => {
  const { config, errors, warnings } = loadPrivate(
    box,
    `${PROPERTY}=a=%x|y##z|mask%-%b|MASK%-%WRAPPER_OS% # c`,
  );
  assert.deepEqual([errors, warnings], [[], []]);
  assert.equal(config.properties.find("wrapper.app.property.<n>", "1").text, "a=x|y#z-b-linux");
});

const refusals = {
  "wrapper.java.classpath.1=%tiger9|mask%": /on a command line/,
  "wrapper.event.jvm_start.command.argv.1=%tiger9|mask%": /on a command line/,
  "set.A=%tiger9|mask%": /a variable cannot hold.*wrapper.init.secret.A/,
  "wrapper.java.additional.1=-Da=%tiger9|obf%": /obfuscated values cannot be read/,
  [`${PROPERTY}=a=%tiger9|obf%`]: /obfuscated values cannot be read/,
  [`${PROPERTY}=a=%tiger9+Zm9vYmFy|other%`]: /obfuscated values cannot be read/,
  [`${PROPERTY}=a=%tiger9%x|mask%`]: /cannot be empty, hold a '%'/,
  [`${PROPERTY}=a=%tiger9#x|mask%`]: /Write it as '##'/,
  "wrapper.shutdown.timeout=%tiger9|mask%": /'\*{8}' is not valid/,
};

testOnce("a masked text that cannot be kept secret or read is refused, and not shown", (box) => {
  for (const [line, cause] of Object.entries(refusals)) {
    const { errors, warnings } = loadPrivate(box, line);
    assert.match(errors[0] ?? "", /^private.conf:1: /, line);
    assert.match(errors[0], cause);
    assert.doesNotMatch(errors.join(), /tiger9/);
    assert.deepEqual(warnings, [], line);
  }
});

testOnce("a file with a masked text must be closed to other users", (box) => {
  const errors = (mode, more) => loadPrivate(box, `${PROPERTY}=a=%b4|mask%`, mode, more).errors;
  assert.match(errors(0o644)[0], /^private.conf:1: .*\(644\) let everyone.*chmod 600/);
  assert.match(errors(0o602)[0], /everyone/);
  const [, group] = errors(0o640)[0].match(/let the group (\S+) .*allowed_group/);
  const allowed = "wrapper.secure_file.check.unix.allowed_group.1";
  assert.deepEqual(errors(0o640, `${allowed}=${group}`), []);
  assert.deepEqual(errors(0o640, `${allowed}=${statSync(box.path("private.conf")).gid}`), []);
  assert.equal(errors(0o640, `${allowed}=another`).length, 1);
  assert.deepEqual(errors(0o644, "wrapper.init.secure_file.check=FALSE"), []);
});

testOnce("a secret's file sets a variable in the case typed, less its last newline", (box) => {
  box.write("run/a", "50%HOME% #x\n\n");
  box.write("run/b", "\ufeffsecond\r\n");
  const { environment, config, errors, warnings } = load(
    box,
    "wrapper.app.property.1=p=%Db_Pass%\nwrapper.working.dir=run\n" +
      "wrapper.init.secret.Db_Pass=a\nWRAPPER.INIT.SECRET.DB_PASS=b",
    { env: { HOME: "/h", DB_PASS: "inherited" } },
  );
  assert.deepEqual([errors, warnings.length], [[], 1]);
  assert.deepEqual(environment.filter((entry) => /^db_pass/i.test(entry)), [
    "Db_Pass=50%HOME% #x\n",
    "DB_PASS=second",
  ]);
  assert.equal(config.properties.find("wrapper.app.property.<n>", "1").text, "p=50%HOME% #x\n");
});

testOnce("a secret's file that ends in stray white space gets a warning, and is kept", (box) => {
  const endings = { "\n\n": "blank line", "\r\n\r\n": "blank line", " \n": "space", "\r": "carr" };
  for (const [ending, name] of Object.entries(endings)) {
    box.write("word", `tiger9${ending}`);
    const { warnings, environment } = load(box, "wrapper.init.secret.A=word");
    assert.match(warnings.join(), new RegExp(`^wrapper.conf:1: .*word ends in a ${name}.*Remove`));
    assert.ok(environment.includes(`A=tiger9${ending.replace(/\r?\n$/, "")}`));
  }
});

testOnce("a secret that PowerShell saved as UTF-16 reads like any other", (box) => {
  box.write("wide", Buffer.from("\ufeffpässword\r\n", "utf16le"));
  const { environment, errors } = load(box, "wrapper.init.secret.A=wide");
  assert.deepEqual([errors, environment.includes("A=pässword")], [[], true]);
});

testOnce("a secret that cannot be used is an error that names the cause", (box) => {
  box.write("zero", "a\0b");
  box.write("large", "x".repeat(128 << 10));
  const causes = { gone: /No such file/, zero: /zero byte/, large: /larger than/, ".": /regular/ };
  for (const [path, cause] of Object.entries(causes)) {
    const [error] = load(box, `wrapper.init.secret.A=${path}`).errors;
    assert.match(error, /^wrapper.conf:1: wrapper.init.secret.A: /);
    assert.match(error, cause);
  }
});
