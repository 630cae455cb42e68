// A start script builds its own java command, so options reach its JVM through variables.

import type { Config } from "../../config/config.ts";
import { TAKES_VALUE } from "./java_command_line.ts";
import { quoteForOptionVariable } from "./option_syntax.ts";

/** The java program reads or rewrites these, and the JVM itself would refuse to start with them. */
const FOR_JAVA_PROGRAM =
  /^(@|--(class-path=|show-version|show-module-resolution)|-(server$|client$|d64$|noverify|verify|verbosegc|noclassgc|showversion|splash:|Xdiag|XshowSettings|(ms|mx|ss)\d))/;

/** The variables to set. What they held stays at their end, where it wins. */
export function optionVariables(
  options: readonly string[],
  variables: Config["variables"],
): Map<string, string> {
  const byName = Map.groupBy(options, (option, i) => {
    const isPaired = TAKES_VALUE.test(option) || TAKES_VALUE.test(options[i - 1]);
    return isPaired || FOR_JAVA_PROGRAM.test(option) ? "JDK_JAVA_OPTIONS" : "JAVA_TOOL_OPTIONS";
  });
  return new Map([...byName].map(([name, some]) => {
    return [
      name,
      [...some.map(quoteForOptionVariable), variables.get(name) ?? ""].join(" ").trim(),
    ];
  }));
}
