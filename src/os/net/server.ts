// A listening socket whose clients cannot hold up the loop or use up memory or descriptors. The JVM
// channel, the control socket and the HTTP endpoint are all built on it.

import { close, hasSpareDescriptors, POLLIN, POLLOUT, read, write } from "../fs/files.ts";
import { Errno, wouldBlock } from "../libc.ts";
import { IGNORE, type Loop, type Timer, type Watch } from "../loop.ts";
import { concat } from "../text.ts";
import { accept, type Address, listen, localPort, send } from "./sockets.ts";

/** Past this many clients that have not proved themselves, the oldest is dropped. */
const MAX_STRANGERS = 256;
/** This many may always stay. More may only while they leave descriptors for a launch. */
const MIN_STRANGERS = 16;
const SPARE_DESCRIPTORS = 16;
const ACCEPTS_PER_TURN = 16;
const STRANGER_TIMEOUT_MS = 5000;
const MAX_UNSENT_BYTES = 16 << 20;
const NOTHING = new Uint8Array();

const block = new Uint8Array(16384);

export class Connection {
  readonly fd: number;
  /** What has arrived and is not yet used. The handler shortens it. */
  received: Uint8Array = NOTHING;
  onData: () => void = IGNORE;
  onClose: () => void = IGNORE;
  /** Set if it is a pair of pipes and not a socket. */
  readonly #pipeOut: number | undefined;
  readonly #reading: Watch;
  readonly #writing: Watch;
  readonly #timeout: Timer;
  readonly #strangers: Set<Connection>;
  #limit: number;
  /** Joined only when the peer has room, so that a slow one does not cost a copy for each send. */
  #unsent: Uint8Array[] = [];
  #unsentBytes = 0;
  #open = true;

  constructor(loop: Loop, fd: number, limit: number, strangers: Set<Connection>, pipeOut?: number) {
    this.fd = fd;
    this.#pipeOut = pipeOut;
    this.#limit = limit;
    this.#strangers = strangers.add(this);
    this.#reading = loop.watch(fd, POLLIN, () => this.receive());
    this.#writing = loop.watch(pipeOut ?? fd, 0, () => this.#flush());
    this.#timeout = loop.timer(() => this.close(), { patient: true });
    this.#timeout.set(STRANGER_TIMEOUT_MS);
  }

  get isOpen(): boolean {
    return this.#open;
  }

  /** The peer has proved itself: it may stay, and send messages of up to `limit` bytes. */
  trust(limit: number): void {
    this.#limit = limit;
    this.#strangers.delete(this);
    this.#timeout.clear();
  }

  /** Leaves what arrives in the kernel, so that the peer has to wait. */
  throttle(on: boolean): void {
    this.#reading.events = on ? 0 : POLLIN;
  }

  /** Reads once, and returns whether anything came. */
  receive(): boolean {
    if (!this.#open) return false;
    const count = read(this.fd, block);
    if (count > 0) {
      this.received = concat([this.received, block.subarray(0, count)]);
      this.onData();
    }
    if (count > 0 ? this.received.length > this.#limit : !wouldBlock(count)) this.close();
    return count > 0;
  }

  send(bytes: Uint8Array): void {
    if (!this.#open || this.#unsentBytes > MAX_UNSENT_BYTES) return;
    this.#unsentBytes += bytes.length;
    if (this.#unsent.push(bytes) === 1) this.#flush();
  }

  #flush(): void {
    const bytes = this.#unsent.length === 1 ? this.#unsent[0] : concat(this.#unsent);
    const count = this.#pipeOut === undefined ? send(this.fd, bytes) : write(this.#pipeOut, bytes);
    // After an error the reading side closes, once it has read what the peer sent before it left.
    const rest = wouldBlock(count) ? bytes : count < 0 ? NOTHING : bytes.subarray(count);
    this.#unsent = rest.length > 0 ? [rest] : [];
    this.#unsentBytes = rest.length;
    this.#writing.events = rest.length > 0 ? POLLOUT : 0;
  }

  close(): void {
    if (!this.#open) return;
    this.#open = false;
    this.#reading.cancel();
    this.#writing.cancel();
    this.#timeout.discard();
    this.#strangers.delete(this);
    close(this.fd);
    if (this.#pipeOut !== undefined) close(this.#pipeOut);
    const { onClose } = this;
    this.onData = IGNORE;
    this.onClose = IGNORE;
    onClose();
  }
}

export class Server {
  readonly #fd: number;
  readonly #watch: Watch;
  readonly #retry: Timer;
  readonly #strangers = new Set<Connection>();
  readonly #loop: Loop;
  readonly #limit: number;
  readonly #onClient: (client: Connection) => void;
  #open = true;

  /** `limit` bounds what an untrusted client may send. Throws a `SystemError`. */
  constructor(loop: Loop, address: Address, limit: number, onClient: (c: Connection) => void) {
    this.#fd = listen(address);
    this.#watch = loop.watch(this.#fd, POLLIN, () => this.acceptWaiting());
    this.#retry = loop.timer(() => this.#watch.events = POLLIN);
    this.#loop = loop;
    this.#limit = limit;
    this.#onClient = onClient;
  }

  get port(): number {
    return localPort(this.#fd);
  }

  acceptWaiting(): void {
    // A client's handler may close the server.
    for (let i = 0; i < ACCEPTS_PER_TURN && this.#open; i++) {
      const fd = accept(this.#fd);
      if (fd === -Errno.EAGAIN) return;
      if (fd >= 0) this.#admit(fd);
      else if (this.#strangers.size === 0) {
        // Out of descriptors, most likely. The socket stays readable, so polling it would spin.
        this.#watch.events = 0;
        return this.#retry.set(50);
      }
      if (fd < 0 || this.#isCrowded()) this.#dropOldestStranger();
    }
  }

  #isCrowded(): boolean {
    const { size } = this.#strangers;
    return size > MAX_STRANGERS || size > MIN_STRANGERS && !hasSpareDescriptors(SPARE_DESCRIPTORS);
  }

  #admit(fd: number): void {
    const connection = new Connection(this.#loop, fd, this.#limit, this.#strangers);
    this.#onClient(connection);
    connection.receive();
  }

  #dropOldestStranger(): void {
    const [oldest] = this.#strangers;
    oldest.receive();
    if (this.#strangers.has(oldest)) oldest.close();
  }

  close(): void {
    this.#open = false;
    for (const stranger of this.#strangers) stranger.close();
    this.#watch.cancel();
    this.#retry.discard();
    close(this.#fd);
  }
}
