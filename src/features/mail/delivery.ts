// Carries one mail to the server: finds it, connects, and runs the dialogue, each within a timeout.

import { close, POLLIN, POLLOUT, read } from "../../os/fs/files.ts";
import { SystemError, wouldBlock } from "../../os/libc.ts";
import type { Timer, Watch } from "../../os/loop.ts";
import { type Connection, dial } from "../../os/net/dial.ts";
import { resolveHost, type ResolverTools } from "../../os/net/resolver.ts";
import { isLoopback, send } from "../../os/net/sockets.ts";
import { fromBytes, toBytes } from "../../os/text.ts";
import {
  type Envelope,
  MailError,
  parseReply,
  sendMail,
  type SmtpReply,
  type SmtpStep,
} from "./smtp.ts";

const MAX_REPLY_LENGTH = 16_384;
const MAX_COMPLAINT_LENGTH = 500;
/** Servers on this port expect TLS from the first byte. */
const TLS_PORT = 465;
/** How long the tunnel has to pass QUIT on. It ends by itself when the server answers or hangs up. */
const QUIT_MS = 5000;

export interface OutgoingMail extends Omit<Envelope, "encryption"> {
  host: string;
  port: number;
  encryption: Envelope["encryption"] | "AUTO";
  /** Seconds; 0 is no limit. */
  sendTimeout: number;
  receiveTimeout: number;
}

interface DeliveryTools extends ResolverTools {
  /** Puts TLS over the connection `fd`. The result's `fd` carries the clear text. */
  encrypt(fd: number, host: string): { fd: number; kill(): void };
  trace(line: string): void;
  /** Called once, from the loop. `trouble` is empty if all went well. */
  onDone(isSent: boolean, trouble: string): void;
}

export class Delivery {
  readonly #mail: OutgoingMail;
  readonly #tools: DeliveryTools;
  readonly #timer: Timer;
  readonly #cleanUps: (() => void)[] = [];
  #dialogue: ReturnType<typeof sendMail> | undefined;
  #watch: Watch | undefined;
  #tunnel: { kill(): void } | undefined;
  #fd = -1;
  #unsent = new Uint8Array();
  #received = "";
  #onTimeout = "";
  /** Undefined while the connection is not encrypted. */
  #tunnelSaid: string | undefined;

