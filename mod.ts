/**
 * wrapper-init: a container init that supervises a JVM.
 *
 * Run this module to get the command line, or import it to do the same from a program.
 *
 * @example
 * ```ts ignore
 * import { loadConfiguration, supervise } from "./mod.ts";
 *
 * const configuration = loadConfiguration("/app/wrapper.conf");
 * Deno.exit(supervise(configuration));
 * ```
 *
 * @module
 */

import { main } from "./src/cli/main.ts";
import { exit } from "./src/os/process/processes.ts";

export {
  type Configuration,
  ConfigurationError,
  loadConfiguration,
  type LoadOptions,
  supervise,
} from "./src/api.ts";

if (import.meta.main) exit(main());
