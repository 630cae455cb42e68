// A file's bytes become lines, however it was saved. Configuration, included and parameter files
// all come through here.

import { AT_FDCWD, statAt } from "../../os/fs/file_system.ts";
import { close, readFile } from "../../os/fs/files.ts";
import { readStart } from "../../os/fs/folder.ts";
import { causeOf, Errno, SystemError } from "../../os/libc.ts";
import { type Decoder, decoderFor, fromBytes, fromCodes, RAW_BYTE } from "../../os/text.ts";
import { type Problems, quote } from "../problem.ts";
import { MAX_FILE_BYTES } from "./limits.ts";

interface TextFile {
  /** Trimmed. A byte that could not be decoded matches {@link RAW_BYTE}. */
  lines: string[];
  /** The first character of its encoding line, if it has one. */
  directive: "#" | "@" | undefined;
  size: number;
}

export interface Unreadable {
  missing: boolean;
  cause: string;
}

export const UNDECODABLE = "the text has bytes that are not valid in the file's encoding. " +
  "Save the file as UTF-8, or name its encoding on the first line, such as #encoding=windows-1252.";

/** Major 1, minor 3. */
const NULL_DEVICE = 0x103;

/** Java's and Windows' names that the WHATWG list lacks, without punctuation. */
const ALIASES: Record<string, string> = {
  cp932: "shift_jis",
  shiftjis: "shift_jis",
  cp936: "gbk",
  ms936: "gbk",
  cp949: "euc-kr",
  ms949: "euc-kr",
  cp950: "big5",
  ms950: "big5",
  eucjp: "euc-jp",
  euckr: "euc-kr",
};

export type FileReader = (path: string, limit: number) => Uint8Array | Unreadable;

/**
 * Reads a regular file. Anything else, such as a pipe, could keep the init waiting for ever.
 * `openFile` returns a descriptor or minus the error.
 */
export function readWholeFile(
  path: string,
  limit: number,
  openFile?: () => number,
): Uint8Array | Unreadable {
  try {
    const info = statAt(AT_FDCWD, path, true);
    if (typeof info === "number") throw new SystemError(`Cannot read ${path}`, info);
    // /dev/null is how people say "an empty file".
    if (info.kind !== "file" && !(info.kind === "character device" && info.rdev === NULL_DEVICE)) {
      return { missing: false, cause: "it is not a regular file" };
    }
    const bytes = openFile ? readAndClose(openFile(), path, limit) : readFile(path, limit);
    if (bytes.length <= limit) return bytes;
    const size = limit >= 1 << 20 ? `${limit >> 20} MiB` : `${limit} bytes`;
    return { missing: false, cause: `it is larger than the limit of ${size}` };
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const missing = error.errno === Errno.ENOENT || error.errno === Errno.ENOTDIR;
    return { missing, cause: causeOf(error) };
  }
}

function readAndClose(fd: number, path: string, limit: number): Uint8Array {
  if (fd < 0) throw new SystemError(`Cannot open ${path}`, fd);
  const bytes = readStart(fd, limit + 1);
  close(fd);
  return bytes ?? new Uint8Array();
}

export function readTextFile(
  path: string,
  problems: Problems,
  read: FileReader = readWholeFile,
): TextFile | Unreadable {
  const bytes = read(path, MAX_FILE_BYTES);
  return "cause" in bytes ? bytes : decodeText(bytes, path, problems);
}

function decodeText(bytes: Uint8Array, file: string, problems: Problems): TextFile {
  const wide = decodeWide(bytes);
  let lines = splitLines(wide ?? fromBytes(bytes));
  const firstSetting = lines.findIndex((line) => line !== "" && line[0] !== "#" && line[0] !== "@");
  const header = firstSetting < 0 ? lines : lines.slice(0, firstSetting);
  const at = header.findIndex((line) => /^[#@]encoding\s*=/i.test(line));
  if (at < 0) return { lines, directive: undefined, size: bytes.length };

  const directive = lines[at][0] as "#" | "@";
  const label = lines[at].replace(/^[^=]*=\s*/, "").split(/[\s#]/, 1)[0];
  // A byte order mark outranks the declaration: an editor wrote it, and did so later.
  const marked = wide !== undefined || bytes[0] === 0xef;
  if (!marked && !/^utf-?(8|16.*|32.*)$/i.test(label) && isBeyondAscii(bytes)) {
    const warn = (message: string) => problems.add("warning", { file, line: at + 1 }, message);
    const decoder = decoderNamed(label);
    const settings = lines.filter((line) => !line.startsWith("#")).join();
    if (!decoder) warn(`the encoding ${quote(label)} is unknown; reading the file as UTF-8.`);
    else if (/[^\0-\x7f]/.test(settings) && !RAW_BYTE.test(settings)) {
      warn(`reading the file as ${label}, but it looks like UTF-8. If it is, correct this line.`);
    }
    if (decoder) lines = splitLines(decoder.decode(bytes).replaceAll("\ufffd", "\udcff"));
  }
  return { lines, directive, size: bytes.length };
}

function isBeyondAscii(bytes: Uint8Array): boolean {
  const text = fromBytes(bytes);
  return text.length < bytes.length || !text.isWellFormed();
}

function decoderNamed(label: string): Decoder | undefined {
  const bare = label.toLowerCase().replace(/[-_]/g, "");
  return decoderFor(label) ?? decoderFor(bare) ?? decoderFor(ALIASES[bare] ?? "");
}

/** UTF-16 and UTF-32, by their mark, or by the zero bytes beside a first ASCII character. */
export function decodeWide(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  const isLittle32 = (a === 0xff && b === 0xfe || a > 0 && b === 0) && c === 0 && d === 0;
  const isBig32 = a === 0 && b === 0 && (c === 0xfe || c === 0 && d > 0);
  if (isLittle32 || isBig32) {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const points = Uint32Array.from({ length: bytes.length >> 2 }, (_, i) => {
      const point = view.getUint32(4 * i, isLittle32);
      return point <= 0x10ffff ? point : 0xdcff;
    });
    return fromCodes(points, String.fromCodePoint);
  }
  if (a === 0xff && b === 0xfe || a > 0 && b === 0) {
    return decoderFor("utf-16le")!.decode(bytes);
  }
  if (a === 0xfe && b === 0xff || a === 0 && b > 0) {
    return decoderFor("utf-16be")!.decode(bytes);
  }
}

/** `trim` also takes off byte order marks and no-break spaces. DOS ends a file with Ctrl-Z. */
function splitLines(text: string): string[] {
  const body = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  // Splitting at a pattern would try it at every character, which takes milliseconds with no JIT.
  const unix = body.includes("\r")
    ? body.replaceAll("\r\r\n", "\n").replaceAll("\r\n", "\n").replaceAll("\r", "\n")
    : body;
  return unix.split("\n").map((line) => line.trim());
}

/** Outside double quotes, `#` starts a comment and `##` is one `#`. */
export function stripComment(line: string): string {
  if (line.startsWith("#")) return "";
  if (!line.includes("#")) return line;
  let kept = "";
  let quoted = false;
  for (let i = 0; i < line.length; i++) {
    if (line[i] === '"') quoted = !quoted;
    else if (line[i] === "#" && !quoted && line[++i] !== "#") break;
    kept += line[i];
  }
  return kept.trimEnd();
}