  constructor(mail: OutgoingMail, tools: DeliveryTools) {
    this.#mail = mail;
    this.#tools = tools;
    const { host, port, sendTimeout } = mail;
    this.#timer = tools.loop.timer(() => this.#finish(false, this.#onTimeout));
    this.#allow(sendTimeout, `${host} port ${port} was not reached`);
    this.#cleanUps.push(resolveHost(tools, host, port, (addresses) => {
      if (typeof addresses === "string") return this.#finish(false, addresses);
      this.#cleanUps.push(dial(tools.loop, addresses, (result) => {
        if (typeof result === "string") this.#finish(false, result);
        else this.#guard(() => this.#begin(result));
      }));
    }));
  }

  /** Lets go of everything, and calls nobody. */
  cancel(): void {
    this.#timer.clear();
    this.#watch?.cancel();
    this.#tunnel?.kill();
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
  }

  #finish(isSent: boolean, trouble: string): void {
    this.cancel();
    this.#tools.onDone(isSent, trouble);
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof MailError) return this.#finish(false, error.message);
      if (error instanceof SystemError) return this.#finish(false, `${error.message}.`);
      this.#finish(false, "Internal error.");
      throw error;
    }
  }

  #allow(seconds: number, complaint: string): void {
    this.#onTimeout = `${complaint} within ${seconds} s.`;
    if (seconds > 0) this.#timer.set(1000 * seconds);
    else this.#timer.clear();
  }

  #begin({ fd, address }: Connection): void {
    const { login, port } = this.#mail;
    let { encryption } = this.#mail;
    if (encryption === "AUTO") {
      // The address that was reached decides, not the name, which anyone may point anywhere.
      const isExposed = login !== undefined && !isLoopback(address);
      encryption = port === TLS_PORT ? "TLS" : isExposed ? "STARTTLS" : "NONE";
    }
    this.#tools.trace(`Connected to ${address.name}.`);
    this.#use(fd);
    this.#dialogue = sendMail({ ...this.#mail, encryption });
    this.#advance();
  }

  #use(fd: number): void {
    this.#fd = fd;
    this.#cleanUps.push(() => close(fd));
    this.#watch?.cancel();
    this.#watch = this.#tools.loop.watch(fd, POLLIN, () => {
      this.#guard(() => this.#unsent.length > 0 ? this.#write() : this.#read());
    });
  }

  #advance(reply?: SmtpReply): void {
    const next = this.#dialogue!.next(reply!);
    if (!next.done) return this.#take(next.value);
    // The server has the mail, so its farewell is not worth waiting for.
    send(this.#fd, toBytes("QUIT\r\n"));
    const tunnel = this.#tunnel;
    this.#tunnel = undefined;
    if (tunnel) this.#tools.loop.timer(() => tunnel.kill()).set(QUIT_MS);
    this.#finish(true, next.value.join("  "));
  }

  #take(step: SmtpStep): void {
    if (step.type === "read") return this.#awaitReply();
    if (step.type === "encrypt") {
      const tunnel = this.#tools.encrypt(this.#fd, this.#mail.host);
      this.#tunnel = tunnel;
      this.#use(tunnel.fd);
      this.#tunnelSaid = "";
      return this.#advance();
    }
    this.#tools.trace(`> ${step.shown}`);
    this.#unsent = toBytes(`${step.text}\r\n`);
    this.#watch!.events = POLLOUT;
    this.#allow(this.#mail.sendTimeout, "The server did not take what was sent");
  }

  #awaitReply(): void {
    this.#watch!.events = POLLIN;
    this.#allow(this.#mail.receiveTimeout, "The server did not answer");
  }

  #write(): void {
    const count = send(this.#fd, this.#unsent);
    if (wouldBlock(count)) return;
    // After a failure, what the other side said last is the better explanation.
    this.#unsent = this.#unsent.subarray(count < 0 ? this.#unsent.length : count);
    if (this.#unsent.length === 0) this.#awaitReply();
  }

  #read(): void {
    const buffer = new Uint8Array(4096);
    const count = read(this.#fd, buffer);
    if (wouldBlock(count)) return;
    if (count <= 0) throw this.#lossOfConnection(count);
    this.#received += fromBytes(buffer.subarray(0, count));
    if (this.#received.length > MAX_REPLY_LENGTH) throw new MailError("The reply is too long.");
    if (this.#tunnelSaid !== undefined) {
      // The JVM's own messages come the same way as the replies.
      const [words = ""] = this.#received.match(/^(?:(?!\d{3})[^\n]*\n)*/) ?? [];
      this.#tunnelSaid = (this.#tunnelSaid + words).slice(-MAX_COMPLAINT_LENGTH);
      this.#received = this.#received.slice(words.length);
    }
    const reply = parseReply(this.#received);
    if (!reply) return;
    // Whatever follows the reply is dropped, so clear text can never pass for an encrypted reply.
    this.#received = "";
    for (const line of reply.lines) this.#tools.trace(`< ${reply.code} ${line}`);
    this.#advance(reply);
  }

  #lossOfConnection(errno: number): Error {
    const complaint = this.#tunnelSaid?.trim().replace(/\s+/g, " ");
    if (complaint) {
      return new MailError(
        `TLS failed: ${complaint}  ` +
          "If the server's certificate is a private one, set wrapper.init.email.ca_file.",
      );
    }
    if (errno < 0) return new SystemError("The connection was lost", errno);
    return new MailError("The server closed the connection.");
  }
}
