// wrapper.init.java_opts: one text, split into options as a shell would split it. Nothing is expanded.

import type { Config } from "../../config/config.ts";
import type { Argument } from "../../config/language/parameter_file.ts";
import { splitAsShell, typedWords } from "../../config/language/shell_words.ts";
import type { Problems } from "../../config/problem.ts";
import { TAKES_VALUE } from "./java_command_line.ts";

export function javaOpts({ properties }: Config, problems: Problems): Argument[] {
  const property = properties.find("wrapper.init.java_opts")!;
  let words = typedWords(property.text, property, problems);
  // An env file or a Compose list keeps the quotes of JAVA_OPTS="-Xms1g -Xmx1g" in the value.
  if (words.length === 1 && /^\s*(["'])-\S+\s+-.*\1\s*$/s.test(property.text)) {
    if (!/^-D/.test(words[0])) words = splitAsShell(words[0]) ?? words;
    else {
      const message = "read as one option, because of its quotes. Remove them if it is several.";
      problems.add("warning", property, message);
    }
  }
  const options = words.filter(Boolean);
  const stray = options.findIndex((word, i) =>
    !/^[-@]/.test(word) && !TAKES_VALUE.test(options[i - 1])
  );
  if (stray >= 0) {
    // The word is not quoted, as it may be the second half of a password.
    const remedy = /^[\u2010-\u2015\u2212]/.test(options[stray])
      ? "Replace its typographic dash."
      : "Put quotes around a value that holds spaces.";
    const message = `word ${
      stray + 1
    } does not start with '-', so Java would take it for the main class. ${remedy}`;
    problems.add("error", property, message);
  }
  return options.map((text) => ({ ...property, text, strip: false }));
}
