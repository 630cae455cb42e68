// The properties of the files that steer the init.

import { boolean, path, seconds } from "../values/value_types.ts";
import type { Sections } from "./row.ts";

export const COMMANDS_SECTIONS = {
  "Commands": {
    "wrapper.commandfile": { type: path, doc: "The file from which commands are taken." },
    "wrapper.commandfile.poll_interval": {
      type: seconds(0.01, 3600),
      default: "5",
      doc: "How often to look where the volume sends no events.",
    },
    "wrapper.commandfile.enable_tests": {
      type: boolean,
      default: "FALSE",
      doc: "Allow the test commands.",
    },
    "wrapper.anchorfile.poll_interval": {
      type: seconds(0.01, 3600),
      default: "5",
      doc: "How often to look where the volume sends no events.",
    },
  },
} as const satisfies Sections;
