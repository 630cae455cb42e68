// wrapper.ulimit.*: the init sets its own limits, and every child inherits them.

import { readSmallFile } from "../../os/fs/files.ts";
import { describeErrno } from "../../os/libc.ts";
import { getLimit, Resource, setLimit } from "../../os/process/resources.ts";
import type { Problems } from "../problem.ts";
import type { Properties } from "../properties.ts";

/** `unit` is what one of the user's units is in the kernel's. */
const RESOURCES = [
  { name: "nofile", title: "Number of open file descriptors", unit: 1 },
  { name: "data", title: "Data segment size", unit: 1024 },
] as const;

type Described = (typeof RESOURCES)[number];

function show(value: number, unit = 1): string {
  return value === Infinity ? "unlimited" : String(Math.floor(value / unit));
}

/** Undefined for a limit that is to stay as it is. */
function wanted(properties: Properties, name: Described["name"]) {
  const soft = properties.get(`wrapper.ulimit.${name}.soft`);
  const hard = properties.get(`wrapper.ulimit.${name}.hard`);
  return {
    soft: soft === "CURRENT" ? undefined : soft,
    hard: typeof hard === "number" ? hard : undefined,
  };
}

/** What is wrong on any machine. */
export function checkLimits(properties: Properties, problems: Problems): void {
  for (const { name } of RESOURCES) {
    const { soft, hard } = wanted(properties, name);
    if (typeof soft !== "number" || hard === undefined || soft <= hard) continue;
    const message = `${show(soft)} is above the hard limit, ${hard}. Lower it, or write HARD.`;
    problems.add("error", properties.find(`wrapper.ulimit.${name}.soft`)!, message);
  }
}

export function applyLimits(properties: Properties, problems: Problems): void {
  for (const resource of RESOURCES) apply(resource, properties, problems);
}

/** A line for each resource. */
export function describeLimits(): string[] {
  return RESOURCES.map(({ name, title, unit }) => {
    const { soft, hard } = getLimit(Resource[name]);
    return `${title} limits: ${show(soft, unit)} (soft), ${show(hard, unit)} (hard).`;
  });
}

function apply({ name, unit }: Described, properties: Properties, problems: Problems): void {
  const { soft: wantedSoft, hard: wantedHard } = wanted(properties, name);
  if (wantedSoft === undefined && wantedHard === undefined) return;
  const resource = Resource[name];
  const isStrict = properties.get(`wrapper.ulimit.${name}.strict`);
  const fallShort = (which: "soft" | "hard", why: string, value: number) => {
    const remedy = isStrict
      ? `Lower it, raise the container's ulimit, or set wrapper.ulimit.${name}.strict=FALSE.`
      : `Using ${show(value, unit)}.`;
    const property = properties.find(`wrapper.ulimit.${name}.${which}`)!;
    problems.add(isStrict ? "error" : "warning", property, `${why}. ${remedy}`);
  };

  const before = getLimit(resource);
  // A lower hard limit takes the soft one down with it.
  const setHard = (hard: number) => setLimit(resource, { soft: Math.min(before.soft, hard), hard });
  const refusal = wantedHard === undefined ? 0 : setHard(wantedHard * unit);
  if (refusal) {
    // Not even root may open more files than this.
    const ceiling = name === "nofile" && Number(readSmallFile("/proc/sys/fs/nr_open"));
    if (!isStrict && ceiling && ceiling < wantedHard!) setHard(ceiling);
    const why = `cannot raise the hard limit from ${show(before.hard, unit)}`;
    fallShort("hard", `${why}: ${describeErrno(refusal)}`, getLimit(resource).hard);
  }

  if (wantedSoft === undefined) return;
  const { hard } = getLimit(resource);
  const soft = wantedSoft === "HARD" ? hard : wantedSoft * unit;
  if (soft > hard && !refusal) {
    fallShort("soft", `${show(soft, unit)} is above the hard limit, ${show(hard, unit)}`, hard);
  }
  const failure = setLimit(resource, { soft: Math.min(soft, hard), hard });
  if (failure) {
    fallShort("soft", `cannot set it: ${describeErrno(failure)}`, getLimit(resource).soft);
  }
}
