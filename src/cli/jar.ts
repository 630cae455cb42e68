// `wrapper-init jar`.

import { UsageError } from "../config/problem.ts";
import { bridgeJarBytes } from "../jvm/bridge/jar.ts";
import { isTerminal } from "../os/process/terminal.ts";
import { print } from "./command_line.ts";

export function printJar(): number {
  if (isTerminal(1)) {
    throw new UsageError("a jar is not text. Run: wrapper-init jar > wrapper.jar");
  }
  return print(bridgeJarBytes());
}
