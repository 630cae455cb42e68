import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parseAddresses } from "../../../src/features/mail/addresses.ts";
import { javaZoneId, tzFor } from "../../../src/config/time_zone.ts";
import { ipAddress, isLoopback } from "../../../src/os/net/sockets.ts";
import { testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

const MAIL = "wrapper.event.default.email";
const SERVER = `${MAIL}.smtp.host=h\n${MAIL}.sender=a@b\n${MAIL}.recipient=c@d\n`;

testOnce("timers, mail, rules and zones that cannot work say where and why", (box) => {
  const expected = {
    "wrapper.timer.1.interval=hour=25": /:1: .*hour must be 0 to 23\. The timer is off/,
    "wrapper.timer.1.action=DUMP": /:1: .*Set wrapper\.timer\.1\.interval/,
    "wrapper.timer.2.interval=hour=2": /:1: .*number 1 is missing/,
    "wrapper.timezone=Paris": /:1: .*Install tzdata/,
    "wrapper.event.jvm_start.command.on_exit.1=SHUTDOWN": /:1: .*jvm_start\.command\.block=TRUE/,
    "wrapper.event.default.command.on_exit.1=SHUTDOWN": /:1: .*default\.command\.block=TRUE/,
    "wrapper.event.jvm_stop.command.block.action=KILL": /:1: .*jvm_stop\.command\.block=TRUE/,
    "wrapper.event.jvm_start.command.block.action=STOP": /:1: .*KILL_RESTART/,
    [`${SERVER}${MAIL}=TRUE\n${MAIL}.smtp.host=h:25`]: /:5: .*'h:25' is not valid.*no port/,
    [`${SERVER}${MAIL}=TRUE\n${MAIL}.sender=`]: /:4: .*Set wrapper\.event\.default\.email\.sender/,
    [`${SERVER}${MAIL}=TRUE\nwrapper.event.user_1.email.recipient=<My email>`]: /:5: .*addresses/,
    [`${SERVER}${MAIL}=TRUE\n${MAIL}.client.host=a b`]: /:5: .*a host name/,
    [`${SERVER}${MAIL}=TRUE\n${MAIL}.smtp.auth.userid=a`]: /:4: .*without a password/,
  };
  for (const [content, message] of Object.entries(expected)) {
    const { warnings, errors } = load(box, content);
    assert.deepEqual([errors, warnings.length], [[], 1], `${content}: ${warnings}`);
    assert.match(warnings[0], message);
  }
});

testOnce("a default rule is quiet once an event blocks", (box) => {
  const content = "wrapper.event.default.command.on_exit.1=SHUTDOWN\n" +
    "wrapper.event.jvm_prelaunch.command.block=TRUE";
  assert.deepEqual(load(box, content).warnings, []);
});

testOnce("mail lines are not checked while no event sends mail", (box) => {
  const content = `${MAIL}.smtp.host=<SMTP_Host>\n${MAIL}.smtp.port=<port>\n` +
    `${MAIL}.sender=%UNSET%\nwrapper.event.jvm_restart.email.body=Restarted.\n`;
  const { errors, warnings } = load(box, `${content}${MAIL}=FALSE`);
  assert.deepEqual([errors, warnings], [[], []]);
  assert.match(load(box, `${content}${MAIL}=TRUE`).errors[0], /:2: .*'<port>' is not valid/);
});

testOnce("quotes around a host, an address, a zone or an interval are dropped", (box) => {
  const { warnings, get } = load(
    box,
    `${SERVER.replace(/=(.*)/g, '="$1"')}${MAIL}=TRUE\nwrapper.timezone="UTC"\n` +
      'wrapper.timer.1.interval="hour=4"',
  );
  assert.deepEqual([warnings, get("wrapper.timezone")], [[], "UTC"]);
  assert.deepEqual(get("wrapper.timer.<n>.interval", "1").hours, [4]);
});

Deno.test("an address cannot carry a command or a parameter", () => {
  assert.deepEqual(parseAddresses('"a@b.c", Ann <d+e@f>;a@b.c;'), ["a@b.c", "d+e@f"]);
  const lists = {
    "Doe, John <j@x>": ["j@x"],
    "a@x, van der Berg, Jan <j@x>, Müller, Eva, Dr. <e@x>": ["a@x", "j@x", "e@x"],
    "root, Doe, John <j@x>, admin": ["root", "j@x", "admin"],
    "Admin; John <j@x>, Ops, <o@x>": ["Admin", "j@x", "Ops", "o@x"],
  };
  for (const [text, list] of Object.entries(lists)) assert.deepEqual(parseAddresses(text), list);
  for (const text of ["", "a@b>\r\nDATA", "<a@b> SIZE=1", "<a@b\r\nQUIT>", "Ann a@b", "é@b"]) {
    assert.equal(parseAddresses(text), undefined, text);
  }
});

Deno.test("only loopback addresses count as this machine", () => {
  const near = ["127.0.0.1", "127.9.9.9", "::1", "::ffff:127.0.0.1"];
  const far = ["192.0.2.127", "::", "::10", "2001:db8::1", "::ffff:192.0.2.1", "::127.0.0.1"];
  assert.deepEqual([...near, ...far].filter((host) => isLoopback(ipAddress(host, 25))), near);
});

Deno.test("zones are spelled as Java wants them", () => {
  assert.deepEqual(
    ["UTC+0930", "utc-5", "UTC", "system", "ICT", "Europe/Paris"].map(javaZoneId),
    ["GMT+09:30", "GMT-05:00", "UTC", undefined, "Asia/Bangkok", "Europe/Paris"],
  );
});

testOnce("TZDIR is searched, and a zone file that was cut short is not used", (box) => {
  const zone = readFileSync(tzFor("Europe/Paris", undefined).slice(1));
  box.write("Whole", zone);
  box.write("Cut", zone.subarray(0, 100));
  assert.equal(tzFor("Whole", box.dir), `:${box.path("Whole")}`);
  assert.equal(tzFor("Cut", box.dir), undefined);
});
