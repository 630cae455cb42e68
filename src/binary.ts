// The entry of the compiled binary. mod.ts is the entry under Deno.

import { main } from "./cli/main.ts";
import { openStandardStreams } from "./os/process/inherited.ts";
import { exit } from "./os/process/processes.ts";

openStandardStreams();
exit(main());
