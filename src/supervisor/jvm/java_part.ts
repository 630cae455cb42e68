// What a JVM needs around its launch. Each module is touched only once it has work.

import { dependsOnVersion } from "../../jvm/runtime/java_runtime.ts";
import type { Context } from "../context.ts";
import type { Part, SideProcess } from "../feature.ts";
import { ExecChildren } from "./exec_children.ts";
import { queryBeforeLaunch } from "./version_query.ts";

/** From Exec.java: a child has started. */
const CHILD_PACKET = 211;

export function javaPart(context: Context): Part {
  let children: ExecChildren | undefined;
  let query: SideProcess | undefined;
  return {
    onEvent(event) {
      const { config } = context;
      if (event === "wrapper_stop") query?.kill();
      if (event !== "jvm_prelaunch") return;
      if (config.properties.get("wrapper.java.version.output") || dependsOnVersion(config)) {
        query = queryBeforeLaunch(context);
      }
    },
    onPacket({ code, text }) {
      if (code === CHILD_PACKET) (children ??= new ExecChildren(context)).hear(text);
    },
    onStep: (transition) => children?.onStep(transition),
  };
}
