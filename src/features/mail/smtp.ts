// The client's side of SMTP, with no I/O: it yields what to do, and is given each reply.

import { toBytes } from "../../os/text.ts";

export interface SmtpReply {
  code: number;
  /** The text of each line, without the code. */
  lines: string[];
}

export type SmtpStep =
  /** Send the text and a line end, then read a reply. `shown` stands for it in a log. */
  | { type: "send"; text: string; shown: string }
  | { type: "read" }
  /** Everything from here on is encrypted. No reply is read. */
  | { type: "encrypt" };

export interface Login {
  /** Without one, the server's offer decides. */
  mechanism: "PLAIN" | "LOGIN" | undefined;
  user: string;
  password: string;
}

export interface Envelope {
  clientHost: string;
  sender: string;
  recipients: readonly string[];
  message: string;
  login: Login | undefined;
  encryption: "NONE" | "STARTTLS" | "TLS";
}

/** The mail cannot be sent; the message is a sentence that says why. */
export class MailError extends Error {}

/** SMTP's limit, less the line end. The answer to a challenge may be far longer (RFC 4954). */
const MAX_COMMAND_LENGTH = 510;

type Dialogue<T> = Generator<SmtpStep, T, SmtpReply>;

function describe(reply: SmtpReply): string {
  return `${reply.code} ${reply.lines.join(" ")}`.slice(0, 300);
}

function isPositive(reply: SmtpReply): boolean {
  return reply.code >= 200 && reply.code < 300;
}

/** The reply's first digit must be that of `wanted`. */
function* demand(wanted: number, text: string, shown = text): Dialogue<SmtpReply> {
  const reply = yield { type: "send", text, shown };
  if (Math.floor(reply.code / 100) === Math.floor(wanted / 100)) return reply;
  throw new MailError(`${shown} was answered with '${describe(reply)}'.`);
}

/** Returns the extensions that the server offers, in upper case. */
function* greet(clientHost: string): Dialogue<string[]> {
  const text = `EHLO ${clientHost}`;
  const reply = yield { type: "send", text, shown: text };
  if (isPositive(reply)) return reply.lines.slice(1).map((line) => line.trim().toUpperCase());
  yield* demand(250, `HELO ${clientHost}`);
  return [];
}

function* logIn({ mechanism, user, password }: Login, offers: string[]): Dialogue<void> {
  const encode = (text: string) => toBytes(text).toBase64();
  mechanism ??= offers.some((offer) => /^AUTH\b.*\bPLAIN\b/.test(offer)) ? "PLAIN" : "LOGIN";
  if (mechanism === "PLAIN") {
    const response = encode(`\0${user}\0${password}`);
    const command = `AUTH PLAIN ${response}`;
    if (command.length <= MAX_COMMAND_LENGTH) yield* demand(235, command, "AUTH PLAIN");
    else {
      yield* demand(334, "AUTH PLAIN");
      yield* demand(235, response, "The password");
    }
    return;
  }
  yield* demand(334, "AUTH LOGIN");
  yield* demand(334, encode(user), "The user name");
  yield* demand(235, encode(password), "The password");
}

/** Ends once the server has taken the mail, and returns the recipients that it refused, and why. */
export function* sendMail(envelope: Envelope): Dialogue<string[]> {
  const { clientHost, encryption, login, recipients } = envelope;
  if (encryption === "TLS") yield { type: "encrypt" };
  const greeting = yield { type: "read" };
  if (!isPositive(greeting)) throw new MailError(`The greeting was '${describe(greeting)}'.`);
  let offers = yield* greet(clientHost);
  if (encryption === "STARTTLS") {
    if (!offers.includes("STARTTLS")) {
      throw new MailError(
        "The server does not offer STARTTLS.  Use a port that does, or allow clear text, " +
          "passwords included, with wrapper.init.email.encryption=NONE.",
      );
    }
    yield* demand(220, "STARTTLS");
    yield { type: "encrypt" };
    offers = yield* greet(clientHost);
  }
  if (login) yield* logIn(login, offers);

  yield* demand(250, `MAIL FROM:<${envelope.sender}>`);
  const refused: string[] = [];
  for (const recipient of recipients) {
    const text = `RCPT TO:<${recipient}>`;
    const reply = yield { type: "send", text, shown: text };
    if (!isPositive(reply)) refused.push(`${recipient} was refused with '${describe(reply)}'.`);
  }
  if (refused.length === recipients.length) throw new MailError(refused.join("  "));
  yield* demand(354, "DATA");
  yield* demand(250, `${envelope.message}\r\n.`, "The message");
  return refused;
}

/** The reply that `text` begins with; undefined while it is incomplete. */
export function parseReply(text: string): SmtpReply | undefined {
  const lines: string[] = [];
  for (const line of text.split(/\r?\n/).slice(0, -1)) {
    const [, code, separator] = line.match(/^([2-5]\d\d)([- ]|$)/) ?? [];
    if (!code) throw new MailError(`'${line.slice(0, 100)}' is no SMTP reply.  Check the port.`);
    lines.push(line.slice(4));
    if (separator !== "-") return { code: Number(code), lines };
  }
  return undefined;
}
