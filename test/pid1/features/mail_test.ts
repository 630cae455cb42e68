import assert from "node:assert/strict";
import { hostname } from "node:os";
import { FIXTURES } from "../../../scripts/build/fixtures.ts";
import { assertInOrder, simple, test, testOnce } from "../../support/box.ts";
import { email, MAIL, mailsIn, ON_STOP, runToEnd, runWithMail } from "../../support/mail.ts";
import { ALERT, script } from "../../support/reactions.ts";

test("a filter on a JVM's output mails the log's last lines", async (box) => {
  const conf = box.conf({
    ...simple("say:one", "say:two password=hunter2", "say:café alert", "forever"),
    ...MAIL,
    ...ALERT,
    ...email({ maillog: "ATTACHMENT", "maillog.lines": 3, "maillog.format": "LM" }),
    "java.additional.2": "-Dfile.encoding=UTF-8",
    name: "shop",
    timezone: "UTC-0330",
    "event.user_1.email": "TRUE",
    "event.user_1.email.recipient": '"Doe, Ann" <a@example.com>; b@example.com c@example.com,root',
    "event.user_1.email.body": "JVM %WRAPPER_EVENT_JVM_ID%\\nC:\\\\new",
  });
  const init = runWithMail(box, [conf]);
  await box.waitForFile("mails.jsonl", "\n");
  assert.equal(await init.stop(), 0);
  const [mail, ...others] = mailsIn(box);
  assert.deepEqual([others, mail.sender, mail.body], [[], "init@example.com", "JVM 1\nC:\\new"]);
  assert.deepEqual(mail.recipients, ["a@example.com", "b@example.com", "c@example.com", "root"]);
  assert.equal(mail.headers.Subject, `[${hostname()}:shop:user_1] Event Notification`);
  assert.match(mail.headers.Date, / -0330$/);
  assert.ok(Math.abs(Date.parse(mail.headers.Date) - Date.now()) < 600_000);
  assert.match(
    mail.files["wrapper.log"],
    /^INFO {3}\| two password=\*+\nINFO {3}\| café alert\nSTATUS \| .*user event 1\.\n$/,
  );
});

test("text cannot add a header, a recipient or a command", async (box) => {
  const forged = "x\r\nBcc: eve@example.com\r\n\r\n.\r\nRCPT TO:<eve@example.com>\r\n.\r\n";
  box.write("forged", forged);
  const subject = `é=?${"long ".repeat(300)}${forged}!`;
  await runToEnd(box, {
    ...email({ subject, maillog: "BOTH", "maillog.format": "M", "client.host": "me.test" }),
    "console.loglevel": "NONE",
  }, "cat forged");
  const [mail, ...others] = mailsIn(box);
  assert.deepEqual([others, mail.recipients, mail.client], [[], ["ops@example.com"], "me.test"]);
  assert.equal(mail.headers.Bcc, undefined);
  assert.equal(mail.headers.Subject, subject.replace(/[\r\n]+/g, " "));
  assert.ok(mail.body.includes(forged.replaceAll("\r", "")));
  assert.ok(mail.files["wrapper.log"].includes(forged));
});

testOnce("each event has its own mail, and takes the rest from default", async (box) => {
  await runToEnd(box, {
    ...email({ subject: "%WRAPPER_EVENT_NAME%", attach_log: "TRUE", "maillog.format": "M" }),
    "event.jvm_start.email": "TRUE",
    "event.jvm_start.email.maillog": "NONE",
    "event.jvm_stopped.email": "TRUE",
    "event.jvm_stopped.email.maillog.loglevel": "STATUS",
  }, "seq 100000");
  const mails = mailsIn(box);
  const logs = mails.map((mail) => mail.files["wrapper.log"]);
  assert.equal(
    mails.map((mail) => mail.headers.Subject).join(),
    "jvm_start,jvm_stopped,wrapper_stop",
  );
  assert.equal(logs[0], undefined);
  assert.match(logs[1], /^--> Wrapper Started[^\d]*$/);
  assert.equal(logs[2].split("\n").length, 51);
  assert.match(logs[2], /\n99999\n100000\n/);
});

testOnce("a server is reached over IPv6", async (box) => {
  for (const host of ["::1", "[::1]"]) await runToEnd(box, email({ "smtp.host": host }));
  assert.equal(mailsIn(box).length, 2);
});

