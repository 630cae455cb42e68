// One try of a probe: a connection, an HTTP request or a command. The caller keeps the time.

import type { ProbeUrl } from "../../config/values/probe_url.ts";
import { close, POLLIN, read } from "../../os/fs/files.ts";
import { describeErrno, SystemError, wouldBlock } from "../../os/libc.ts";
import type { Loop } from "../../os/loop.ts";
import { dial } from "../../os/net/dial.ts";
import { resolveHost } from "../../os/net/resolver.ts";
import { send } from "../../os/net/sockets.ts";
import { signalName } from "../../os/process/signal_names.ts";
import { latin1, toBytes } from "../../os/text.ts";
import type { Host } from "../../supervisor/feature.ts";
import { VERSION } from "../../version.ts";

/** Hanging up on a server in mid-answer fills its log with errors, so this much is read first. */
const MAX_ANSWER_BYTES = 64 << 10;
/** How long the rest of the answer may take, once its status is known. */
const REST_MS = 200;
const MAX_HEAD_BYTES = 4096;
/** The final status, after any interim answers such as 103. */
const STATUS_LINE = /^(?:HTTP\/1\.\d 1\d\d.*\r?\n(?:.+\r?\n)*\r?\n)*HTTP\/1\.\d ([2-9]\d\d)\s/;

/** Called at most once, with a sentence if the try failed. */
type OnResult = (error: string | null) => void;

export interface Try {
  /** Releases all that the try holds. No result follows. */
  cancel(): void;
  /** The result, if it is known before the try is over. */
  result?: string | null;
}

export function tryCommand(host: Host, argv: string[], onResult: OnResult): Try {
  let isWanted = true;
  try {
    const { environment } = host.config;
    const process = host.startSideProcess({ argv, environment }, ({ code, signal }) => {
      if (!isWanted) return;
      if (signal) onResult(`The command died of SIG${signalName(signal)}.`);
      else onResult(code === 0 ? null : `The command exited with code ${code}.`);
    });
    return {
      cancel() {
        isWanted = false;
        process.kill();
      },
    };
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const timer = host.loop.timer(() => onResult(`${error.message}.`));
    timer.set(0);
    return { cancel: () => timer.clear() };
  }
}

export function tryUrl(host: Host, url: ProbeUrl, onResult: OnResult): Try {
  const { loop } = host;
  const attempt: Try = {
    cancel: resolveHost(host.resolver, url.host, url.port, (addresses) => {
      if (typeof addresses === "string") return onResult(addresses);
      attempt.cancel = dial(loop, addresses, (connection) => {
        if (typeof connection === "string") return onResult(connection);
        if (url.target !== undefined) return ask(loop, connection.fd, url, attempt, onResult);
        close(connection.fd);
        onResult(null);
      });
    }),
  };
  return attempt;
}

/** Takes over the connection, and sets the attempt's `cancel` and `result`. */
function ask(loop: Loop, fd: number, url: ProbeUrl, attempt: Try, onResult: OnResult): void {
  const block = new Uint8Array(MAX_HEAD_BYTES);
  let head = "";
  let total = 0;
  const finish = (otherwise: string) =>
    onResult(attempt.result === undefined ? otherwise : attempt.result);
  const rest = loop.timer(() => finish(""));
  const watch = loop.watch(fd, POLLIN, () => {
    const count = read(fd, block);
    if (wouldBlock(count)) return;
    if (count < 0) return finish(`The connection broke: ${describeErrno(count)}.`);
    total += count;
    if (attempt.result === undefined && head.length < MAX_HEAD_BYTES) {
      head += latin1(block.subarray(0, count));
      attempt.result = judge(head);
      if (attempt.result !== undefined) rest.set(REST_MS);
    }
    if (count > 0 && total < MAX_ANSWER_BYTES) return;
    finish(total === 0 ? "The connection was closed with no answer." : "The answer is not HTTP.");
  });
  attempt.cancel = () => {
    watch.cancel();
    rest.clear();
    close(fd);
  };
  const request = [
    `GET ${url.target} HTTP/1.1`,
    `Host: ${url.authority}`,
    `User-Agent: wrapper-init/${VERSION}`,
    "Accept: */*",
    "Connection: close",
  ];
  // A new socket has room for the whole request. An error here shows in the read.
  send(fd, toBytes(`${request.join("\r\n")}\r\n\r\n`));
}

/** Undefined while there is no status yet. */
function judge(head: string): string | null | undefined {
  const status = head.match(STATUS_LINE)?.[1];
  if (status === undefined) return undefined;
  return Number(status) < 400 ? null : `The status was ${status}.`;
}
