// Decides which steps of the life cycle are failures that deserve a report.

import type { Finding, Host, Transition } from "../../supervisor/feature.ts";

/** For the events that come while the child still runs. */
export function failureAt(name: string, step: Transition): Finding | undefined {
  const { event, before, after, effects } = step;
  const finding = (kind: string, cause: string): Finding => ({ kind, cause });
  if (name === "jvm_deadlock") return finding("deadlock", "A deadlock was detected in the JVM.");
  if (name === "jvm_ping_timeout") return finding("hang", "The JVM stopped answering pings.");
  // A kill after a ping timeout is part of that hang, and one that a second INT forces is no failure.
  if (name !== "jvm_kill" || event.type !== "timeout" || event.timer === "pong") return undefined;
  const isStart = event.timer === "phase" && ["launched", "starting"].includes(before.phase);
  const said = effects.find((effect) => effect.type === "log");
  return finding(isStart ? "hang" : "failed_stop", said?.text ?? after.reason);
}

/** For a child's end, other than by the OOM killer. */
export function crashAt(
  { event, before, effects }: Transition,
  { config, flags }: Host,
): Finding | undefined {
  if (event.type !== "ended" || before.phase === "killed") return undefined;
  const { code, how } = event;
  const obeyed = before.stopSignals.includes(code - 128) ||
    flags.successCodes.includes(code);
  const wasUnexpected = effects.some((effect) =>
    effect.type === "fire" && effect.event === "jvm_unexpected_exit"
  );
  // A code that has a rule of its own is how the application asks for something.
  const hasFailed = code !== 0 && before.goal === "run" &&
    !config.properties.find("wrapper.on_exit.<n>", String(code));
  if (obeyed || !wasUnexpected && !hasFailed) return undefined;
  return { kind: "crash", cause: how ?? `The process exited by itself with code ${code}.` };
}
