// Loads a configuration in this process.

import { formatProblem } from "../../src/config/problem.ts";
import { rehearse } from "../../src/supervisor/launch_plan.ts";
import { featuresOf } from "../../src/features/list.ts";
import { loadConfig } from "../../src/config/load.ts";

/** `content` is text, which gets a main class, or bytes, which are taken as they are. */
export function load(box, content, { overrides = [], args = [], env = {}, binDir } = {}) {
  const main = "\nwrapper.java.mainclass=Main\n";
  const file = box.write("wrapper.conf", typeof content === "string" ? content + main : content);
  const environment = Object.entries({ PATH: Deno.env.get("PATH"), ...env }).map((e) =>
    e.join("=")
  );
  const config = loadConfig({ file, overrides, args, binDir, folder: box.dir, environment });
  const java = rehearse(config, featuresOf);
  const list = (severity) =>
    config.problems.list(severity).map((problem) =>
      formatProblem(problem).replaceAll(`${box.dir}/`, "")
    );
  return {
    ...java,
    config,
    get: (name, ...fills) => config.properties.get(name, ...fills),
    args: java?.main.slice(1),
    errors: list("error"),
    warnings: list("warning"),
  };
}
