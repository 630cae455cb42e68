// Says why a JVM that should have connected has not, as far as that can be told.

import type { Config } from "../../config/config.ts";
import { usesBuiltInBridge } from "../../jvm/bridge/command.ts";
import { scriptText } from "../../jvm/bridge/trust.ts";
import { runsJavaDirectly } from "../../jvm/bridge/typed_command.ts";
import { javaProgramName } from "../../jvm/runtime/java_runtime.ts";

/** `noPort` is why the init could not listen. With `hasExited`, the JVM's own error comes first. */
export function adviceFor(config: Config, hasExited: boolean, noPort: string | undefined) {
  const cause = likelyCause(config, noPort) ?? (hasExited ? undefined : SLOW);
  return cause && `The JVM has not connected to the init.  ${cause}`;
}

/** For a main class that turns out never to call the wrapper. */
export function adviceForPlainClass({ properties }: Config): string | undefined {
  const name = properties.list("wrapper.app.property.<n>")[0]?.name ??
    (properties.get("wrapper.app.parameter.backend") && "wrapper.app.parameter.backend");
  if (!name) return undefined;
  return `The main class has not called WrapperManager.start, so ${name} has not reached it.  ` +
    "Set wrapper.init.bridge=agent.";
}

const SLOW = "It is probably slow to start, or waits in an agent or a debugger.  " +
  "Raise wrapper.startup.timeout.";

function likelyCause(config: Config, noPort: string | undefined): string | undefined {
  if (!usesBuiltInBridge(config)) {
    return "The application's wrapper.jar needs its native library and, unless " +
      "wrapper.backend.type=PIPE, a loopback interface.  Check both, or remove wrapper.init.bridge.";
  }
  const fallback = noPort ? `  It must also leave descriptors open (${noPort}).` : "";
  if (config.form.bridgesTypedCommand) {
    return runsJavaDirectly(config) ? undefined : "The command must go on to run java, " +
      `with JAVA_TOOL_OPTIONS as it found it.  If it starts no JVM, leave out --jvm.${fallback}`;
  }
  return scriptText(config, javaProgramName(config)) !== undefined
    ? "wrapper.java.command is a script, which must pass every argument on to java, " +
      `as in: exec java "$@"${fallback}`
    : undefined;
}
