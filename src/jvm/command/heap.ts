// The heap's size: the options that set it, and whether it leaves the JVM any other memory.

import type { Config } from "../../config/config.ts";
import { COMMAND_LINE, type Problems } from "../../config/problem.ts";
import { groupMemoryLimit, memoryLimit } from "../../os/process/cgroup.ts";
import { type Command, effectiveOptions } from "./effective_options.ts";

const MEGABYTE = 2 ** 20;
/** Class data, thread stacks, compiled code and the collector's tables all live outside the heap. */
const LEAST_ROOM_BYTES = 64 * MEGABYTE;
const LEAST_ROOM_SHARE = 0.1;

export function heapOptions(config: Config, problems: Problems): string[] {
  const initial = megabytesOf(config, "initmemory", problems);
  const most = megabytesOf(config, "maxmemory", problems);
  return [
    ...initial ? [`-Xms${initial}m`] : [],
    ...most ? [`-Xmx${Math.max(initial, most)}m`] : [],
  ];
}

function megabytesOf({ properties }: Config, size: "initmemory" | "maxmemory", problems: Problems) {
  const given = properties.get(`wrapper.java.${size}`);
  // AUTO is a feature, which adds options of its own.
  const megabytes = given === "AUTO" ? 0 : given;
  const percent = properties.get(`wrapper.java.${size}.percent`);
  if (percent === 0) return megabytes;
  if (given !== 0) {
    const message = `ignored, because wrapper.java.${size} is set too. Remove one of them.`;
    problems.add("warning", properties.find(`wrapper.java.${size}.percent`)!, message);
    return megabytes;
  }
  const share = Math.floor(memoryLimit() * percent / 100 / MEGABYTE);
  const least = properties.get(`wrapper.java.${size}.percent.min`) || 1;
  const most = properties.get(`wrapper.java.${size}.percent.max`) || Infinity;
  return Math.min(most, Math.max(least, share));
}

/** Warns of a heap that the kernel would kill the JVM for filling. */
export function checkHeapRoom(
  config: Config,
  command: Command,
  limit: number | undefined = groupMemoryLimit(),
): void {
  if (limit === undefined) return;
  const options = effectiveOptions(command);
  const option = options.findLast((some) => /^-(Xmx|XX:MaxHeapSize=)\d+[kmgt]?$/i.test(some)) ??
    options.findLast((some) => /^-XX:MaxRAMPercentage=[\d.]+$/.test(some));
  if (option === undefined) return;
  const [, digits, unit] = option.toLowerCase().match(/^[^\d.]*([\d.]+)([kmgt]?)$/)!;
  const scale = option.includes("Percentage") ? limit / 100 : 1024 ** ["", ..."kmgt"].indexOf(unit);
  const room = Math.max(LEAST_ROOM_BYTES, LEAST_ROOM_SHARE * limit);
  if (limit - Number(digits) * scale >= room) return;
  const { properties, problems, file } = config;
  const source = properties.find("wrapper.init.java_opts")?.text.includes(option)
    ? properties.find("wrapper.init.java_opts")
    : [...properties.all.values()].find(({ text }) => text === option) ??
      properties.find("wrapper.java.maxmemory") ??
      properties.find("wrapper.java.maxmemory.percent");
  const message =
    `${option} leaves no room under the memory limit of ${Math.round(limit / MEGABYTE)} MB. ` +
    `The JVM needs at least ${Math.round(room / MEGABYTE)} MB besides its heap, and the kernel ` +
    "kills it at the limit. Lower the heap, or raise the limit.";
  problems.add("warning", source ?? (file ? { file } : COMMAND_LINE), message);
}
