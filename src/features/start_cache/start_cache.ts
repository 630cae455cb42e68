// wrapper.init.cache: launches the JVM with the archive of classes that `train` wrote.

import { Problems } from "../../config/problem.ts";
import type { Feature } from "../../supervisor/feature.ts";
import { cacheOptions, confirmCacheUse } from "./launch.ts";

export const START_CACHE: Feature = {
  jvmOptions: (config, launch, problems) =>
    config.invocation.trainingOptions ?? cacheOptions(config, launch, problems),
  start: (host) => ({
    onStep({ event }) {
      if (event.type !== "connected" || host.child.pid === undefined) return;
      const problems = new Problems();
      confirmCacheUse(host.config, host.child.pid, problems);
      host.report(problems.list());
    },
  }),
};
