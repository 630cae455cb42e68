// How lines are laid out: in columns, or untouched.

import { localTime, now } from "../../os/clock.ts";
import { loops } from "../../os/engine.ts";
import { OWN_PID } from "../../os/self.ts";
import { toBytes } from "../../os/text.ts";
import { countLines, NEWLINE } from "../backlog.ts";
import type { Format, Page, Writer } from "../writer.ts";
import { jsonFormat } from "./json.ts";

const LINE_END = Uint8Array.of(NEWLINE);

export function eachLine(bytes: Uint8Array, use: (line: Uint8Array, ended: boolean) => void): void {
  for (let at = 0; at < bytes.length;) {
    const end = bytes.indexOf(NEWLINE, at);
    use(bytes.subarray(at, end < 0 ? bytes.length : end), end >= 0);
    at = end < 0 ? bytes.length : end + 1;
  }
}

/** `end`, or less if a UTF-8 character would be cut there. */
export function characterBoundary(bytes: Uint8Array, end: number): number {
  for (let back = 1; back <= Math.min(3, end); back++) {
    const byte = bytes[end - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? end - back : end;
  }
  return end;
}

/** Ends another writer's unfinished line. Returns whether this writer's own is unfinished. */
function takeTurn(page: Page, writer: Writer, bytes: Uint8Array): boolean {
  const continuing = page.openLine === writer;
  if (page.openLine && !continuing) page.backlog.append(LINE_END);
  page.openLine = bytes[bytes.length - 1] === NEWLINE ? undefined : writer;
  return continuing;
}

const untouched: Format = (page, writer, bytes) => {
  takeTurn(page, writer, bytes);
  page.backlog.append(bytes);
};

function monotonic(time: number | undefined): number {
  return time === undefined ? now() : now() - (Date.now() - time);
}

function column(letter: string, writer: Writer, gap: number, time?: number): string {
  const right = (value: number | undefined, width: number) =>
    String(value === undefined ? "" : Math.floor(value)).padStart(width);
  switch (letter) {
    case "L":
      return writer.level.padEnd(6);
    case "P":
      return writer.source.padEnd(8);
    case "D":
      return "main   ";
    case "U":
      return right(monotonic(time) / 1000, 8);
    case "G":
      return right(gap, 8);
    case "R":
      return right(writer.since && monotonic(time) - writer.since, 8);
    case "W":
      return right(OWN_PID, 5);
    case "J":
      return right(writer.pid, 5);
  }
  const moment = time ?? Date.now();
  const { year, month, day, hour, minute, second } = localTime(moment);
  const fraction = letter === "Z" ? `.${String(moment % 1000).padStart(3, "0")}` : "";
  return `${year}/${month}/${day} ${hour}:${minute}:${second}${fraction}`;
}

function columns(letters: string): Format {
  const [before, after = ""] = letters.split("M");
  let last = now();
  return (page, writer, bytes, time) => {
    const moment = monotonic(time);
    const gap = Math.max(0, moment - last);
    last = moment;
    const render = (some: string) => [...some].map((letter) => column(letter, writer, gap, time));
    const frame = {
      before: toBytes([...render(before), ""].join(" | ")),
      after: toBytes(["", ...render(after)].join(" | ")),
    };
    const continuing = takeTurn(page, writer, bytes);
    const { backlog } = page;
    const perLine = frame.before.length + frame.after.length;
    const room = backlog.room(bytes.length + (countLines(bytes) + 1) * perLine);
    backlog.end += loops.frameLines(room, bytes, frame, continuing);
  };
}

/** `name` is JSON or format letters. */
export function formatNamed(name: string): Format {
  return name === "JSON" ? jsonFormat() : name === "M" ? untouched : columns(name);
}
