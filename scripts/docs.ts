// deno task docs: writes the manual's two generated pages.

import { writeFileSync } from "node:fs";
import { commandReference } from "./build/command_reference.ts";
import { propertyReference } from "./build/property_reference.ts";
import { ROOT } from "./build/tools.ts";

writeFileSync(`${ROOT}/docs/properties.md`, propertyReference());
writeFileSync(`${ROOT}/docs/command-line.md`, commandReference());
