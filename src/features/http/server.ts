// /livez, /readyz and /metrics. Read-only, one request a connection.

import type { Status } from "../../control/status.ts";
import { SystemError } from "../../os/libc.ts";
import type { Loop } from "../../os/loop.ts";
import { type Connection, Server } from "../../os/net/server.ts";
import { ipAddress } from "../../os/net/sockets.ts";
import { latin1, toBytes } from "../../os/text.ts";

const MAX_REQUEST_BYTES = 8192;
/** The target is a path, or a whole URL as a proxy sends it (RFC 9112, section 3.2.2). */
const REQUEST_LINE =
  /^[\r\n]*(\w+) (?:https?:\/\/[^\s/?]+|(?=\/))(\/[^\s?]*)?(?:\?\S*)? HTTP\/1\./i;
/** The empty line after the headers, in at most five bytes. */
const END_OF_HEAD = /[^\r\n]\r?\n\r?\n/;

interface Pages {
  status(): Status;
  /** Calls back once, soon. */
  metrics(onPage: (page: string) => void): void;
}

/** With no `host` it listens on every address. Throws a `SystemError`. */
export function serveHttp(
  loop: Loop,
  host: string | undefined,
  port: number,
  pages: Pages,
): Server {
  const listenOn = (address: string) =>
    new Server(loop, ipAddress(address, port)!, MAX_REQUEST_BYTES, (client) => {
      let searched = 0;
      client.onData = () => {
        // A request may come a byte at a time, so only what is new is searched.
        const fresh = client.received.subarray(Math.max(0, searched - 4));
        searched = client.received.length;
        if (END_OF_HEAD.test(latin1(fresh))) answer(client, pages);
      };
    });
  if (host !== undefined) return listenOn(host);
  try {
    // An IPv6 socket takes IPv4 clients too.
    return listenOn("::");
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return listenOn("0.0.0.0");
  }
}

function answer(client: Connection, pages: Pages): void {
  // A client may close its side after asking, and still wait for the answer.
  client.throttle(true);
  client.onData = () => {};
  const [, method, path] = latin1(client.received).match(REQUEST_LINE) ?? [];
  const reply = (line: string, body: string) => {
    const head = [
      `HTTP/1.1 ${line}`,
      `Content-Type: text/plain;${path === "/metrics" ? " version=0.0.4;" : ""} charset=utf-8`,
      `Content-Length: ${toBytes(body).length}`,
      "Allow: GET, HEAD",
      "Connection: close",
    ];
    client.send(toBytes(`${head.join("\r\n")}\r\n\r\n${method === "HEAD" ? "" : body}`));
    client.close();
  };
  if (!method) return reply("400 Bad Request", "bad request\n");
  if (method !== "GET" && method !== "HEAD") return reply("405 Method Not Allowed", "read-only\n");
  if (path === "/metrics") return pages.metrics((page) => reply("200 OK", page));
  if (path !== "/livez" && path !== "/readyz") {
    return reply("404 Not Found", "Try /livez, /readyz or /metrics.\n");
  }
  const { live, ready, reason } = pages.status();
  if (path === "/livez" ? live : ready) reply("200 OK", "ok\n");
  else reply("503 Service Unavailable", `${reason}\n`);
}
