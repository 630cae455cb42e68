// Requests to a JVM over its attach socket, on the loop. The JVM serves one at a time, so they are
// sent one at a time, and the fate of the one that is out tells a hung JVM from a busy one.

import { now } from "../../os/clock.ts";
import { close, POLLIN, read } from "../../os/fs/files.ts";
import { wouldBlock } from "../../os/libc.ts";
import type { Loop, Timer, Watch } from "../../os/loop.ts";
import { hasUnreadOutput, send } from "../../os/net/sockets.ts";
import { toBytes } from "../../os/text.ts";
import type { AttachSocket, Obstacle } from "./attach_socket.ts";
import { Excerpt, type Kept } from "./excerpt.ts";
import type { JvmProcess } from "./jvm_process.ts";

const MAX_ARGUMENT_BYTES = 1024;
const MAX_QUEUED = 16;
const FIRST_RETRY_MS = 5;
const LAST_RETRY_MS = 500;
/** A reply that nobody waits for any longer is cut off once it has flowed for this long. */
const DRAIN_MS = 2000;
/** A JVM that is exiting loses its socket and its /tmp, so a door must stay closed for this long. */
const CLOSING_MS = 1000;

interface AttachRequest {
  /** An operation, such as `jcmd`, `threaddump` or `setflag`, and up to three arguments. */
  words: readonly string[];
  /** Infinity is no limit. */
  seconds: number;
  /** The reply is cut off after this many. */
  maxBytes: number;
  /** Gets the reply's text as it comes. The bytes are valid only during the call. */
  onData(bytes: Uint8Array): void;
  /** Called once, with the JVM's result code, where 0 is success, or with why there is none. */
  onEnd(result: number | string): void;
}

interface Exchange {
  /** Undefined once it has been told of the end. */
  request: AttachRequest | undefined;
  timeout: Timer;
  bytesLeft: number;
  /** The reply's first line, until that is complete. */
  head: string;
  code?: number;
}

const block = new Uint8Array(16384);

export class AttachClient {
  /** What kept the last try from connecting. */
  obstacle: Obstacle | undefined;
  readonly #loop: Loop;
  readonly #process: JvmProcess;
  readonly #socket: AttachSocket;
  readonly #retry: Timer;
  #retryMs = FIRST_RETRY_MS;
  #queue: Exchange[] = [];
  #sent: { exchange: Exchange; watch: Watch } | undefined;
  #isClosed = false;
  #doorClosedAt: number | undefined;

  constructor(loop: Loop, process: JvmProcess, socket: AttachSocket) {
    this.#loop = loop;
    this.#process = process;
    this.#socket = socket;
    this.#retry = loop.timer(() => this.#sendNext());
  }

  /** Whether the JVM has not even read the request that is out, as when it serves another tool. */
  get isQueuedInJvm(): boolean {
    return this.#sent ? hasUnreadOutput(this.#sent.watch.fd) : false;
  }

