import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { connect } from "node:net";
import { freePort, testOnce } from "../support/box.ts";

async function serving(box, options) {
  const port = await freePort();
  const http = [`wrapper.init.http.port=${port}`, "wrapper.init.http.address=127.0.0.1"];
  const init = box.run([...http, "--", "sh", "-c", "echo up; exec sleep 1000"], options);
  await init.waitFor("up");
  return { init, port };
}

/** `status` is that of the answer, or undefined if the client was dropped. */
async function client(port) {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true });
  let answer = "";
  socket.on("data", (data) => answer += data).on("error", () => {});
  const status = new Promise((resolve) => socket.on("close", () => resolve(answer.split(" ")[1])));
  await once(socket, "connect");
  return { socket, status };
}

async function ask(port, request) {
  const { socket, status } = await client(port);
  socket.write(request);
  return status;
}

testOnce("64 clients that are all connected before any asks are all answered", async (box) => {
  const { port } = await serving(box);
  for (const path of ["/livez", "/metrics"]) {
    const clients = await Promise.all(Array.from({ length: 64 }, () => client(port)));
    // Clients are accepted in order, so this answer shows that the init holds all the others.
    assert.equal(await ask(port, "GET /livez HTTP/1.1\r\n\r\n"), "200");
    for (const { socket } of clients) socket.write(`GET ${path} HTTP/1.1\r\n\r\n`);
    assert.deepEqual(await Promise.all(clients.map(({ status }) => status)), Array(64).fill("200"));
  }
});

for (const [limit, most] of [[1024, 280], [64, 49]]) {
  testOnce(`silent clients leave descriptors free, of a limit of ${limit}`, async (box) => {
    const { init, port } = await serving(box, { shell: `ulimit -n ${limit}; exec "$@"` });
    const clients = await Promise.all(Array.from({ length: 400 }, () => client(port)));
    assert.equal(await ask(port, "GET /livez HTTP/1.1\r\n\r\n"), "200");
    // The init counts its spare descriptors by opening them. This answer shows that it is done.
    assert.ok((await box.status(init)).live);
    assert.ok(readdirSync(`/proc/${init.pid}/fd`).length <= most);
    for (const { socket } of clients) socket.destroy();
  });
}

testOnce("a long malformed request is refused, and a split one is answered", async (box) => {
  const { init, port } = await serving(box);
  for (const start of ["GET http://", "GET /", "GET /?", "GET http://a/", ""]) {
    assert.equal(await ask(port, `${start}${"a".repeat(8000)} HTTP/2.0\r\n\r\n`), "400");
  }
  const request = "GET /livez HTTP/1.1\r\n\r\n";
  for (const cut of [-1, -2, -3, -4, -5]) {
    const { socket, status } = await client(port);
    await new Promise((resolve) => socket.write(request.slice(0, cut), resolve));
    await ask(port, request);
    socket.write(request.slice(cut));
    assert.equal(await status, "200");
  }
  assert.equal(await init.stop(), 143);
});
