// The properties of the files that show the init's state.

import { group } from "../values/file_types.ts";
import { boolean, path, umask } from "../values/value_types.ts";
import type { Sections } from "./row.ts";

export const STATE_FILES_SECTIONS = {
  "State files": {
    "wrapper.anchorfile": { type: path, doc: "Created at the start; deleting it stops the init." },
    "wrapper.pidfile": { type: path, doc: "Holds the init's pid." },
    "wrapper.pidfile.strict": {
      type: boolean,
      default: "FALSE",
      doc: "Refuse to start if another init that still runs wrote the pid file.",
    },
    "wrapper.lockfile": { type: path, doc: "Exists while the init runs." },
    "wrapper.statusfile": { type: path, doc: "Holds the init's state." },
    "wrapper.java.pidfile": { type: path, doc: "Holds the JVM's pid." },
    "wrapper.java.idfile": { type: path, doc: "Holds the JVM's number." },
    "wrapper.java.statusfile": { type: path, doc: "Holds the JVM's state." },
    "wrapper.anchorfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.pidfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.lockfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.statusfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.java.pidfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.java.idfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.java.statusfile.umask": { type: umask, doc: "That file's umask." },
    "wrapper.group": { type: group, doc: "The group of these files and of the log file." },
    "wrapper.anchorfile.group": { type: group, doc: "That file's group." },
    "wrapper.pidfile.group": { type: group, doc: "That file's group." },
    "wrapper.lockfile.group": { type: group, doc: "That file's group." },
    "wrapper.statusfile.group": { type: group, doc: "That file's group." },
    "wrapper.java.pidfile.group": { type: group, doc: "That file's group." },
    "wrapper.java.idfile.group": { type: group, doc: "That file's group." },
    "wrapper.java.statusfile.group": { type: group, doc: "That file's group." },
  },
} as const satisfies Sections;
