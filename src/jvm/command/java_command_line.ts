// Reads a java command line as the java program does, with its argument files and variables.

import { stat } from "../../os/fs/file_system.ts";
import { readSmallFile } from "../../os/fs/files.ts";
import { basename, resolve } from "../../os/fs/paths.ts";
import { variableIn } from "../../os/process/inherited.ts";
import { splitArgumentFile, splitOptionVariable } from "./option_syntax.ts";

export interface Command {
  argv: readonly string[];
  environment: readonly string[];
}

export interface JavaCommandLine {
  /**
   * Every option that the JVM will see, from the files and variables too. They are in the JVM's
   * order, so the last of a kind wins. A value such as that of `-cp` is a word of its own.
   */
  options: string[];
  /** The command's own words before the application, less `-jar` and the classpath. */
  typedOptions: string[];
  /** Undefined if the command names none. */
  application?: { kind: "class" | "jar" | "module" | "source"; name: string };
  /** The application's arguments. */
  args: string[];
  /** With its wildcards as they were written. Undefined if it is the default, the working folder. */
  classpath?: string[];
  /** False if the classpath comes from an option variable or is a wildcard that stays unexpanded. */
  hasPlainClasspath: boolean;
  /** The `@files` that java will read. What one holds is unknown if it is a pipe, or too big. */
  argumentFiles: string[];
  /** Whether an `@` word stands for more than a classpath or a name that fits on a command line. */
  needsExpansion: boolean;
  /** Whether java only answers a question, such as `-version`, and runs no application. */
  isQuery: boolean;
}

/** The java program's options whose value is the next word. */
export const TAKES_VALUE =
  /^(-cp|-classpath|-p|-d|--class-path|--(upgrade-)?module-path|--(add|limit)-modules|--add-(opens|exports|reads)|--(patch|describe)-module|--enable-native-access|--source)$/;
const CLASSPATH_OPTION = /^(-cp|-classpath|--class-path)$/;
const JOINED_CLASSPATH = /^(--class-path|-Djava\.class\.path)=/;
const QUERY =
  /^(--?(version|help|full-?version)|-[h?Xd]|--(help-extra|dry-run|(list|validate)-modules|describe-module(=.*)?)|-Xinternalversion|-Xshare:dump|-Xlog:help|-XX:(AOTMode=create|\+PrintFlagsInitial))$/;
const FLAGS_FILE = "-XX:Flags=";
const MAX_FILE_BYTES = 4 << 20;
/** Linux takes 128 kB in one argument, and a character may need three bytes. */
const MAX_WORD_LENGTH = 40_000;
const OPTIONS_FILE = "-XX:VMOptionsFile=";

/**
 * The command may begin with another program, as in `nice java ...`. If it has no `java` at all it
 * is taken for a start script, whose own additions cannot be seen. Files are sought from `folder`.
 */
