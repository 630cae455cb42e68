// What is wrong with the log's settings, where no single value shows it.

import type { Config } from "../config.ts";
import type { Name } from "../table/table.ts";

export function checkLogging(
  { properties, problems }: Pick<Config, "properties" | "problems">,
): void {
  const warn = (name: Name, message: string) => {
    const property = properties.find(name);
    if (property?.value) problems.add("warning", property, message);
  };
  const file = properties.get("wrapper.logfile");
  if (file !== undefined) {
    if (properties.get("wrapper.logfile.rollmode").includes("DATE") && !file.includes("YYYYMMDD")) {
      warn(
        "wrapper.logfile.rollmode",
        "it needs YYYYMMDD in wrapper.logfile. Add that to the name.",
      );
    }
    if (properties.get("wrapper.logfile.maxfiles") === 0) {
      warn("wrapper.logfile.purge.pattern", "nothing is deleted. Set wrapper.logfile.maxfiles.");
    }
  }
  if (!properties.find("wrapper.syslog.loglevel")) {
    warn("wrapper.syslog.remote.host", "nothing is sent. Set wrapper.syslog.loglevel.");
  }
  if (!properties.find("wrapper.init.join_traces")) return;
  const isJson = properties.get("wrapper.console.format") === "JSON" ||
    file !== undefined && properties.get("wrapper.logfile.format") === "JSON";
  if (!isJson) {
    warn("wrapper.init.join_traces", "it counts only in JSON. Set wrapper.console.format=JSON.");
  }
}
