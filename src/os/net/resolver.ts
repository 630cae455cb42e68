// Turns a host name into addresses without blocking the loop. Numbers and /etc/hosts need no
// waiting. Any other name goes to getaddrinfo, which blocks, and so runs in a process of its own.

import { close, makePipe, POLLIN, read, readSmallFile } from "../fs/files.ts";
import { SystemError, wouldBlock } from "../libc.ts";
import type { Loop } from "../loop.ts";
import { ownProgram } from "../process/own_program.ts";
import { fromBytes } from "../text.ts";
import { type Address, ipAddress } from "./sockets.ts";

/** The C library gives up sooner, unless resolv.conf lists many servers and search domains. */
const TIMEOUT_SECONDS = 30;
const MAX_ANSWER_BYTES = 4096;

export interface ResolverTools {
  loop: Loop;
  /** Starts a process that writes to `stdout`, and reaps it. May throw a `SystemError`. */
  start(argv: readonly string[], stdout: number): { kill(): void };
}

/** At least one address, or a sentence that says why there is none. */
type Resolution = Address[] | string;

function addressesOf(numbers: readonly string[], port: number): Address[] {
  return numbers.flatMap((number) => ipAddress(number, port) ?? []);
}

/** The addresses that are known without asking a name server; often none. */
export function knownAddresses(host: string, port: number): Address[] {
  const literal = ipAddress(host.replace(/^\[(.*)\]$/, "$1"), port);
  if (literal) return [literal];
  const name = host.toLowerCase();
  const numbers = (readSmallFile("/etc/hosts") ?? "").split("\n").flatMap((line) => {
    const [number, ...names] = line.split("#")[0].trim().toLowerCase().split(/\s+/);
    return names.includes(name) ? number : [];
  });
  // An image may have no hosts file.
  if (numbers.length === 0 && name === "localhost") numbers.push("127.0.0.1", "::1");
  return addressesOf(numbers, port);
}

/**
 * Calls `onDone` once, from the loop and never from within this call. Nothing is cached. The
 * returned function cancels the look-up.
 */
export function resolveHost(
  { loop, start }: ResolverTools,
  host: string,
  port: number,
  onDone: (result: Resolution) => void,
): () => void {
  const failure = (cause: string) => `Cannot find the address of ${host}: ${cause}.`;
  let result: Resolution = failure(`no answer within ${TIMEOUT_SECONDS} seconds`);
  const cleanUps: (() => void)[] = [];
  const timer = loop.timer(() => {
    cancel();
    onDone(result);
  });
  const cancel = () => {
    timer.clear();
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
  };
  const finish = (outcome: Resolution) => {
    cancel();
    result = outcome;
    timer.set(0);
  };

  const takeAnswer = (reader: number) => {
    // The helper's one write is small enough to arrive whole.
    const buffer = new Uint8Array(MAX_ANSWER_BYTES);
    const count = read(reader, buffer);
    if (wouldBlock(count)) return;
    const answer = fromBytes(buffer.subarray(0, Math.max(0, count)));
    const addresses = addressesOf(answer.split("\n"), port);
    finish(addresses.length > 0 ? addresses : failure(answer || "the look-up was cut short"));
  };
  const askHelper = () => {
    const { reader, writer } = makePipe();
    const watch = loop.watch(reader, POLLIN, () => takeAnswer(reader));
    cleanUps.push(() => watch.cancel(), () => close(reader));
    try {
      const helper = start([...ownProgram(), "--internal", "resolve", host], writer);
      cleanUps.push(() => helper.kill());
    } finally {
      close(writer);
    }
    timer.set(1000 * TIMEOUT_SECONDS);
  };

  try {
    const known = knownAddresses(host, port);
    if (known.length > 0) finish(known);
    else askHelper();
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    finish(failure(error.message));
  }
  return cancel;
}
