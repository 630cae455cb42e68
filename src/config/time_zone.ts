// wrapper.timezone: what its spellings mean to libc and to Java.

import { readZone, zonePaths } from "../os/zone_file.ts";
import type { Config } from "./config.ts";
import { quote } from "./problem.ts";

/** The old abbreviations that have no file of their own, with the meaning that Java gives them. */
// deno-fmt-ignore
const ABBREVIATIONS = new Map(Object.entries({
  ACT: "Australia/Darwin", AET: "Australia/Sydney", AGT: "America/Argentina/Buenos_Aires",
  ART: "Africa/Cairo", AST: "America/Anchorage", BET: "America/Sao_Paulo", BST: "Asia/Dhaka",
  CAT: "Africa/Harare", CNT: "America/St_Johns", CST: "America/Chicago", CTT: "Asia/Shanghai",
  EAT: "Africa/Addis_Ababa", ECT: "Europe/Paris", ICT: "Asia/Bangkok", IST: "Asia/Kolkata",
  IET: "America/Indiana/Indianapolis", JST: "Asia/Tokyo", KST: "Asia/Seoul", MIT: "Pacific/Apia",
  NET: "Asia/Yerevan", NST: "Pacific/Auckland", PLT: "Asia/Karachi", PNT: "America/Phoenix",
  PRT: "America/Puerto_Rico", PST: "America/Los_Angeles", SST: "Pacific/Guadalcanal",
  VST: "Asia/Ho_Chi_Minh",
}));

/** For `UTC` with an optional offset: that offset as `+hh:mm`, east being positive. */
function fixedOffset(name: string): string | undefined {
  const found = name.match(/^(?:UTC|GMT)(?: ?([-+])(0?\d|1[0-4]):?([0-5]\d)?)?$/i);
  if (!found) return undefined;
  const [, sign = "+", hours = "0", minutes = "00"] = found;
  return `${sign}${hours.padStart(2, "0")}:${minutes}`;
}

function isSystemZone(name: string): boolean {
  return name.toUpperCase() === "SYSTEM";
}

/** The value for `-Duser.timezone`; undefined for the system's zone. */
export function javaZoneId(name: string): string | undefined {
  if (isSystemZone(name)) return undefined;
  const offset = fixedOffset(name);
  if (offset) return offset.endsWith("00:00") ? "UTC" : `GMT${offset}`;
  return ABBREVIATIONS.get(name.toUpperCase()) ?? name;
}

function tzOfFile(zone: string, ownFolder: string | undefined): string | undefined {
  const path = zonePaths(zone, ownFolder).find((path) => typeof readZone(path) === "object");
  return path && `:${path}`;
}

/** The value of TZ that means `name`; undefined if this machine does not know the zone. */
export function tzFor(name: string, ownFolder: string | undefined): string | undefined {
  const offset = fixedOffset(name);
  // POSIX counts an offset westwards.
  if (offset) return `UTC${offset[0] === "+" ? "-" : "+"}${offset.slice(1)}`;
  return tzOfFile(ABBREVIATIONS.get(name.toUpperCase()) ?? name, ownFolder);
}

/** The value of TZ for the init's own times: wrapper.timezone's, or else the child's variable. */
export function timeZoneOf(config: Pick<Config, "properties" | "variables">): string | undefined {
  const { properties, variables } = config;
  const name = properties.get("wrapper.timezone");
  const folder = variables.get("TZDIR");
  const own = name && !isSystemZone(name) ? tzFor(name, folder) : undefined;
  if (own) return own;
  // A file comes first, in TZDIR too: a name such as EST5EDT would also pass for a rule.
  const tz = variables.get("TZ");
  return tz && (tzOfFile(tz.replace(/^:/, ""), folder) ?? tz);
}

export function checkTimeZone({ properties, problems, variables }: Config): void {
  const property = properties.find("wrapper.timezone");
  const zone = properties.get("wrapper.timezone");
  if (!property || !zone || isSystemZone(zone) || tzFor(zone, variables.get("TZDIR"))) return;
  const message =
    `${
      quote(property.text)
    } is no time zone on this machine, so the log and timers use the system's. ` +
    "Install tzdata and give a name such as Europe/Paris, or give an offset such as UTC+0530.";
  problems.add("warning", property, message);
}
