import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Masker } from "../../../src/config/secrets/masker.ts";
import { OutputMask } from "../../../src/output/formats/masking.ts";

const MASK = "********";
const OPTIONS = { seed: 7, numRuns: 300 };

function knowing(secret) {
  const masker = new Masker(new Map());
  masker.add(secret);
  return masker;
}

/** What the relay passes on for each piece. The last piece ends the stream. */
function relayed(secret, pieces) {
  const [mask, { secrets }, writer] = [new OutputMask(), knowing(secret), {}];
  return pieces.map((piece, i) => {
    const bytes = mask.apply(secrets, writer, new TextEncoder().encode(piece), !(i + 1 in pieces));
    return new TextDecoder().decode(bytes);
  });
}

const json = (text) => JSON.stringify(text).slice(1, -1);
const unicode = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
const ESCAPES = [
  (text) => text,
  json,
  (text) => json(json(text)),
  (text) => json(text).replace(/[^ -~]/g, unicode),
  (text) => json(text).replace(/[<>&=']/g, unicode),
  (text) => json(text).replaceAll("/", "\\/"),
  encodeURIComponent,
  encodeURI,
  (text) => new URLSearchParams({ a: text }).toString().slice(2),
  (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
];
const secrets = fc.string({
  unit: fc.constantFrom(..."KQ79\"\\/'<>&=:#%+@~ é日😀"),
  minLength: 5,
  maxLength: 20,
}).filter((text) => text === text.trim());

Deno.test("a declared secret is masked however it is escaped, and nothing else is", () => {
  const isMasked = (secret, escape) => {
    const line = `as (${escape(secret)}) now\n`;
    assert.equal(relayed(secret, [line])[0], `as (${MASK}) now\n`);
    assert.equal(knowing(secret).text(line), `as (${MASK}) now\n`);
  };
  const property = fc.property(secrets, fc.constantFrom(...ESCAPES), isMasked);
  return fc.assert(property, { ...OPTIONS, numRuns: 1000 });
});

Deno.test("wherever a line is cut, at most three bytes of a secret show, and no other is lost", () => {
  const isMasked = (secret, escape, places) => {
    const cut = (text) => {
      const characters = [...text];
      const ends = places.map((place) => place % characters.length).sort((a, b) => a - b);
      return [0, ...ends].map((start, i) => characters.slice(start, ends[i]).join(""));
    };
    const line = `as (${escape(secret)}) now`;
    assert.match(relayed(secret, cut(line)).join(""), /^as \(.{0,3}\*{8}\) now$/);
    const near = `as (${[...secret].slice(0, -1).join("")}`;
    for (const text of [near, `${near})\n`]) {
      assert.equal(relayed(secret, cut(text)).join(""), text);
    }
  };
  const places = fc.array(fc.nat(), { maxLength: 8 });
  // A secret that ends in "&" is whole, and masked, before the "amp;" of its escape has come.
  const endingInLetter = secrets.map((secret) => `${secret}Z`);
  return fc.assert(
    fc.property(endingInLetter, fc.constantFrom(...ESCAPES), places, isMasked),
    OPTIONS,
  );
});

Deno.test("a prompt is shown whole, and a secret is masked when it was trimmed", () => {
  assert.deepEqual(relayed("men4tal", ["Your name", "\n"]), ["Your name", "\n"]);
  assert.deepEqual(relayed("tiger9 \r", ["is tiger9.\n"]), [`is ${MASK}.\n`]);
});

Deno.test("a crash log, a thread dump and a stack trace keep what is no secret", () => {
  const variables = { DB_PASSWORD: "postgres", PIN: "1234", TOKEN_TTL: "3600", A_SECRET: "admin" };
  const settings = () => [{ name: "", text: "-Dtoken.name=Accept" }];
  const masker = new Masker(new Map(Object.entries(variables)), settings);
  const text = `a.BadCredentialsException: Accept was refused after 3600 s
\tat a.TokenFilter.doFilter(TokenFilter.java:42) ~[auth-credentials-1.2.jar:1.2]
\tat org.postgresql.Driver.connect(Driver.java:1234)
\tat com.admin.Secrets.read(Secrets.kt:7)
Caused by: a.ParseException: Unexpected token: } in List<Token> rows
Caused by: a.SQLException: Access denied (using password: YES), duplicate key: 5
Caused by: a.KeyException: expected -----BEGIN PRIVATE KEY----- at the start
12:00:00 INFO a.TokenService : GET http://shop:8080/users/ann@example.org
"token-refresh-1" #12 daemon prio=5 tid=0x00007f1234ab
\t- locked <0x00007f001234> (a a.Token)
Event: 0.1 Thread 0x7f 12 3 a.Token::parse (12 bytes)
jvm_args: --add-opens=java.base/javax.security.auth=ALL-UNNAMED -Dpassword.file=/run/db
PWD=/app
{"token":null,"id":7}
`;
  assert.equal(masker.text(text), text);
  assert.equal(masker.text("as postgres, -padmin, 1234."), `as ${MASK}, -p${MASK}, ${MASK}.`);
});

Deno.test("in a log, a secret that is known only by its look ends where something else begins", () => {
  for (
    const line of [
      "Command Line: -Dwrapper.key=«abc» Main one",
      "Command Line: -Da.password=«two words» -Xmx77m --token «x» -Db.secret=«y» shop.Main",
      "GET /a?token=«x&y»&page=2 took 3 ms",
      "jdbc:sqlserver://db;password=«a;b»;encrypt=true",
      "Login(user=ann, password=«a, b», role=admin)",
      "Login{password='«it's»', role='admin'}",
      '{"pin":«1234»,"password":"«a\\"b»","id":7}',
      "<password>«a<b»</password><id>7</id>",
      "AUTHORIZATION_HEADER=«x»\nDB_PASSWORD_MANAGER=«y»",
      "Cookie: «a=1; b=2»",
      "secret_key_base: «a b=c»\r\nnext",
      "http://a:80,amqp://me:«x/y»@b:5672/z",
      `-----BEGIN PRIVATE KEY-----\nINFO | «${"Ab+/".repeat(16)}»\nINFO | «Ab==»\nJVM exited.`,
    ]
  ) {
    const masked = new Masker(new Map()).text(line.replace(/[«»]/g, ""));
    assert.equal(masked, line.replace(/«.*?»/g, MASK));
  }
});