export function parseJavaCommandLine(command: Command, folder = "."): JavaCommandLine {
  const wordsOf = (name: string) =>
    splitOptionVariable(variableIn(command.environment, name) ?? "");
  const java = command.argv.findIndex((word) => basename(word) === "java");
  // By convention, a start script passes JAVA_OPTS on.
  const leading = [...wordsOf("JDK_JAVA_OPTIONS"), ...java < 0 ? wordsOf("JAVA_OPTS") : []];
  const line: JavaCommandLine = {
    options: [],
    typedOptions: [],
    args: [],
    hasPlainClasspath: true,
    argumentFiles: [],
    needsExpansion: false,
    isQuery: false,
  };
  let kind: "class" | "jar" | "module" | "source" = "class";
  let awaitsValue: string | undefined;
  let expandsFiles = true;

  function setClasspath(text: string, isPlain: boolean): void {
    line.classpath = text.split(":");
    line.hasPlainClasspath = isPlain;
  }

  function addOneOption(option: string, isTyped: boolean): void {
    line.options.push(option);
    const value = option.slice(option.indexOf("=") + 1);
    if (JOINED_CLASSPATH.test(option)) {
      setClasspath(value, isTyped && !(option.startsWith("-D") && value.includes("*")));
    }
  }

  function addOption(option: string, isTyped = false): void {
    addOneOption(option, isTyped);
    if (!option.startsWith(OPTIONS_FILE)) return;
    const text = regularFileText(resolve(folder, option.slice(OPTIONS_FILE.length)));
    // The JVM refuses a file that names another.
    for (const word of splitOptionVariable(text)) {
      if (!word.startsWith(OPTIONS_FILE)) addOneOption(word, false);
    }
  }

  function take(word: string, isTyped: boolean): void {
    let isListed = isTyped;
    if (line.application) return void line.args.push(word);
    if (awaitsValue) {
      line.options.push(word);
      if (CLASSPATH_OPTION.test(awaitsValue)) {
        setClasspath(word, isTyped);
        isListed = false;
      }
      awaitsValue = undefined;
    } else if (word.startsWith("--module=")) {
      line.application = { kind: "module", name: word.slice("--module=".length) };
    } else if (!word.startsWith("-")) {
      const isSource = kind === "class" && word.endsWith(".java") && stat(resolve(folder, word));
      line.application = { kind: isSource ? "source" : kind, name: word };
    } else {
      if (word === "-jar") kind = "jar";
      else if (word === "-m" || word === "--module") kind = "module";
      else addOption(word, isTyped);
      if (/^--source(=|$)/.test(word)) kind = "source";
      if (word === "--disable-@files") expandsFiles = false;
      if (TAKES_VALUE.test(word)) awaitsValue = word;
      line.isQuery ||= QUERY.test(word);
      isListed &&= word !== "-jar" && !CLASSPATH_OPTION.test(word) && !JOINED_CLASSPATH.test(word);
    }
    if (isListed && !line.application) line.typedOptions.push(word);
  }

  function expand(word: string, isTyped: boolean): void {
    if (line.application || !expandsFiles || !/^@./s.test(word)) return take(word, isTyped);
    if (word.startsWith("@@")) {
      line.needsExpansion = true;
      return take(word.slice(1), false);
    }
    line.argumentFiles.push(word.slice(1));
    const words = splitArgumentFile(regularFileText(resolve(folder, word.slice(1))));
    const isClasspath = CLASSPATH_OPTION.test(awaitsValue ?? "");
    // Jib's images keep the classpath in one file, and the main class in another.
    const isOneValue = words.length === 1 && words[0].length <= MAX_WORD_LENGTH &&
      (isClasspath || !awaitsValue && !words[0].startsWith("-"));
    if (!isOneValue) {
      line.needsExpansion = true;
      if (isTyped && !isClasspath) line.typedOptions.push(word);
    }
    for (const inner of words) take(inner, isTyped && isOneValue);
  }

  wordsOf("JAVA_TOOL_OPTIONS").forEach((option) => addOption(option));
  const fromToolOptions = line.classpath;
  const inherited = variableIn(command.environment, "CLASSPATH");
  if (inherited !== undefined) setClasspath(inherited, true);
  for (const word of leading) expand(word, false);
  for (const word of command.argv.slice(Math.max(java, 0) + 1)) expand(word, true);
  if (line.application?.kind === "jar") {
    line.classpath = [line.application.name];
    line.hasPlainClasspath = !/[:*]/.test(line.application.name);
  } else if (line.application?.kind === "class" && line.classpath === fromToolOptions) {
    // The java program gives a main class its default classpath, which overrules that variable.
    line.classpath = undefined;
    line.hasPlainClasspath = true;
  }
  wordsOf("_JAVA_OPTIONS").forEach((option) => addOption(option));
  // The JVM reads the last such file before all other options. Its flags lack the "-XX:".
  const flagsFile = line.options.findLast((option) => option.startsWith(FLAGS_FILE));
  if (flagsFile) {
    const text = regularFileText(resolve(folder, flagsFile.slice(FLAGS_FILE.length)));
    line.options = splitArgumentFile(text).map((flag) => `-XX:${flag}`).concat(line.options);
  }
  return line;
}

/** Reading a pipe would take its text away from java. */
function regularFileText(path: string): string {
  const info = stat(path);
  return info?.kind === "file" && info.size <= MAX_FILE_BYTES && readSmallFile(path) || "";
}
