// The server for `wrapper-init status`, `stop` and the like: one line in, one JSON line out.

import type { Loop } from "../os/loop.ts";
import { type Connection, Server } from "../os/server.ts";
import { peerOf, unixAddress } from "../os/sockets.ts";
import { effectiveUser } from "../os/system.ts";
import { fromBytes, toBytes } from "../os/text.ts";
import { newSocketName } from "./control_address.ts";
import type { Status } from "./status.ts";

const MAX_REQUEST_BYTES = 256;

export interface Reply {
  ok: boolean;
  message: string;
  status?: Status;
}

export class ControlSocket {
  readonly #server: Server;
  readonly #answered = new Set<Connection>();

  /** Throws a `SystemError`. */
  constructor(loop: Loop, file: string | undefined, answer: (line: string) => Reply) {
    const address = unixAddress(newSocketName(file));
    this.#server = new Server(loop, address, MAX_REQUEST_BYTES, (client) => {
      const reply = (content: Reply) => client.send(toBytes(`${JSON.stringify(content)}\n`));
      if (![0, effectiveUser()].includes(peerOf(client.fd).uid)) {
        reply({ ok: false, message: "Only the init's own user, or root, may use this socket." });
        return client.close();
      }
      client.onClose = () => this.#answered.delete(client);
      client.onData = () => {
        const end = client.received.indexOf(10);
        if (end < 0 || this.#answered.has(client)) return;
        this.#answered.add(client);
        reply(answer(fromBytes(client.received.subarray(0, end))));
      };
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
