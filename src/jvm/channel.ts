// The loopback connection to the JVM. Whoever shows the launch's key first is the JVM.

import type { Loop } from "../os/loop.ts";
import { type Connection, Server } from "../os/server.ts";
import { ipAddress } from "../os/sockets.ts";
import { randomHex } from "../os/system.ts";
import { Code, decodePacket, encodePacket, type Packet } from "./protocol.ts";

const MAX_STRANGER_BYTES = 256;
const MAX_PACKET_BYTES = 1 << 20;

export interface ChannelListener {
  onConnect(): void;
  onPacket(packet: Packet): void;
  onDisconnect(): void;
}

/** Its time depends on the expected text's length alone. */
function equalsInConstantTime(given: string, expected: string): boolean {
  let difference = given.length ^ expected.length;
  for (let i = 0; i < expected.length; i++) {
    difference |= given.charCodeAt(i % (given.length || 1)) ^ expected.charCodeAt(i);
  }
  return difference === 0;
}

export class Channel {
  readonly #server: Server;
  readonly #listener: ChannelListener;
  #key: string | undefined;
  #jvm: Connection | undefined;

  /** Port 0 picks a free one. Throws a `SystemError`. */
  constructor(loop: Loop, port: number, listener: ChannelListener) {
    this.#listener = listener;
    this.#server = new Server(loop, ipAddress("127.0.0.1", port)!, MAX_STRANGER_BYTES, (client) => {
      client.onData = () => this.#receive(client);
    });
  }

  get port(): number {
    return this.#server.port;
  }

  /** Returns the key for the next JVM. It is good for one connection. */
  expect(): string {
    return this.#key = randomHex(16);
  }

  send(code: number, text = ""): void {
    this.#jvm?.send(encodePacket(code, text));
  }

  /** While the log is backed up, the JVM's log messages wait as its output does. */
  throttle(on: boolean): void {
    this.#jvm?.throttle(on);
  }

  /** The JVM has ended: hears its last words, then forgets it. */
  finish(): void {
    this.#server.acceptWaiting();
    this.#key = undefined;
    while (this.#jvm?.receive());
    this.disconnect();
  }

  disconnect(): void {
    this.#jvm?.close();
  }

  close(): void {
    this.disconnect();
    this.#server.close();
  }

  #receive(client: Connection): void {
    for (let next; client.isOpen && (next = decodePacket(client.received));) {
      client.received = next[1];
      if (client === this.#jvm) this.#listener.onPacket(next[0]);
      else this.#authenticate(client, next[0]);
    }
  }

  #authenticate(client: Connection, { code, text }: Packet): void {
    if (code !== Code.KEY || !this.#key || !equalsInConstantTime(text, this.#key)) {
      if (code === Code.KEY) client.send(encodePacket(Code.BAD_KEY, "Incorrect key."));
      return client.close();
    }
    this.#key = undefined;
    this.#jvm = client;
    client.trust(MAX_PACKET_BYTES);
    client.onClose = () => {
      this.#jvm = undefined;
      this.#listener.onDisconnect();
    };
    this.#listener.onConnect();
  }
}
