// What people type out of habit from a shell, Windows, a word processor or another wrapper.
// The value stays as typed, as under Tanuki, and a warning says what was probably meant.

import { type Place, type Problems, quote } from "../problem.ts";

/** Nobody typed a longer text by hand, and the patterns here would be slow on one. */
const MAX_TYPED_LENGTH = 4096;
const OPTION = "wrapper.java.additional.<n>";
const ARGUMENT = "wrapper.app.parameter.<n>";
const MAIN_CLASS = "wrapper.java.mainclass";
/** These name files, and reach Java or the kernel with their backslashes. */
const VERBATIM_PATH = /^wrapper\.java\.(command|(classpath|library\.path|module_path)\.<n>)$/;
/** Here a "$" or a curly quote may well be meant: a shell's script, a trigger or a message. */
const FREE_TEXT = /^wrapper\.(filter|event|init\.(probe|ready)|app\.property|name$)/;

/** Says what is probably wrong with the value of a supported property, or of a `set.` line. */
export function mistakesIn(pattern: string, text: string, isPath: boolean): string[] {
  if (text.length > MAX_TYPED_LENGTH || FREE_TEXT.test(pattern)) return [];
  const namesFile = isPath || VERBATIM_PATH.test(pattern);
  const isArgument = pattern === OPTION || pattern === ARGUMENT;
  return [
    pattern === OPTION && severalOptions(text),
    pattern === ARGUMENT && /^--?[A-Za-z][\w.-]*\s+\S/.test(text) &&
    "this reaches the application as one argument. Give each word a number of its own.",
    pattern === MAIN_CLASS && mainClass(text),
    shellVariable(text, namesFile),
    (namesFile || isArgument || pattern === MAIN_CLASS) && typography(text, isArgument),
    (namesFile || isArgument) && windowsPath(text, pattern, isPath),
    isPath && /^(["']).*\1$/.test(text) && "the quotes become part of the path. Remove them.",
    namesFile && /^~\//.test(text) && "'~' is not expanded. Write %HOME% in its place.",
    /\s\\$/.test(text) && "a '\\' does not continue the line. Give each entry a line of its own.",
  ].filter((message) => typeof message === "string");
}

function severalOptions(text: string): string | undefined {
  const unquoted = text.replace(/"[^"]*"|'[^']*'/g, "x");
  // The value of these is a command, with options of its own.
  if (/^-XX:On\w*Error=/.test(unquoted)) return undefined;
  if (/^-.*\s--?[A-Za-z]/.test(unquoted)) {
    return "this reaches Java as one option. Give each option a number of its own, " +
      "or put quotes around a value that holds spaces.";
  }
  if (/^--[\w-]+\s+\S/.test(unquoted)) {
    return "Java will not take a space here. Join the option and its value with '='.";
  }
  if (/^-(cp|classpath)\s/.test(unquoted)) {
    return "Java will not take this as one option. Put the paths in wrapper.java.classpath.<n>.";
  }
  if (/^-(X[\w:+-]+|D[\w.-]*)\s+\S/.test(unquoted)) {
    return "the space becomes part of the option's name. Remove it, or type '=' in its place.";
  }
}

function mainClass(text: string): string | undefined {
  if (/\s/.test(text)) return `a class's name has no spaces. Put arguments in ${ARGUMENT}.`;
}

function shellVariable(text: string, namesFile: boolean): string | undefined {
  // Logging libraries fill in ${catalina.base} and ${sys:name} themselves, and Outer$INNER is a class.
  const braced = namesFile ? /\$\{([\w.]+)[^}]{0,256}\}/ : /\$\{([A-Za-z_]\w*)(?::-[^}]{0,256})?\}/;
  const bare = /(?<![\w$])\$([A-Z][A-Z_\d]{2,}(?![a-z$])|[a-z_]\w+(?=\/))/;
  const name = (text.match(braced) ?? text.match(bare))?.[1];
  if (!name && /(^|=)"?\$\(\w/.test(text)) {
    return "no shell runs here, so '$(' stays as typed. Put the result in a variable, and use %NAME%.";
  }
  return name && `a '$' does not name a variable here, so it stays as typed. Write %${name}%.`;
}

