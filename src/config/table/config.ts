// The properties about the configuration itself.

import { boolean, level, path, text } from "../values/value_types.ts";
import type { Sections } from "./row.ts";

export const CONFIG_SECTIONS = {
  "Secrets": {
    "wrapper.init.secret.<NAME>": {
      type: path,
      doc: "Sets the variable NAME from this file, less its last newline. The value is masked.",
    },
    "wrapper.init.secure_file.check": {
      type: boolean,
      default: "TRUE",
      doc: "Refuse a file with a masked value if other users can read or write it.",
    },
    "wrapper.secure_file.check.unix.allowed_group.<n>": {
      type: text,
      isList: true,
      doc: "A group, by name or number, that may have access to such a file.",
    },
  },
  "Reports on the configuration": {
    "wrapper.property_warning.loglevel": {
      type: level,
      default: "WARN",
      doc: "The level of warnings about unset variables and doubtful values.",
    },
    "wrapper.environment.dump.loglevel": {
      type: level,
      doc: "The level at which each load logs the child's environment, secrets masked.",
    },
    "wrapper.environment.dump": {
      type: boolean,
      default: "FALSE",
      doc: "The old form of the above; TRUE is INFO.",
    },
    "wrapper.properties.dump.loglevel": {
      type: level,
      default: "NONE",
      doc: "The level at which each load logs the properties, secrets masked.",
    },
    "wrapper.properties.dump.format": {
      type: text,
      default: "SFNV",
      doc: "Its columns: S or Z the source, F whether final, P or C the file, N name, V value.",
    },
  },
} as const satisfies Sections;
