// The properties that make up the Java command.

import { withoutQuotes } from "../language/quotes.ts";
import { javaMaximumType, javaVersionType } from "../values/java_version.ts";
import {
  boolean,
  level,
  megabytes,
  path,
  percent,
  seconds,
  text,
  umask,
  type ValueType,
} from "../values/value_types.ts";
import { BRIDGED, BUILT, OPTIONS, WATCHED } from "./forms.ts";
import type { Sections } from "./row.ts";

const megabytesOrAuto: ValueType<number | "AUTO"> = {
  allowed: `${megabytes.allowed}, or AUTO`,
  parse: (given) =>
    /^auto$/i.test(withoutQuotes(given, `"'`)) ? { value: "AUTO" } : megabytes.parse(given),
};

/** Quotes are never part of a module's, a zone's or an encoding's name. */
const name: ValueType<string> = {
  allowed: "a name",
  parse: (given) => ({ value: withoutQuotes(given, `"'`) || undefined }),
};

export const JAVA_SECTIONS = {
  "The Java command": {
    "wrapper.java.command": {
      forms: BUILT,
      elsewhere: "names the Java for version checks and for mail over TLS",
      type: text,
      default: "java",
      doc: "The program to run. A bare name is looked up on PATH.",
    },
    "wrapper.java.command.loglevel": {
      type: level,
      default: "DEBUG",
      doc: "The level at which each launch logs its command, secrets masked.",
    },
    "wrapper.java.mainclass": { forms: BUILT, type: text, doc: "The main class. Required." },
    "wrapper.java.classpath.<n>": {
      forms: BUILT,
      type: text,
      isList: true,
      doc: "A classpath entry; `*` and `?` are expanded at each launch.",
    },
    "wrapper.java.classpath.use_environment": {
      forms: BUILT,
      type: boolean,
      default: "FALSE",
      doc: "Pass the classpath in `CLASSPATH`, not as an argument.",
    },
    "wrapper.java.classpath.missing.loglevel": {
      forms: OPTIONS,
      type: level,
      default: "DEBUG",
      doc: "The level at which an entry that matches no file is logged.",
    },
    "wrapper.java.module_path.<n>": {
      forms: OPTIONS,
      type: text,
      isList: true,
      doc: "An entry of `--module-path`, with wildcards as on the classpath.",
    },
    "wrapper.java.module.<n>": {
      forms: OPTIONS,
      type: name,
      isList: true,
      doc: "A module for `--add-modules`. With none, the whole module path is added.",
    },
    "wrapper.java.native_access.<n>": {
      forms: OPTIONS,
      type: name,
      isList: true,
      doc: "A module for `--enable-native-access`, or `ALL-UNNAMED`.",
    },
    "wrapper.java.library.path.<n>": {
      forms: BUILT,
      type: text,
      isList: true,
      doc: "An entry of `java.library.path`.",
    },
    "wrapper.java.library.path.append_system_path": {
      forms: BUILT,
      type: boolean,
      default: "FALSE",
      doc: "Add `LD_LIBRARY_PATH` to the library path.",
    },
    "wrapper.java.additional.<n>": {
      forms: OPTIONS,
      type: text,
      isList: true,
      doc: "A JVM option. It must start with `-`.",
    },
    "wrapper.java.additional.<n>.quotable": {
      forms: OPTIONS,
      type: boolean,
      doc: "Strip the option's quotes (3.6).",
    },
    "wrapper.java.additional.<n>.stripquotes": {
      forms: OPTIONS,
      type: boolean,
      doc: "Strip the option's quotes (3.5).",
    },
    "wrapper.java.additional.default.stripquotes": {
      forms: OPTIONS,
      type: boolean,
      default: "FALSE",
      doc: "The default of the two above.",
    },
    "wrapper.java.additional.<n>.java_version.min": {
      forms: OPTIONS,
      type: javaVersionType,
      doc: "Pass the option only from this Java on.",
    },
    "wrapper.java.additional.<n>.java_version.max": {
      forms: OPTIONS,
      type: javaMaximumType,
      doc: "Pass the option only up to this Java.",
    },
    "wrapper.java.additional.default.java_version.min": {
      forms: OPTIONS,
      type: javaVersionType,
      doc: "The minimum of the options that have none.",
    },
    "wrapper.java.additional.default.java_version.max": {
      forms: OPTIONS,
      type: javaMaximumType,
      doc: "The maximum of the options that have none.",
    },
    "wrapper.java.additional_file": {
      forms: OPTIONS,
      type: path,
      doc: "A file of further JVM options, read at each launch.",
    },
    "wrapper.java.additional_file.required": {
      forms: OPTIONS,
      type: boolean,
      default: "TRUE",
      doc: "Whether a missing file is an error.",
    },
    "wrapper.java.additional_file.quotable": {
      forms: OPTIONS,
      type: boolean,
      doc: "TRUE: several quoted options a line. FALSE: one a line.",
    },
    "wrapper.java.additional_file.stripquotes": {
      forms: OPTIONS,
      type: boolean,
      doc: "Several options a line; TRUE strips their quotes.",
    },
    "wrapper.init.java_opts": {
      forms: OPTIONS,
      unsetIsEmpty: true,
      type: text,
      doc: "Further JVM options, split as a shell would. Usually `%JAVA_OPTS%`.",
    },
    "wrapper.java.initmemory": {
      forms: OPTIONS,
      type: megabytes,
      default: "0",
      doc: "`-Xms`; 0 leaves it to the JVM.",
    },
    "wrapper.java.maxmemory": {
      forms: OPTIONS,
      type: megabytesOrAuto,
      default: "0",
      doc: "`-Xmx`, raised to `-Xms` if that is larger; 0 leaves it to the JVM. " +
        "[AUTO](memory.md) fits the heap to the memory limit, and works in every form.",
    },
    "wrapper.java.initmemory.percent": {
      forms: OPTIONS,
      type: percent,
      default: "0",
      doc: "`-Xms` as a share of the cgroup's limit, unless it is given in megabytes.",
    },
    "wrapper.java.maxmemory.percent": {
      forms: OPTIONS,
      type: percent,
      default: "0",
      doc: "`-Xmx` likewise.",
    },
    "wrapper.java.initmemory.percent.min": {
      forms: OPTIONS,
      type: megabytes,
      default: "0",
      doc: "The least that the percentage may give; 0 is no limit.",
    },
    "wrapper.java.initmemory.percent.max": {
      forms: OPTIONS,
      type: megabytes,
      default: "0",
      doc: "The most that the percentage may give; 0 is no limit.",
    },
    "wrapper.java.maxmemory.percent.min": {
      forms: OPTIONS,
      type: megabytes,
      default: "0",
      doc: "The least that the percentage may give; 0 is no limit.",
    },
    "wrapper.java.maxmemory.percent.max": {
      forms: OPTIONS,
      type: megabytes,
      default: "0",
      doc: "The most that the percentage may give; 0 is no limit.",
    },
    "wrapper.java.timezone": {
      forms: OPTIONS,
      type: name,
      doc: "`-Duser.timezone`, where it is to differ from `wrapper.timezone`.",
    },
    "wrapper.jvm.encoding": {
      forms: OPTIONS,
      type: name,
      doc: "The encoding of the JVM's files and output. The output is converted for the log.",
    },
    "wrapper.java.encoding": { forms: OPTIONS, type: name, doc: "Another name for the above." },
    "wrapper.java.detect_debug_jvm": {
      forms: WATCHED,
      type: boolean,
      default: "TRUE",
      doc: "While a debugger may hold the JVM up, timeouts only warn.",
    },
    "wrapper.app.parameter.<n>": {
      forms: BUILT,
      type: text,
      isList: true,
      doc: "An argument of the main class.",
    },
    "wrapper.app.parameter.<n>.quotable": {
      forms: BUILT,
      type: boolean,
      doc: "Strip the argument's quotes (3.6).",
    },
    "wrapper.app.parameter.<n>.stripquotes": {
      forms: BUILT,
      type: boolean,
      doc: "Strip the argument's quotes (3.5).",
    },
    "wrapper.app.parameter.default.stripquotes": {
      forms: BUILT,
      type: boolean,
      default: "FALSE",
      doc: "The default of the two above.",
    },
    "wrapper.app.parameter_file": {
      forms: BUILT,
      type: path,
      doc: "A file of further arguments, read at each launch.",
    },
    "wrapper.app.parameter_file.required": {
      forms: BUILT,
      type: boolean,
      default: "TRUE",
      doc: "Whether a missing file is an error.",
    },
    "wrapper.app.parameter_file.quotable": {
      forms: BUILT,
      type: boolean,
      doc: "TRUE: several quoted arguments a line. FALSE: one a line.",
    },
    "wrapper.app.parameter_file.stripquotes": {
      forms: BUILT,
      type: boolean,
      doc: "Several arguments a line; TRUE strips their quotes.",
    },
    "wrapper.app.parameter.backend": {
      forms: BUILT,
      type: boolean,
      default: "FALSE",
      doc: "Send the arguments over the channel, out of the process list.",
    },
    "wrapper.working.dir": {
      type: path,
      doc: "The working folder, and the start of other relative paths.",
    },
    "wrapper.ignore_sequence_gaps": {
      type: boolean,
      default: "FALSE",
      doc: "Let numbered lists go on after a missing number.",
    },
    "wrapper.umask": {
      type: umask,
      doc: "The umask of the init and its children; inherited by default.",
    },
    "wrapper.java.umask": { type: umask, doc: "The JVM's umask." },
  },
  "The Java version": {
    "wrapper.java.version.min": {
      forms: OPTIONS,
      type: javaVersionType,
      doc: "Refuse to launch an older Java.",
    },
    "wrapper.java.version.max": {
      forms: OPTIONS,
      type: javaMaximumType,
      doc: "Refuse to launch a newer Java; 17 allows any 17.x.",
    },
    "wrapper.java.version.output": {
      forms: OPTIONS,
      type: boolean,
      default: "FALSE",
      doc: "Log `java -version` before each launch.",
    },
    "wrapper.java.version.timeout": {
      forms: OPTIONS,
      type: seconds(),
      default: "30",
      doc: "The time allowed for `java -version`; 0 is no limit.",
    },
    "wrapper.java.version.fallback": {
      forms: OPTIONS,
      type: javaVersionType,
      doc: "The version to assume if it cannot be found out.",
    },
  },
  "The start cache": {
    "wrapper.init.cache": {
      forms: OPTIONS,
      type: path,
      doc: "The folder that `train` fills and that launches read.",
    },
    "wrapper.init.cache.unpack": {
      forms: OPTIONS,
      type: boolean,
      doc: "TRUE has `train` unpack a Spring Boot jar into the cache, and launches run that copy.",
    },
    "wrapper.init.train.timeout": {
      forms: OPTIONS,
      type: seconds(),
      default: "600",
      doc: "The time that `train` allows for getting ready, and again for writing; 0 is no limit.",
    },
  },
  "The Java API": {
    "wrapper.disable_tests": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "The test methods of `WrapperManager` throw an exception.",
    },
    "wrapper.child.status.loglevel": {
      forms: BRIDGED,
      type: level,
      default: "DEBUG",
      doc: "The level of the lines about children of `WrapperManager.exec`.",
    },
    "wrapper.child.count.interval": {
      forms: BRIDGED,
      type: seconds(),
      default: "5",
      doc: "How often to log the number of such children that outlive their JVM; 0 is never.",
    },
  },
} as const satisfies Sections;