function typography(text: string, isArgument: boolean): string | undefined {
  if (isArgument && /(^"?(-XX:|-)?|\s-?(?=.[A-Za-z]))[\u2010-\u2015\u2212\uff0d]/.test(text)) {
    return "it has a typographic dash where an option starts. Type '-' in its place.";
  }
  if (/[\u200b\u2060\ufeff\u00ad]/.test(text)) {
    return "it has an invisible character, as text from a web page may. Type the line anew.";
  }
  if (/(^|=)[\u2018-\u201f\u00ab]/.test(text)) {
    return "it has typographic quotes, which are kept as text. Remove them, or type '\"'.";
  }
}

function windowsPath(text: string, pattern: string, isPath: boolean): string | undefined {
  if (/(^|[=;])"?[A-Za-z]:(\\|\/(?!\/))/.test(text)) {
    return "it names a Windows drive. Give the path that the file has here.";
  }
  if (isPath) return undefined;
  // In an argument, a backslash may also belong to a pattern or escape a quote.
  const separators = VERBATIM_PATH.test(pattern)
    ? /\\/
    : /(^|[=:])"?(\.\.?|\/[^\s\\]{0,256})\\\w|\w\\[\w-]+\.[a-z]{2,10}"?$/;
  if (separators.test(text)) return "'\\' does not separate folders on Linux. Write '/'.";
  if (VERBATIM_PATH.test(pattern) && text.includes(";")) {
    return "';' does not separate paths on Linux. Give each path a number of its own.";
  }
}

/** Says what a line that defines nothing was probably meant to do. Prose gets no answer. */
export function reportStrayLine(line: string, at: Place, problems: Problems): void {
  line = line.slice(0, MAX_TYPED_LENGTH);
  const warn = (message: string) => problems.add("warning", at, message);
  const [, include] =
    line.match(/^#?(include(?:\.required)?)(?:\s*[=:]\s*|\s+)[^\s./%]*[./%]\S+$/i) ??
      [];
  const [, variable] = line.match(/^(?:export|set)\s+(\w+)=/i) ?? [];
  if (include) warn(`this includes nothing. Write it as #${include.toLowerCase()} FILE.`);
  else if (variable) warn(`this sets nothing. Write it as set.${variable}=VALUE.`);
  else if (/^(wrapper|set)\.\w/i.test(line)) {
    warn(`${quote(line.match(/^[\w.]+/)![0])} is ignored. Write it as name=value.`);
  } else if (/^-(D[\w.]+|X[\w:+-]+)(=|$)/.test(line)) {
    warn("this option is ignored. Write it as wrapper.java.additional.<n>=OPTION.");
  }
}

/** Says why an include may have missed its file, if its path shows that. */
export function includeMistake(path: string): string | undefined {
  if (/^["'<\u2018-\u201f]/.test(path)) return "Write its path without quotes.";
  if (/\s#/.test(path)) return "Move the comment to a line of its own.";
  return shellVariable(path, true)?.replace("a", "A");
}

/** YAJSW, another wrapper, uses files of the same name and look. Only it has these properties. */
const YAJSW_NAME =
  /^wrapper\.(java\.app\.(mainclass|jar)|image|groovy|tray|control|console\.visible|filter\.script)(\.|$)/;

export function reportYajsw(
  all: ReadonlyMap<string, Place & { name: string }>,
  problems: Problems,
): void {
  const found = [...all].find(([key]) => YAJSW_NAME.test(key))?.[1];
  if (!found) return;
  const message = "this is a property of YAJSW, whose files are not Tanuki's. " +
    "Name the main class in wrapper.java.mainclass, and write ${NAME} as %NAME%.";
  problems.add("warning", found, message);
}
