// wrapper.init.gc_spiral.*: acts on a JVM that does little but collect garbage.

import type { Config } from "../../config/config.ts";
import { ACTIVE } from "../../lifecycle/step.ts";
import type { Feature, Host, Part } from "../../supervisor/feature.ts";
import { SpiralGuard } from "./spiral_guard.ts";

export const GC_SPIRAL: Feature = { start };

/** The debt that makes a spiral, in seconds; 0 if the guard is off. */
function limitOf({ form, properties }: Config): number {
  const isOn = form.watchesJvm || form.expectsJvm && isAskedFor(properties);
  return isOn ? properties.get("wrapper.init.gc_spiral.timeout") : 0;
}

function isAskedFor(properties: Config["properties"]): boolean {
  return (["timeout", "action"] as const)
    .some((name) => properties.find(`wrapper.init.gc_spiral.${name}`)?.text);
}

function start(host: Host): Part {
  /** It is made at a child's first sample, so a short command never loads it. */
  let guard: SpiralGuard | undefined;
  let isActive = false;
  const said = new Set<string>();
  const schedule = () => {
    const limit = limitOf(host.config);
    // A healthy JVM is sampled seldom, and no sample may cover much of the limit.
    const seconds = Math.max(0.1, Math.min(limit / 6, guard?.isInDebt ? 1 : 5));
    if (limit > 0) timer.set(1000 * seconds);
  };
  const timer = host.loop.timer(() => {
    schedule();
    (guard ??= new SpiralGuard(host, limitOf(host.config), sayOnce)).sample();
  });
  const sayOnce = (text: string) => {
    // Where nobody asked for the guard, the command's output stays as it is under tini.
    if (!said.has(text)) {
      host.logger.log(isAskedFor(host.config.properties) ? "WARN" : "INFO", text);
    }
    said.add(text);
  };
  return {
    onStep({ after }) {
      if (isActive === ACTIVE.includes(after.phase)) return;
      isActive = !isActive;
      guard?.close();
      guard = undefined;
      if (isActive) schedule();
      else timer.clear();
    },
    status(status) {
      if (guard?.isInSpiral) status.reason ??= "the JVM is in a GC spiral";
      if (guard?.blindness) status.gcSpiralUnguarded = guard.blindness;
    },
  };
}
