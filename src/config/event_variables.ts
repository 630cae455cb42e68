// The %WRAPPER_EVENT_*% variables, which get their values when an event fires.

import { OWN_PID } from "../os/self.ts";
import { generated } from "./language/variables.ts";

export function eventVariables(
  event: string,
  jvmId: number,
  jvmPid: number | undefined,
  own: Record<string, string> = {},
): Map<string, string> {
  return new Map([
    ["WRAPPER_EVENT_NAME", event],
    ["WRAPPER_EVENT_JVM_ID", String(jvmId)],
    ["WRAPPER_EVENT_JVM_PID", String(jvmPid ?? "")],
    ["WRAPPER_EVENT_WRAPPER_PID", String(OWN_PID)],
    ...Object.entries(own),
  ]);
}

/** A time or a random number is added to `variables`, so that it stays the same for one firing. */
export function fillIn(text: string, variables: Map<string, string>): string {
  return text.replace(/%(WRAPPER_EVENT_(\w+))%/g, (reference, name: string, rest: string) => {
    const value = variables.get(name) ??
      (/^(TIME|RAND)_/.test(rest) ? generated(`WRAPPER_${rest}`) : undefined);
    if (value !== undefined) variables.set(name, value);
    return value ?? reference;
  });
}
