// Syslog on another host, over UDP.

import { now } from "../../os/clock.ts";
import { close } from "../../os/fs/files.ts";
import { Errno, SystemError, wouldBlock } from "../../os/libc.ts";
import { knownAddresses, resolveHost, type ResolverTools } from "../../os/net/resolver.ts";
import { type Address, connect, DATAGRAM, send } from "../../os/net/sockets.ts";
import { NEWLINE } from "../backlog.ts";
import type { Transport } from "./outlet.ts";

/** A first look-up that takes longer counts as a failure, which slows nobody. */
const PATIENCE_MS = 2000;
/** A collector that is replaced may come back at another address. */
const LOOK_UP_EVERY_MS = 60_000;
const LOOK_UP_AFTER_FAILURE_MS = 5000;

export class RemoteSyslog implements Transport {
  fd = -1;
  readonly name: string;
  cause: string | undefined;
  readonly #host: string;
  readonly #port: number;
  readonly #tools: ResolverTools;
  readonly #madeAt = now();
  /** The one in use comes first. */
  #addresses: Address[];
  #lookUpAt = 0;
  #cancelLookUp: (() => void) | undefined;
  #failedLookUps = 0;
  #lookUpFailure = "no name server has answered yet";

  constructor(host: string, port: number, tools: ResolverTools) {
    this.name = `syslog at ${host} port ${port}`;
    this.#host = host;
    this.#port = port;
    this.#tools = tools;
    this.#addresses = knownAddresses(host, port);
    if (this.#addresses.length > 0) this.#lookUpAt = now() + LOOK_UP_EVERY_MS;
  }

  transmit(bytes: Uint8Array): number {
    if (!this.#cancelLookUp && now() >= this.#lookUpAt) this.#lookUp();
    this.cause = this.#addresses.length > 0 ? undefined : this.#lookUpFailure;
    if (this.cause) {
      const mayWait = this.#cancelLookUp && now() - this.#madeAt < PATIENCE_MS;
      return mayWait ? -Errno.EAGAIN : -Errno.ENOENT;
    }
    const length = bytes.indexOf(NEWLINE);
    let result = 0;
    // A refusal is about an earlier datagram, so even a lone address gets a second try.
    for (let tries = 0; tries <= this.#addresses.length; tries++) {
      result = this.#send(bytes.subarray(0, length));
      if (result >= 0) return length + 1;
      if (wouldBlock(result)) break;
      this.#disconnect();
      this.#addresses.push(this.#addresses.shift()!);
    }
    return result;
  }

  close(): void {
    this.#cancelLookUp?.();
    this.#cancelLookUp = undefined;
    this.#disconnect();
  }

  #disconnect(): void {
    if (this.fd >= 0) close(this.fd);
    this.fd = -1;
  }

  #send(message: Uint8Array): number {
    try {
      if (this.fd < 0) this.fd = connect(this.#addresses[0], DATAGRAM);
    } catch (error) {
      if (error instanceof SystemError) return -error.errno;
      throw error;
    }
    return send(this.fd, message);
  }

  #lookUp(): void {
    this.#cancelLookUp = resolveHost(this.#tools, this.#host, this.#port, (result) => {
      this.#cancelLookUp = undefined;
      if (typeof result === "string") {
        this.#lookUpFailure = result.replace(/^[^:]*: (.*)\.$/, "$1");
        // The first failure may be chance, such as the sweep at the end of a short command.
        this.#lookUpAt = ++this.#failedLookUps > 1 ? now() + LOOK_UP_AFTER_FAILURE_MS : 0;
        return;
      }
      this.#lookUpAt = now() + LOOK_UP_EVERY_MS;
      if (result.some(({ name }) => name === this.#addresses[0]?.name)) return;
      this.#disconnect();
      this.#addresses = result;
    });
  }
}
