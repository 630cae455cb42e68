// The properties that the life cycle goes by.

import type { Config } from "../config/config.ts";
import type { Properties } from "../config/properties.ts";
import { mustConnect } from "../jvm/bridge/command.ts";
import type { Policy } from "../lifecycle/types.ts";

export function childKind(config: Config): Policy["child"] {
  if (!config.form.buildsJavaCommand) return "command";
  if (config.properties.get("wrapper.init.bridge") === "none") return "plain";
  return mustConnect(config) ? "bridge" : "unknown";
}

function exitRules(properties: Properties): Policy["onExit"] {
  const rules = new Map<number | "default", "SHUTDOWN" | "RESTART" | "PAUSE">();
  for (const { pattern, fills } of properties.all.values()) {
    const rule = pattern === "wrapper.on_exit.<n>" && properties.get(pattern, ...fills);
    if (rule) rules.set(Number(fills[0]), rule);
  }
  return rules.set("default", properties.get("wrapper.on_exit.default"));
}

export function policyOf(config: Config, observed: boolean): Policy {
  const { properties } = config;
  const get = properties.get.bind(properties) as Properties["get"];
  return {
    child: childKind(config),
    zeroIsSuccess: config.form.bridgesTypedCommand,
    watched: config.form.watchesJvm,
    startupDelay: get("wrapper.startup.delay.console") ?? get("wrapper.startup.delay"),
    startupTimeout: get("wrapper.startup.timeout"),
    shutdownTimeout: get("wrapper.shutdown.timeout"),
    exitTimeout: get("wrapper.jvm_exit.timeout"),
    dumpBeforeKill: get("wrapper.request_thread_dump_on_failed_jvm_exit")
      ? get("wrapper.request_thread_dump_on_failed_jvm_exit.delay")
      : undefined,
    killDelay: get("wrapper.jvm_kill.delay"),
    terminateTimeout: get("wrapper.jvm_terminate.timeout"),
    errorCode: get("wrapper.exit_code.error"),
    stopDelay: get("wrapper.init.stop_delay"),
    stopDeadline: get("wrapper.init.stop_deadline"),
    restartDelay: get("wrapper.restart.delay"),
    backoffFactor: get("wrapper.init.restart.backoff"),
    backoffLimit: get("wrapper.init.restart.max_delay"),
    maxFailures: get("wrapper.max_failed_invocations"),
    successTime: get("wrapper.successful_invocation_time"),
    restarts: get("wrapper.disable_restarts")
      ? "none"
      : get("wrapper.disable_restarts.automatic")
      ? "requested"
      : "all",
    onExit: exitRules(properties),
    pausable: get("wrapper.pausable"),
    pauseStopsChild: get("wrapper.pausable.stop_jvm"),
    pauseOnStartup: get("wrapper.pause_on_startup"),
    pingInterval: get("wrapper.ping.interval"),
    pingTimeout: get("wrapper.ping.timeout"),
    pingTimeoutLevel: get("wrapper.ping.timeout.loglevel"),
    pingAlert: get("wrapper.ping.alert.threshold") ?? get("wrapper.ping.timeout") / 4,
    pingAlertLevel: get("wrapper.ping.alert.loglevel"),
    onPingTimeout: get("wrapper.ping.timeout.action"),
    onDeadlock: get("wrapper.check.deadlock.action"),
    observed,
  };
}
