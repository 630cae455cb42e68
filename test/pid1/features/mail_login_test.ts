import assert from "node:assert/strict";
import { runtimes } from "../../../scripts/build/jdks.ts";
import { assertInOrder, test, testOnce } from "../../support/box.ts";
import { email, mailsIn, runToEnd } from "../../support/mail.ts";

const LOGIN = email({ "smtp.auth.userid": "ann", "smtp.auth.password": "hünter2" });

function makeCertificate(box) {
  return box.finish([
    ...["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"],
    ...["-nodes", "-subj", "/CN=test"],
    ...["-addext", "subjectAltName=DNS:mail.test", "-keyout", "key.pem", "-out", "cert.pem"],
  ]);
}

for (const type of ["PLAIN", "LOGIN", undefined]) {
  testOnce(`it logs in with ${type ?? "what is offered"}, and hides the password`, async (box) => {
    const log = await runToEnd(box, {
      ...LOGIN,
      ...email({ "smtp.auth.type": type, debug: "TRUE" }),
    });
    assert.deepEqual([box.read("logins.txt"), mailsIn(box).length], [
      `${type ?? "PLAIN"} ann hünter2\n`,
      1,
    ]);
    assertInOrder(log, "> EHLO", `> AUTH ${type ?? "PLAIN"}\n`, "< 235", "The mail was sent.");
    assert.doesNotMatch(log, /hünter2|aMO8bnRlcjI|AGFubg/);
  });
}

for (const type of ["PLAIN", "LOGIN"]) {
  testOnce(`${type} takes a password of 900 characters`, async (box) => {
    const password = "pw9".repeat(300);
    const login = { "smtp.auth.type": type, "smtp.auth.password": password, debug: "TRUE" };
    const log = await runToEnd(box, { ...LOGIN, ...email(login) });
    assert.equal(box.read("logins.txt"), `${type} ann ${password}\n`);
    assert.equal(mailsIn(box).length, 1);
    assert.doesNotMatch(log, /\w{100}/);
  });
}

testOnce("a password leaves loopback in clear only when that is allowed", async (box) => {
  const far = { ...LOGIN, ...email({ "smtp.host": "a.test" }) };
  assert.match(await runToEnd(box, far), /does not offer STARTTLS.*email\.encryption=NONE/);
  assert.deepEqual([box.read("logins.txt"), mailsIn(box)], ["", []]);
  await runToEnd(box, { ...far, "init.email.encryption": "NONE" });
  assert.deepEqual([box.read("logins.txt"), mailsIn(box).length], ["PLAIN ann hünter2\n", 1]);
});

for (const port of [587, 465]) {
  // Deno lends the jar in another way, which one port is enough to show.
  (port === 587 ? test : testOnce)(
    `on port ${port} a JVM encrypts the password and the mail`,
    async (box) => {
      await makeCertificate(box);
      await runToEnd(box, {
        ...LOGIN,
        ...email({ "smtp.host": "mail.test", "smtp.port": port, maillog: "BODY" }),
        "init.email.ca_file": "cert.pem",
        "set.JAVA_TOOL_OPTIONS": "-javaagent:no-such.jar",
      }, "seq -f %5000g 60");
      const [mail] = mailsIn(box);
      assert.deepEqual([mail.encrypted, box.read("logins.txt")], [true, "PLAIN ann hünter2\n"]);
      assert.ok(mail.body.includes(`${"60".padStart(5000)}\n`));
      assert.equal(box.read("quits.txt"), "QUIT\n");
    },
  );
}

testOnce("the JVM that encrypts works as wrapper.init.user", async (box) => {
  await makeCertificate(box);
  await runToEnd(box, {
    ...LOGIN,
    ...email({ "smtp.host": "mail.test", "smtp.port": 587 }),
    "init.email.ca_file": "cert.pem",
    "init.user": "nobody",
  });
  assert.deepEqual(mailsIn(box).map((mail) => mail.encrypted), [true]);
});

for (const [version, java] of runtimes()) {
  testOnce(`Java ${version} can encrypt a mail`, async (box) => {
    await makeCertificate(box);
    await runToEnd(box, {
      ...email({ "smtp.host": "mail.test", "smtp.port": 587 }),
      "init.email.encryption": "STARTTLS",
      "init.email.ca_file": "cert.pem",
      "set.JAVA_HOME": java.replace("/bin/java", ""),
    });
    assert.deepEqual(mailsIn(box).map((mail) => mail.encrypted), [true]);
  });
}

const untrusted = {
  "an unknown issuer": [email({ "smtp.host": "mail.test" }), /TLS failed.*PKIX/],
  "another host's certificate": [{ "init.email.ca_file": "cert.pem" }, /TLS failed.*a\.test/],
  "no JVM": [{ "set.JAVA_HOME": "/nowhere" }, /TLS needs a JVM.*\/nowhere\/bin\/java/],
};

for (const [name, [properties, complaint]] of Object.entries(untrusted)) {
  testOnce(`with ${name}, no password is sent`, async (box) => {
    await makeCertificate(box);
    const server = email({ "smtp.host": "a.test", "smtp.port": 587 });
    assert.match(await runToEnd(box, { ...LOGIN, ...server, ...properties }), complaint);
    assert.deepEqual([box.read("logins.txt"), mailsIn(box)], ["", []]);
  });
}

testOnce("a password that is marked as sensitive is sent as its text", async (box) => {
  const login = email({ "smtp.auth.userid": "ann", "smtp.auth.password": "%s3cret|mask%" });
  await runToEnd(box, login);
  assert.equal(box.read("logins.txt"), "PLAIN ann s3cret\n");
});
