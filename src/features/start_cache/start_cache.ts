// wrapper.init.cache: launches the JVM with the archive of classes that `train` wrote.

import { Problems } from "../../config/problem.ts";
import type { JvmProcess } from "../../jvm/attach/jvm_process.ts";
import type { Feature, Host } from "../../supervisor/feature.ts";
import { cacheOptions, confirmCacheUse } from "./launch.ts";

const GLANCE_MS = 50;

export const START_CACHE: Feature = {
  jvmOptions: (config, launch, problems) =>
    config.invocation.trainingOptions ?? cacheOptions(config, launch, problems),
  start: (host) => ({
    onStep: ({ event }) => event.type === "connected" && confirm(host, host.child.pid),
    onAttach: (jvm) => confirmOnceUp(host, jvm.process),
  }),
};

/** The init may find a JVM before that has opened the cache, which it does before it starts threads. */
function confirmOnceUp(host: Host, jvm: JvmProcess): void {
  if (jvm.threads().has("VM Thread")) confirm(host, jvm.pid);
  else if (jvm.state && jvm.kind() === "HotSpot") {
    host.loop.timer(() => confirmOnceUp(host, jvm)).set(GLANCE_MS);
  }
}

function confirm(host: Host, pid: number | undefined): void {
  const problems = new Problems();
  if (pid !== undefined) confirmCacheUse(host.config, pid, problems);
  host.report(problems.list());
}
