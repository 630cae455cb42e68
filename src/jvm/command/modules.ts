// The options of the module system. A Java that does not know one does not get it.

import type { Config } from "../../config/config.ts";
import type { Problems } from "../../config/problem.ts";
import { javaMajor } from "../runtime/java_runtime.ts";
import { expandPaths } from "./classpath.ts";

const FIRST_WITH_MODULES = 9;
const FIRST_WITH_NATIVE_ACCESS = 17;

export function moduleOptions(config: Config, problems: Problems): string[] {
  const major = javaMajor(config) || Infinity;
  if (major < FIRST_WITH_MODULES) return [];
  const names = (list: "wrapper.java.module.<n>" | "wrapper.java.native_access.<n>") =>
    config.properties.list(list).map((entry) => entry.value).join(",");
  const path = expandPaths(config, "wrapper.java.module_path.<n>", problems).join(":");
  // The main class is loaded from the classpath's side, which by itself resolves no module.
  const modules = names("wrapper.java.module.<n>") || path && "ALL-MODULE-PATH";
  const native = major >= FIRST_WITH_NATIVE_ACCESS && names("wrapper.java.native_access.<n>");
  return [
    ...path ? [`--module-path=${path}`] : [],
    ...modules ? [`--add-modules=${modules}`] : [],
    ...native ? [`--enable-native-access=${native}`] : [],
  ];
}