testOnce("no secret is mailed, nor a private key from the log", async (box) => {
  box.write("secret", "hunter2\n");
  await runToEnd(box, {
    "init.secret.WORD": "secret",
    ...email({ subject: "a %WORD%", body: "b %WORD%", maillog: "BODY" }),
  }, "echo -----BEGIN PRIVATE KEY-----; echo hunter3; echo -----END PRIVATE KEY-----; echo next");
  const [mail] = mailsIn(box);
  assert.equal(mail.headers.Subject, "a ********");
  assertInOrder(mail.body, "b ********", "BEGIN", "END", "next");
  assert.doesNotMatch(mail.body, /hunter/);
});

testOnce("training sends no mail and fires no timer", async (box) => {
  const conf = box.conf({
    ...simple("serve"),
    ...MAIL,
    "event.default.email": "TRUE",
    "timer.1.interval": "second=*",
    "java.classpath.1": "app.jar",
    "init.cache": "cache",
  });
  await box.finish(["jar", "cf", "app.jar", "-C", FIXTURES, "."]);
  const init = runWithMail(box, ["train", conf]);
  assert.deepEqual([await init.exit(), init.count("Timer 1"), mailsIn(box)], [0, 0, []]);
});

test("the resolver's helper prints addresses of both families", async (box) => {
  const printed = [];
  for (const host of ["127.0.0.2", "::1"]) {
    printed.push((await box.finish([...box.init, "--internal", "resolve", host])).stdout);
  }
  assert.deepEqual(printed, ["127.0.0.2", "0:0:0:0:0:0:0:1"]);
});

const failures = {
  "a closed port": [{ "smtp.port": 9 }, /127.0.0.1 port 9: Connection refused/],
  "a silent server": [{ "smtp.port": 27, "receive.timeout": 0.2 }, /not answer within 0.2 s/],
  "an endless reply": [{ "smtp.port": 28 }, /reply is too long/],
  "another protocol": [{ "smtp.port": 29 }, /'SSH-2.0-test' is no SMTP reply/],
  "an unknown name": [{ "smtp.host": "unknown.test" }, /address of unknown.test: Name/],
  "a silent name server": [{ "smtp.host": "slow.test", "send.timeout": 1 }, /not reached within/],
  "an unknown recipient": [{ recipient: "nobody@example.com" }, /refused with '550 No such user'/],
  "a wrong password": [{ "smtp.auth.userid": "a", "smtp.auth.password": "wrong" }, /with '535/],
};

for (const [name, [properties, complaint]] of Object.entries(failures)) {
  testOnce(`${name} gives one warning`, async (box) => {
    const log = await runToEnd(box, email(properties));
    assert.match(log, complaint);
    assert.deepEqual([log.match(/the mail was not sent/g).length, mailsIn(box)], [1, []]);
  });
}

testOnce("a dead address and a refused recipient do not keep the mail from others", async (box) => {
  const log = await runToEnd(
    box,
    email({ "smtp.host": "two.test", recipient: "nobody@x.test, a@x.test" }),
  );
  assert.match(log, /did not reach everyone. +nobody@x.test was refused/);
  assert.deepEqual(mailsIn(box)[0].recipients, ["a@x.test"]);
});

testOnce("an exit that nobody asked for waits for a slow server", async (box) => {
  await runToEnd(box, { ...email({ "smtp.port": 26 }), "init.descendants.timeout": 0 });
  assert.equal(mailsIn(box).length, 1);
});

for (const server of [{ "smtp.port": 27 }, { "smtp.host": "slow.test" }]) {
  test(`a flood of mail to ${Object.values(server)} holds up no output and no stop`, async (box) => {
    const init = runWithMail(
      box,
      script(
        "yes alert | head -500; until [ -e go ]; do sleep 0.01; done; echo on; exec sleep 999",
        {
          ...ON_STOP,
          ...ALERT,
          ...email({ ...server, "send.timeout": 0, "receive.timeout": 0 }),
          "event.user_1.email": "TRUE",
          "init.descendants.timeout": 0.2,
        },
      ),
    );
    await box.waitForFile("connections.txt");
    box.write("go");
    await init.waitFor(/^on$/);
    assert.equal(await init.stop(), 143);
    assertInOrder(init.stderr, "too many mails", "wrapper_stop: the mail was not", "skipped: 400.");
  });
}

testOnce("TERM ends the wait for a silent server", async (box) => {
  const server = email({ "smtp.port": 27, "receive.timeout": 999 });
  const init = runWithMail(
    box,
    script("exit 3", { ...ON_STOP, ...server, "init.descendants.timeout": 0 }),
  );
  await box.waitForFile("connections.txt");
  assert.equal(await init.stop(), 3);
});
