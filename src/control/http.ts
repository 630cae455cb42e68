// /livez, /readyz and /metrics. Read-only, one request a connection.

import type { Loop } from "../os/loop.ts";
import { Server } from "../os/server.ts";
import type { Address } from "../os/sockets.ts";
import { fromBytes, toBytes } from "../os/text.ts";
import type { Status } from "./status.ts";

const MAX_REQUEST_BYTES = 8192;

function metrics(status: Status, service: string): string {
  const label = (text: string) => text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
  const info = `{version="${status.version}",name="${label(service.toWellFormed())}"}`;
  const rows: [string, string, number | boolean | null, string?][] = [
    ["info", "The version, and wrapper.name.", 1, info],
    ["ready", "1 if the application is ready.", status.ready],
    ["jvm_up", "1 if the child is running.", status.jvmPid !== null],
    ["uptime_seconds", "The init's age.", status.uptimeSeconds],
    ["restarts_total", "Launches after the first.", status.restarts],
    ["failed_invocations", "Short runs in a row.", status.failedInvocations],
    ["last_exit_code", "How the last child ended.", status.lastExitCode],
    ["oom_kills_total", "Children that the kernel killed for memory.", status.oomKills],
    ["orphans_reaped_total", "Adopted processes reaped.", status.orphansReaped],
    ["output_bytes_total", "Output relayed.", status.outputBytes],
    ["lost_lines_total", "Lines that a failing destination did not get.", status.lostLines],
  ];
  return rows.filter((row) => row[2] !== null).map(([short, help, value, labels = ""]) => {
    const name = `wrapper_init_${short}`;
    const type = name.endsWith("_total") ? "counter" : "gauge";
    return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${name}${labels} ${Number(value)}\n`;
  }).join("");
}

function route(method: string, path: string, status: Status, service: string): [string, string] {
  const verdict = (good: boolean): [string, string] =>
    good ? ["200 OK", "ok\n"] : ["503 Service Unavailable", `${status.reason}\n`];
  if (method !== "GET" && method !== "HEAD") return ["405 Method Not Allowed", "read-only\n"];
  if (path === "/livez") return verdict(status.live);
  if (path === "/readyz") return verdict(status.ready);
  if (path === "/metrics") return ["200 OK", metrics(status, service)];
  return ["404 Not Found", "Try /livez, /readyz or /metrics.\n"];
}

/** Throws a `SystemError`. */
export function serveHttp(
  loop: Loop,
  address: Address,
  service: string,
  status: () => Status,
): Server {
  return new Server(loop, address, MAX_REQUEST_BYTES, (client) => {
    client.onData = () => {
      const request = fromBytes(client.received);
      if (!/\n\r?\n/.test(request)) return;
      const [, method, path] = request.match(/^(\w+) (\/[^\s?]*)\S* HTTP\/1\./) ?? [];
      const [line, body] = method
        ? route(method, path, status(), service)
        : ["400 Bad Request", "bad request\n"];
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
  });
}
