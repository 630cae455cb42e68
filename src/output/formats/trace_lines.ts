// Tells the lines of a Java stack trace from other output.

import { engine, loops } from "../../os/engine.ts";
import { toBytes } from "../../os/text.ts";

/** A mention names an exception after other words, or after an indent. It may begin a trace. */
export type LineKind = "head" | "mention" | "frame" | "cause" | "blank" | "other";

/** The patterns see only so much of a line, which bounds their work. */
const MAX_LOOK_BYTES = 300;

/** Matches at a line's start. It is sticky, since the engine would try `^` at every position. */
function startingWith(...choices: RegExp[]): (text: string) => boolean {
  const pattern = new RegExp(choices.map(({ source }) => source).join("|"), "y");
  return (text) => {
    pattern.lastIndex = 0;
    return pattern.test(text);
  };
}

const isHead = startingWith(
  /Exception in thread "/y,
  // A class's full name, or a nested class in no package.
  /([a-z][\w$]*\.(?=[a-z\d_$.]*[A-Z])|[A-Z]\w*\$)[\w$.]*(:|\r?$)/y,
);
const isFrame = startingWith(
  // Kotlin's and Spock's methods have spaces in their names, and generated ones are very long.
  /\s+at ([^\s(]+\(|[^\s(.[]+\.[^\s(]+ [^(]+\([\w$ ]+(\.\w+:\d+|Source)\)|[^\s(]{250})/y,
  // What the JDK, logback and Log4j print for frames that they leave out.
  /\s+(\.\.\. ?(\d+ (more|common frames|frames)|suppressed \d)|\[\d+ skipped\])/y,
  /\s+(- (locked|waiting|parking|eliminated) |\(Coroutine )/y,
);
const isCause = startingWith(/\s*(Caused by: |Suppressed: |Wrapped by: |\[CIRCULAR REFERENCE)/y);
const isIndentedClass = startingWith(/\s+[a-z]\w*\.[a-z\d_.]*[A-Z][\w$]*(: |\r?$)/y);
const MENTION = /[\w.$](Exception|Error|Throwable)(\$\w{1,64})?(: |\r?$)/;
const EXCEPTION = toBytes("Exception: ");

const isStamped = startingWith(
  /\[?(\d{4}[-/]\d\d[-/]\d\d[ T]|\d\d[-/]\w{2,3}[-/]\d{4}[ :]|[A-Z][a-z]{2} +\d\d?,? )?\d\d:\d\d:\d\d/y,
  /[A-Z][a-z]{2} \d\d?, \d{4} \d|[IWEF]\d{4} \d|(time|ts|level)=/y,
  /(\[[^\]]*\] | |\[)?(TRACE|DEBUG|INFO|WARN|WARNING|ERROR|SEVERE|FATAL)[ \]]/y,
  // java.util.logging. A database's message may have a line that begins with "ERROR:".
  /(INFO|WARNING|SEVERE): /y,
  // A JSON logger's record, unlike a response that a message quotes, has a level.
  /\{.*(level|severity)":/y,
);
const isRestOfMessage = startingWith(/[^\w[]|Caus|nested /y);

function startOf(line: Uint8Array): string {
  const start = line.subarray(0, MAX_LOOK_BYTES);
  return engine.decodeUtf8(start.subarray(0, loops.validUtf8Length(start)));
}

export function kindOf(line: Uint8Array): LineKind {
  const text = startOf(line);
  if (line.length === 0 || text === "\r") return "blank";
  if (text.startsWith('{"')) return "other";
  if (isFrame(text)) return "frame";
  if (isCause(text)) return "cause";
  if (isHead(text)) return "head";
  const mayMention = text.includes("Exception") || text.includes("Error") ||
    text.includes("Throwable");
  const isMention = mayMention && MENTION.test(text) || isIndentedClass(text) ||
    line.length > MAX_LOOK_BYTES && loops.find(line, 0, line.length, EXCEPTION) >= 0;
  return isMention ? "mention" : "other";
}

/** Whether a logger began the line with a time or a level, in colour or not. */
export function isLogEntry(line: Uint8Array): boolean {
  const text = startOf(line);
  // deno-lint-ignore no-control-regex
  return isStamped(text.includes("\x1b") ? text.replace(/\x1b\[[\d;]*m/g, "") : text);
}

/** Whether a mention reads like a further line of a message, as `### Cause: a.BException` does. */
export function mayGoOn(line: Uint8Array): boolean {
  return isRestOfMessage(startOf(line));
}
