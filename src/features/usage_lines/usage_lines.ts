// wrapper.memory_output and wrapper.cpu_output, in the forms that Tanuki logs.

import { ownUsage, processUsage } from "../../os/process/usage.ts";
import type { Feature, Host, Part } from "../../supervisor/feature.ts";

export const USAGE_LINES: Feature = { start };

function start(host: Host): Part {
  const timers = (["memory", "cpu"] as const).map((kind) => {
    const timer = host.loop.timer(() => {
      const { properties } = host.config;
      if (!properties.get(`wrapper.${kind}_output`)) return;
      host.logger.log("STATUS", (kind === "memory" ? memoryLine : cpuLine)(host.child.pid));
      timer.set(1000 * properties.get(`wrapper.${kind}_output.interval`));
    });
    return timer;
  });
  const logNow = () => timers.forEach((timer) => timer.set(0));
  logNow();
  return { onReload: logNow };
}

function memoryLine(jvmPid: number | undefined): string {
  const counters = ownUsage().counters.map(([name, value]) => `${name}=${value}`);
  const jvm = processUsage(jvmPid);
  const ofJvm = jvm ? `  Java Memory: rss=${jvm.residentBytes / 1024}` : "";
  return `Wrapper Memory: ${counters.join(", ")}${ofJvm}`;
}

function cpuLine(jvmPid: number | undefined): string {
  const times = ({ systemSeconds, userSeconds } = { systemSeconds: 0, userSeconds: 0 }) =>
    `system ${systemSeconds.toFixed(3)}, user ${userSeconds.toFixed(3)}`;
  return `Wrapper CPU: ${times(ownUsage())}  Java CPU: ${times(processUsage(jvmPid))}`;
}
