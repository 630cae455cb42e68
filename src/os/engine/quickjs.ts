// QuickJS-ng as the engine, within the binary. What Deno has built in comes from two libraries.

import { inflate } from "./inflate.ts";
import { TextDecoder } from "./libraries/encodings.ts";
import type { Native } from "./native.ts";
import type { Engine, Frame, Loops } from "./types.ts";

declare const native: Native;

/** frame_lines and json_lines take the same arguments. */
function framing(name: string): Loops["frameLines"] {
  const call = native.bind(name);
  return (out, bytes, { before, after }: Frame, continuing) =>
    call(out, bytes, bytes.length, before, before.length, after, after.length, Number(continuing));
}

const countLines = native.bind("count_lines");
const validUtf8Length = native.bind("valid_utf8_length");
const findBytes = native.bind("find_bytes");
const runAutomaton = native.bind("run_automaton");
const escapeJson = native.bind("escape_json");
const reportSignalTo = native.bind("report_signal_to");
const isShortOfMemory = native.bind("is_short_of_memory");

export const engine: Engine = {
  name: `quickjs-ng ${native.version}`,
  architecture: native.architecture,
  start: native.start,
  loops: {
    countLines: (bytes) => countLines(bytes, bytes.length),
    validUtf8Length: (bytes) => validUtf8Length(bytes, bytes.length),
    find: (bytes, start, end, needle) => findBytes(bytes, start, end, needle, needle.length),
    runAutomaton: ({ steps, loops, goal }, state, bytes, start, end) =>
      runAutomaton(state, state.length, steps, loops, goal, bytes, start, end) === 1,
    frameLines: framing("frame_lines"),
    escapeJson: (out, bytes) => escapeJson(out, bytes, bytes.length),
    jsonLines: framing("json_lines"),
  },
  bind: native.bind,
  view: native.view,
  addressOf: native.addressOf,
  signalHandler(signals, fd) {
    let address = 0;
    for (const signal of signals) address = reportSignalTo(signal, fd);
    return address;
  },
  isShortOfMemory: () => isShortOfMemory() === 1,
  now: () => performance.now(),
  encodeUtf8: native.encode,
  decodeUtf8: (bytes) => native.decode(bytes, bytes.length),
  decoder: (label) => new TextDecoder(label),
  inflate: (bytes, limit) => inflate(bytes, limit),
  bridgeJar: native.jar,
};
