// wrapper.cpu_affinity.* and wrapper.java.cpu_affinity.*: the CPUs of the init and of its child.

import { getCpus } from "../../os/process/resources.ts";
import type { Problems } from "../problem.ts";
import type { Properties } from "../properties.ts";

/** Those that the init was started with. Each choice, also after a reload, is made among them. */
let available: number[] | undefined;

/** Counted from 0, as the kernel does. Undefined if the family is not used, or leaves no CPU. */
export function chosenCpus(
  family: "wrapper.cpu_affinity" | "wrapper.java.cpu_affinity",
  properties: Properties,
  problems?: Problems,
): number[] | undefined {
  const entries = [...properties.all.values()]
    .filter(({ pattern, value }) => pattern.startsWith(family) && value !== undefined);
  if (entries.length === 0) return undefined;
  const cpus = available ??= getCpus();
  const named = entries.filter(({ fills, value }) => fills.length > 0 && value);
  // Naming a CPU would do nothing if all the others stayed in.
  const others = properties.get(`${family}.default`) ?? named.length === 0;
  const chosen = cpus.filter((cpu) => properties.get(`${family}.<n>`, String(cpu + 1)) ?? others);

  const choice = `Counted from 1, the init may use ${cpus.map((cpu) => cpu + 1).join(", ")}.`;
  if (chosen.length === 0) {
    problems?.add("error", entries.at(-1)!, `this leaves no CPU. ${choice} Set one to TRUE.`);
    return undefined;
  }
  for (const entry of named.filter(({ fills }) => !cpus.includes(Number(fills[0]) - 1))) {
    problems?.add("warning", entry, `ignored, because there is no such CPU. ${choice}`);
  }
  return chosen;
}
