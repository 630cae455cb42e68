// The command under --watch: as typed, but for the JVM options that properties ask for.

import { type Config, withVariables } from "../../config/config.ts";
import type { Command } from "./effective_options.ts";
import { optionVariables } from "./option_variables.ts";

/** The options go first, so that the typed ones win. */
export function withJvmOptions(config: Config, options: readonly string[], isJava: boolean) {
  const { invocation: { args: [program, ...words] }, environment, variables } = config;
  return {
    argv: [program, ...isJava ? options : [], ...words],
    environment: isJava
      ? [...environment]
      : withVariables(environment, optionVariables(options, variables)),
  } satisfies Command;
}
