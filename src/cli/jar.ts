// `wrapper-init jar`.

import { UsageError } from "../config/problem.ts";
import { bridgeJarBytes } from "../jvm/bridge_jar.ts";
import { print } from "./command_line.ts";
import { isTerminal } from "../os/terminal.ts";

export function printJar(): number {
  if (isTerminal(1)) {
    throw new UsageError("a jar is not text. Run: wrapper-init jar > wrapper.jar");
  }
  return print(bridgeJarBytes());
}