  /** Calls back from the loop, unless the request is refused at once. */
  stream(request: AttachRequest): void {
    if (request.words.some((word) => toBytes(word).length > MAX_ARGUMENT_BYTES)) {
      return request.onEnd(`it takes no command of more than ${MAX_ARGUMENT_BYTES} bytes`);
    }
    if (this.#isClosed) return request.onEnd("it has ended");
    if (this.#queue.length >= MAX_QUEUED) return request.onEnd("it is not answering");
    const timeout = this.#loop.timer(() => this.#timedOut(exchange), { patient: true });
    const exchange: Exchange = { request, timeout, bytesLeft: request.maxBytes, head: "" };
    if (request.seconds < Infinity) timeout.set(1000 * request.seconds);
    this.#queue.push(exchange);
    this.#retry.setWithin(0);
  }

  /** Calls back with the text of a successful reply, or with undefined and the reason. */
  ask(
    words: readonly string[],
    { seconds, maxBytes, kept }: Pick<AttachRequest, "seconds" | "maxBytes"> & { kept?: Kept },
    onReply: (text: string | undefined, failure: string) => void,
  ): void {
    const reply = new Excerpt(kept ?? { head: maxBytes, tail: 0 });
    const onData = (bytes: Uint8Array) => reply.add(bytes);
    const onEnd = (result: number | string) => {
      const text = reply.text();
      if (result === 0) onReply(text, "");
      else onReply(undefined, typeof result === "string" ? result : text.trim().split("\n", 1)[0]);
    };
    this.stream({ words, seconds, maxBytes, onData, onEnd });
  }

  #sendNext(): void {
    if (this.#sent || this.#queue.length === 0) return;
    if (!this.#process.state) return this.#failQueued("it has ended");
    const fd = this.#connect();
    if (typeof fd !== "number") {
      if (fd.type !== this.obstacle?.type) this.#retryMs = FIRST_RETRY_MS;
      // A door counts as closed until a connection succeeds.
      if (this.obstacle?.type !== "closed") this.obstacle = fd;
      if (this.obstacle?.type === "closed") return this.#failQueued(this.obstacle.why);
      return this.#retry.set(this.#retryMs = Math.min(1.2 * this.#retryMs, LAST_RETRY_MS));
    }
    this.obstacle = undefined;
    const exchange = this.#queue.shift()!;
    const words = ["1", ...exchange.request!.words, "", "", ""].slice(0, 5);
    send(fd, toBytes(`${words.join("\0")}\0`));
    this.#sent = {
      exchange,
      watch: this.#loop.watch(fd, POLLIN, () => this.#receive(exchange, fd)),
    };
  }

  #connect(): number | Obstacle {
    const result = this.#socket.connect();
    if (typeof result === "number") this.#doorClosedAt = undefined;
    else if (result.type === "closed") {
      const isNew = now() - (this.#doorClosedAt ??= now()) < CLOSING_MS;
      // The kernel may need longer to free a large heap. By then it shows no command.
      if (isNew || !this.#process.read("cmdline")) return { type: "early" };
    }
    return result;
  }

  #receive(exchange: Exchange, fd: number): void {
    const count = read(fd, block);
    if (wouldBlock(count)) return;
    if (count <= 0) return this.#hangUp(exchange.code ?? "it closed the connection");
    let at = 0;
    while (exchange.code === undefined && at < count) {
      const character = String.fromCharCode(block[at++]);
      if (character === "\n" && exchange.head) exchange.code = Number(exchange.head) || 0;
      else if (!/^-?\d{0,9}$/.test(exchange.head += character)) {
        return this.#hangUp("its reply makes no sense");
      }
    }
    const text = block.subarray(at, Math.min(count, at + exchange.bytesLeft));
    exchange.bytesLeft -= count - at;
    if (!exchange.request) exchange.timeout.setWithin(DRAIN_MS);
    else if (text.length > 0) exchange.request.onData(text);
    if (exchange.bytesLeft < 0) this.#hangUp(exchange.code!);
  }

  /** A request that the JVM is silent on stays out, since a later one would only look unread. */
  #timedOut(exchange: Exchange): void {
    const why = "it did not answer in time";
    if (exchange === this.#sent?.exchange && exchange.head) return this.#hangUp(why);
    this.#queue = this.#queue.filter((other) => other !== exchange);
    if (exchange !== this.#sent?.exchange) exchange.timeout.discard();
    end(exchange, why);
  }

  #hangUp(result: number | string): void {
    if (!this.#sent) return;
    const { exchange, watch } = this.#sent;
    this.#sent = undefined;
    watch.cancel();
    close(watch.fd);
    exchange.timeout.discard();
    if (this.#queue.length > 0) this.#retry.set(0);
    end(exchange, result);
  }

  #failQueued(why: string): void {
    for (const exchange of this.#queue.splice(0)) {
      exchange.timeout.discard();
      end(exchange, why);
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#failQueued("it has ended");
    this.#hangUp("it has ended");
    this.#retry.discard();
    this.#socket.close();
  }
}

function end(exchange: Exchange, result: number | string): void {
  const { request } = exchange;
  exchange.request = undefined;
  request?.onEnd(result);
}
