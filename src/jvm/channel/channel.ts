// The connection to one launch's JVM. Several ways may be open to it, and the first on which the JVM
// shows the launch's key becomes the channel.

import type { Pipe } from "../../os/fs/files.ts";
import type { Loop } from "../../os/loop.ts";
import { Connection, Server } from "../../os/net/server.ts";
import type { Address } from "../../os/net/sockets.ts";
import { randomHex } from "../../os/system.ts";
import { identifyPeer } from "./peer.ts";
import { Code, decodePacket, encodePacket, type Packet } from "./protocol.ts";

const MAX_STRANGER_BYTES = 256;
const MAX_PACKET_BYTES = 1 << 20;

/** What is known about a JVM that has shown the key. */
export interface Caller {
  pid: number | undefined;
  /** False for Tanuki's jar, which knows none of the bridge's own packets. */
  isBuiltIn: boolean;
}

interface ChannelListener {
  onConnect(caller: Caller): void;
  onPacket(packet: Packet): void;
  onDisconnect(): void;
  /** Someone who has the key is not the JVM. */
  onRefusal(why: string): void;
  /** Whether a later JVM of the same launch may still call. */
  expectsMore(): boolean;
  /** Whether this caller takes the place of the JVM that is connected. */
  replaces(caller: Caller): boolean;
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
  readonly #loop: Loop;
  readonly #listener: ChannelListener;
  readonly #pipes = new Set<Connection>();
  #server: Server | undefined;
  #key: string | undefined;
  #jvm: Connection | undefined;

  constructor(loop: Loop, listener: ChannelListener) {
    this.#loop = loop;
    this.#listener = listener;
  }

  /** Returns the key for the next launch. */
  expect(): string {
    this.close();
    return this.#key = randomHex(16);
  }

  /** Returns the port. Throws a `SystemError`. */
  listen(address: Address): number {
    this.#server = new Server(this.#loop, address, MAX_STRANGER_BYTES, (client) => {
      this.#serve(client);
    });
    return this.#server.port;
  }

  /** Takes over both descriptors. `onSettled` is called once they are in use, or closed. */
  offerPipes({ reader, writer }: Pipe, onSettled = () => {}): void {
    const pipes = new Connection(this.#loop, reader, MAX_STRANGER_BYTES, new Set(), writer);
    pipes.trust(MAX_STRANGER_BYTES);
    pipes.onClose = onSettled;
    this.#pipes.add(pipes);
    this.#serve(pipes);
  }

  send(code: number, text = ""): void {
    this.#jvm?.send(encodePacket(code, text));
  }

  /** While the log is backed up, the JVM's log messages wait as its output does. */
  throttle(on: boolean): void {
    this.#jvm?.throttle(on);
  }

  /** The child has ended: hears its last words, then forgets it. */
  finish(): void {
    this.#server?.acceptWaiting();
    for (const pipes of this.#pipes) pipes.receive();
    this.#drain();
    this.close();
  }

  disconnect(): void {
    this.#jvm?.close();
  }

  close(): void {
    this.#stopExpecting();
    this.disconnect();
  }

  /** It reads a bounded amount, since what the JVM left running may write on. */
  #drain(): void {
    for (let reads = 0; reads < 1024 && this.#jvm?.receive(); reads++);
  }

  #stopExpecting(): void {
    this.#key = undefined;
    this.#server?.close();
    this.#server = undefined;
    for (const pipes of this.#pipes) pipes.close();
    this.#pipes.clear();
  }

  #serve(client: Connection): void {
    // The built-in bridge names its pid before the key, and Tanuki's jar does not.
    let claimedPid: number | undefined;
    client.onData = () => {
      for (let next; client.isOpen && (next = decodePacket(client.received));) {
        const [packet, rest] = next;
        client.received = rest;
        if (client === this.#jvm) this.#listener.onPacket(packet);
        else if (packet.code === Code.JAVA_PID && !claimedPid) claimedPid = Number(packet.text);
        else this.#authenticate(client, packet, claimedPid);
      }
    };
  }

  #authenticate(client: Connection, { code, text }: Packet, claimedPid: number | undefined): void {
    if (code !== Code.KEY) return client.close();
    if (!this.#key || !equalsInConstantTime(text, this.#key)) {
      return refuse(client, "Incorrect key.");
    }
    const caller = { pid: claimedPid, isBuiltIn: claimedPid !== undefined };
    if (!this.#pipes.has(client)) {
      const peer = identifyPeer(client.fd);
      if (!peer.isOurs) {
        refuse(client, `The init refuses the connection: ${peer.why}.`);
        return this.#listener.onRefusal(peer.why);
      }
      caller.pid = peer.pid ?? claimedPid;
    }
    // The last JVM's goodbye may still be unread.
    this.#drain();
    if (this.#jvm) {
      if (!this.#listener.replaces(caller)) return refuse(client, "Another JVM has the channel.");
      refuse(this.#jvm, "Another JVM takes the channel.");
    }
    this.#adopt(client, caller);
  }

  #adopt(client: Connection, caller: Caller): void {
    if (this.#pipes.delete(client)) client.onClose();
    this.#jvm = client;
    client.trust(MAX_PACKET_BYTES);
    client.onClose = () => {
      this.#jvm = undefined;
      this.#listener.onDisconnect();
    };
    this.#listener.onConnect(caller);
    if (!this.#listener.expectsMore()) this.#stopExpecting();
  }
}

function refuse(client: Connection, reason: string): void {
  client.send(encodePacket(Code.BAD_KEY, reason));
  client.close();
}
