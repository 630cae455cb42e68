// The properties of the processes themselves: user, limits and CPUs. Each family's module is
// touched only if one of its properties is set.

import { causeOf } from "../../os/libc.ts";
import { setCpus } from "../../os/process/resources.ts";
import type { Config } from "../config.ts";
import type { Problems } from "../problem.ts";
import { chosenCpus } from "./affinity.ts";
import { applyLimits, checkLimits } from "./ulimits.ts";
import { checkUser } from "./user.ts";

function firstOf({ properties }: Config, prefix: string) {
  return [...properties.all.values()].find(({ pattern }) => pattern.startsWith(prefix));
}

/** Finds what is wrong, and changes nothing. */
export function checkProcessSettings(config: Config, problems: Problems): void {
  const { properties } = config;
  if (firstOf(config, "wrapper.init.user")) checkUser(config, problems);
  if (firstOf(config, "wrapper.ulimit")) checkLimits(properties, problems);
  for (const family of ["wrapper.cpu_affinity", "wrapper.java.cpu_affinity"] as const) {
    if (firstOf(config, family)) chosenCpus(family, properties, problems);
  }
}

/** Gives the init its limits and CPUs. What the kernel refuses goes to `problems`. */
export function applyProcessSettings(config: Config, problems: Problems): void {
  if (firstOf(config, "wrapper.ulimit")) applyLimits(config.properties, problems);
  const affinity = firstOf(config, "wrapper.cpu_affinity");
  const cpus = affinity && chosenCpus("wrapper.cpu_affinity", config.properties);
  if (!cpus) return;
  try {
    setCpus(cpus);
  } catch (error) {
    problems.add("warning", affinity, `cannot be applied: ${causeOf(error)}. Going on without it.`);
  }
}

/** The main child's CPUs, where they differ from the init's. */
export function childCpus(config: Config): number[] | undefined {
  const family = "wrapper.java.cpu_affinity";
  return firstOf(config, family) && chosenCpus(family, config.properties);
}
