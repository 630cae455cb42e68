// The server for `wrapper-init status`, `stop` and the like: one line in, one JSON line out.

import { POLLIN, POLLOUT } from "../os/fs/files.ts";
import type { Loop } from "../os/loop.ts";
import { type Connection, Server } from "../os/net/server.ts";
import { nameSenders, unixAddress } from "../os/net/sockets.ts";
import { effectiveUser } from "../os/system.ts";
import { fromBytes, toBytes } from "../os/text.ts";
import { newSocketName } from "./control_address.ts";
import { identify, needsGreeting } from "./peer.ts";
import type { Status } from "./status.ts";

/** Room for a text that `diagnose` wants masked. */
const MAX_REQUEST_BYTES = 16384;

export interface Reply {
  ok: boolean;
  message: string;
  status?: Status;
}

function refusalFor(socket: number): string | undefined {
  const peer = identify(socket);
  if (!peer) return "Only a process in the init's own PID namespace may use this socket.";
  if (peer.uid === 0 || peer.uid === effectiveUser()) return undefined;
  return "Only the init's own user, or root, may use this socket.";
}

/** Sends a space, which JSON ignores. Calls `serve` when the client's first byte waits unread. */
function greet(loop: Loop, client: Connection, serve: (client: Connection) => void): void {
  nameSenders(client.fd);
  client.throttle(true);
  // Not at once: the server reads from each new client, and must not take the answer.
  const watch = loop.watch(client.fd, POLLOUT, () => {
    if (watch.events === POLLOUT) {
      watch.events = POLLIN;
      return client.send(toBytes(" "));
    }
    watch.cancel();
    // Nobody vouches for what was read before.
    client.received = new Uint8Array();
    client.throttle(false);
    serve(client);
  });
  client.onClose = () => watch.cancel();
}

export class ControlSocket {
  readonly #server: Server;
  readonly #answered = new Set<Connection>();

  /** Throws a `SystemError`. */
  constructor(loop: Loop, file: string | undefined, answer: (line: string) => Reply) {
    const address = unixAddress(newSocketName(file));
    const serve = (client: Connection) => {
      const reply = (content: Reply) => client.send(toBytes(`${JSON.stringify(content)}\n`));
      const refusal = refusalFor(client.fd);
      if (refusal) {
        reply({ ok: false, message: refusal });
        return client.close();
      }
      client.onClose = () => this.#answered.delete(client);
      client.onData = () => {
        const end = client.received.indexOf(10);
        if (end < 0 || this.#answered.has(client)) return;
        this.#answered.add(client);
        reply(answer(fromBytes(client.received.subarray(0, end))));
      };
    };
    this.#server = new Server(loop, address, MAX_REQUEST_BYTES, (client) => {
      if (needsGreeting(client.fd)) greet(loop, client, serve);
      else serve(client);
    });
  }

  /** When PID 1 exits the kernel kills its clients, so they get a moment to finish first. */
  get hasClients(): boolean {
    return this.#answered.size > 0;
  }

  close(): void {
    this.#server.close();
  }
}
