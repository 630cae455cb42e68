// The JVM options that properties ask for, for a wrapper.conf and for `--jvm` alike.

import type { Config } from "../../config/config.ts";
import {
  type Argument,
  isOption,
  numbered,
  readParameterFile,
  unquoted,
} from "../../config/language/parameter_file.ts";
import { type Problems, quote } from "../../config/problem.ts";
import { javaZoneId } from "../../config/time_zone.ts";
import { meetsLimit } from "../runtime/version_limits.ts";
import { effectiveOptions, systemProperty } from "./effective_options.ts";
import { heapOptions } from "./heap.ts";
import { javaOpts } from "./java_opts.ts";
import { moduleOptions } from "./modules.ts";
import { reportExposed, sensitiveAmong } from "./sensitive_words.ts";

const MODULE_LISTS = [
  "wrapper.java.module_path.<n>",
  "wrapper.java.module.<n>",
  "wrapper.java.native_access.<n>",
] as const;

/** The options of wrapper.java.additional.<n> and of its file. */
function additionalOptions(config: Config, problems: Problems): Argument[] {
  return [
    ...numbered(config, "wrapper.java.additional").filter((option) =>
      suitsVersion(config, option.number, problems)
    ),
    ...readParameterFile(config, "wrapper.java.additional_file", problems),
  ].filter((option) => {
    if (isOption(option.text)) return true;
    const message =
      `${quote(config.masker.value("", option.text))} is skipped: a JVM option starts with '-'. ` +
      "Join it to its option with '=', as in --add-opens=java.base/java.io=ALL-UNNAMED.";
    problems.add("warning", option, message);
  }).map(unquoted);
}

function suitsVersion(config: Config, number: string, problems: Problems): boolean {
  const { properties } = config;
  return (["min", "max"] as const).every((end) => {
    const limit = properties.find(`wrapper.java.additional.<n>.java_version.${end}`, number) ??
      properties.find(`wrapper.java.additional.default.java_version.${end}`);
    return limit === undefined || meetsLimit(config, limit, problems);
  });
}

export function addedOptions(config: Config, problems: Problems): string[] {
  const { properties, environment, masker } = config;
  const additional = additionalOptions(config, problems);
  const opts = properties.get("wrapper.init.java_opts") ? javaOpts(config, problems) : [];
  if (masker.declared.length > 0) {
    const remedy = "Pass it as wrapper.app.property.<n>=name=value.";
    reportExposed(sensitiveAmong(config, [...additional, ...opts]), remedy, problems);
  }
  const first = additional.map((option) => option.text);
  const hasModules = MODULE_LISTS.some((list) => properties.list(list).length > 0);
  const isSetByUser = (name: string) =>
    systemProperty(effectiveOptions({ argv: ["java", ...first], environment }), name) !== undefined;
  const settings = Object.entries(systemProperties(config))
    .filter(([name, value]) => value !== undefined && !isSetByUser(name));
  return [
    ...first,
    ...heapOptions(config, problems),
    ...hasModules ? moduleOptions(config, problems) : [],
    ...settings.map(([name, value]) => `-D${name}=${value}`),
    // These come last, so that whoever runs the image can overrule its wrapper.conf.
    ...opts.map((option) => option.text),
  ];
}

/** An option of the user's that sets one of these wins. */
function systemProperties({ properties }: Config): Record<string, string | undefined> {
  const zone = properties.get("wrapper.java.timezone") ?? properties.get("wrapper.timezone");
  const encoding = properties.get("wrapper.jvm.encoding") ??
    properties.get("wrapper.java.encoding");
  return {
    "user.timezone": zone && javaZoneId(zone),
    "file.encoding": encoding,
    // Java 19 and later read these two, and older versions the next two.
    "stdout.encoding": encoding,
    "stderr.encoding": encoding,
    "sun.stdout.encoding": encoding,
    "sun.stderr.encoding": encoding,
  };
}
