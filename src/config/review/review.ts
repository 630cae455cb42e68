// The checks that look beyond one value's type.

import type { Config } from "../config.ts";
import type { Definition } from "../language/reader.ts";
import { admitSensitive } from "../secrets/sensitive.ts";
import { checkTimeZone } from "../time_zone.ts";
import { path } from "../values/value_types.ts";
import { checkLogging } from "./logging_check.ts";
import { mistakesIn, reportYajsw } from "./typing_mistakes.ts";

/** Every typing mistake has one of these characters. Most values have none, and cost no more. */
const SUSPECT = /[$\\;~"'\s\u00ab-\uffff]|\b[A-Za-z]:\//;

/** `variables` are the `set.` lines. */
export function reviewSettings(config: Config, variables: ReadonlyMap<string, Definition>): void {
  const { properties, problems } = config;
  const level = properties.find("wrapper.property_warning.loglevel") &&
    properties.get("wrapper.property_warning.loglevel");
  const reported = new Set<string>();
  const proofread = (definition: Definition, pattern: string, isPath: boolean) => {
    if (!SUSPECT.test(definition.text) || definition.sensitive?.length) return;
    // What a secret holds is no mistake, and must not be quoted.
    for (const message of mistakesIn(pattern, config.masker.known(definition.text), isPath)) {
      // A variable gets one warning, however often it is used.
      if (message.includes("'$'") && reported.has(message)) {
        problems.add("note", definition, message);
      } else problems.add("warning", definition, message, level);
      reported.add(message);
    }
  };
  const all = [...properties.all.values()];
  for (const property of all.filter(({ sensitive }) => sensitive?.length)) {
    if (property.status !== "no effect") admitSensitive(config, property, problems);
    else for (const secret of property.sensitive!) config.masker.add(secret);
  }
  for (const property of all) {
    if (property.row) proofread(property, property.pattern, property.row.type === path);
  }
  for (const definition of variables.values()) proofread(definition, "set", false);
  if (properties.all.has("wrapper.timezone")) checkTimeZone(config);
  const logging = ["wrapper.logfile", "wrapper.init.join_traces", "wrapper.syslog.remote.host"];
  if (logging.some((name) => properties.all.has(name))) checkLogging(config);
  if (all.some(({ status }) => status === "unknown")) reportYajsw(properties.all, problems);
}

/** Whether a dump is asked for. It lives here so that a launch without one never loads the dumps. */
export function wantsDumps({ properties }: Pick<Config, "properties">): boolean {
  return [...properties.all.keys()].some((key) => /^wrapper\.\w+\.dump/.test(key));
}
