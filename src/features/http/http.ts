// wrapper.init.http.port: /livez, /readyz and /metrics.

import { processUsage } from "../../os/process/usage.ts";
import type { Feature, Host, Part } from "../../supervisor/feature.ts";
import { metricsPage } from "./metrics.ts";
import { serveHttp } from "./server.ts";

export const HTTP: Feature = { start };

function start(host: Host): Part {
  let server: { close(): void } | undefined;
  const metrics = (onPage: (page: string) => void) =>
    host.child.figures((jvm) => {
      const name = host.config.properties.get("wrapper.name");
      onPage(metricsPage(host.status(), name, processUsage(host.child.pid), jvm));
    });
  return {
    open() {
      const { properties } = host.config;
      const port = properties.get("wrapper.init.http.port");
      if (port === 0) return;
      const address = properties.get("wrapper.init.http.address");
      server = serveHttp(host.loop, address, port, { status: () => host.status(), metrics });
    },
    close: () => server?.close(),
  };
}
