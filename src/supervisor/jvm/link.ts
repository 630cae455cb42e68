// Turns the JVM's packets into events, and effects into packets.

import type { Config } from "../../config/config.ts";
import { LEVELS } from "../../config/values/value_types.ts";
import type { JvmAccess } from "../../jvm/access.ts";
import { runsJavaDirectly } from "../../jvm/bridge/typed_command.ts";
import { type Caller, Channel } from "../../jvm/channel/channel.ts";
import { propertiesForJvm } from "../../jvm/channel/properties.ts";
import { Code, type Packet } from "../../jvm/channel/protocol.ts";
import { decodeMetrics, type JvmMetrics } from "../../jvm/metrics.ts";
import type { Origin } from "../../lifecycle/actions.ts";
import type { Timer } from "../../os/loop.ts";
import { ownProgram } from "../../os/process/own_program.ts";
import { toBytes } from "../../os/text.ts";
import type { Context } from "../context.ts";
import { MissingJvm } from "./missing_jvm.ts";
import { eventOf, SOURCE_CODES } from "./packet_events.ts";
import { CUT_SHORT, ScriptJvms } from "./script_jvms.ts";

/** Well above what the relay lets build up, so only a flood of `WrapperManager.log` reaches it. */
const THROTTLE_PRESSURE = 4 << 20;

export class JvmLink implements JvmAccess {
  /** Sent before START, for `wrapper.app.parameter.backend`. */
  applicationArguments: readonly string[] = [];
  /** Likewise, for `wrapper.app.property.<n>`. */
  applicationProperties: readonly string[] = [];
  /** The JVM's own pid, which is not the child's if a script has forked. */
  jvmPid: number | undefined;
  readonly channel: Channel;
  readonly #context: Context;
  readonly #deadlockCheck: Timer;
  #isBuiltIn = false;
  #hasRefused = false;
  #scriptJvms: ScriptJvms | undefined;
  #missing: MissingJvm | undefined;
  #properties: { config: Config; text: string } | undefined;
  #onMetrics: ((metrics: JvmMetrics | undefined) => void) | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#deadlockCheck = context.loop.timer(() => this.#checkForDeadlock());
    this.channel = new Channel(context.loop, {
      onConnect: (caller) => this.#greet(caller),
      onPacket: (packet) => this.#hear(packet),
      onDisconnect: () => this.#forget(),
      onRefusal: (why) => this.#reportRefusal(why),
      expectsMore: () => this.#scriptJvms?.isOnTrial ?? false,
      replaces: (caller) => this.#scriptJvms?.replaces(caller) ?? false,
    });
  }

  /** Readies it for a launch, and returns that launch's key. */
  expect(): string {
    this.jvmPid = undefined;
    this.#hasRefused = false;
    return this.channel.expect();
  }

  /** The child has been started. */
  launched(): void {
    const { config, child } = this.#context;
    const isScript = config.form.bridgesTypedCommand && !runsJavaDirectly(config);
    this.#scriptJvms = isScript ? new ScriptJvms(this.#context, child.pid) : undefined;
    if (config.form.bridgesTypedCommand) {
      this.#missing = new MissingJvm(this.#context, this.#scriptJvms);
    }
    // This is done while the JVM boots, so that the JVM does not have to wait for it.
    if (this.#properties?.config !== config) {
      this.#properties = { config, text: propertiesForJvm(config) };
    }
  }

  /** The child has ended: hears its last packets. */
  finish(): void {
    this.channel.finish();
    this.#scriptJvms?.finish();
    this.#missing?.finish();
  }

  /**
   * Answers undefined if no built-in bridge is connected. While a request is unanswered, a new one
   * only replaces its callback, so that none pile up in a JVM that hangs.
   */
  requestMetrics(callback: (metrics: JvmMetrics | undefined) => void): void {
    if (!this.#isBuiltIn) return callback(undefined);
    if (!this.#onMetrics) this.channel.send(Code.METRICS);
    this.#onMetrics = callback;
  }

  send(message: "start" | "stop"): void {
    if (message === "stop") this.channel.send(Code.STOP);
    else this.#sendStart();
  }

  collect(): void {
    this.channel.send(Code.GC, "0");
  }

  ping(): void {
    // The script holds the pipes too, so they do not close, and the dead JVM would count as ready.
    if (this.#scriptJvms?.hasCrashed) this.channel.disconnect();
    // A throttled JVM's answer is stuck behind its own log messages, which show that it lives.
    if (this.applyPressure() || this.#scriptJvms?.isBetweenJvms) {
      this.#context.dispatch({ type: "pong" });
    } else this.channel.send(Code.PING, "ping");
  }

  sendPause(paused: boolean, origin: Origin): void {
    this.channel.send(paused ? Code.PAUSE : Code.RESUME, String(SOURCE_CODES[origin]));
  }

  sendLogFile(path: string): void {
    this.channel.send(Code.LOG_FILE, path);
  }

  sendLogLevel(): void {
    this.channel.send(Code.LOW_LOG_LEVEL, String(this.#context.logger.lowestLevel));
  }

  /** Returns whether the channel is throttled. */
  applyPressure(): boolean {
    const throttled = this.#context.logger.pressure >= THROTTLE_PRESSURE;
    this.channel.throttle(throttled);
    return throttled;
  }

  #greet(caller: Caller): void {
    const { logger } = this.#context;
    this.jvmPid = caller.pid;
    this.#isBuiltIn = caller.isBuiltIn;
    this.#scriptJvms?.connected(caller);
    this.#missing?.connected(caller.pid);
    if (caller.isBuiltIn && this.#scriptJvms?.isOnTrial) {
      this.channel.send(Code.STOPPED_EXIT_CODE, String(CUT_SHORT));
    }
    this.sendLogLevel();
    this.channel.send(Code.LOG_FILE, logger.logFile);
    this.channel.send(Code.PROPERTIES, this.#properties?.text);
    if (caller.isBuiltIn) this.channel.send(Code.OWN_PROGRAM, ownProgram().join("\n"));
    this.#context.dispatch({ type: "connected" });
    this.#checkForDeadlock();
  }

  #sendStart(): void {
    if (this.#isBuiltIn) {
      for (const entry of this.applicationProperties) {
        this.channel.send(Code.SYSTEM_PROPERTY, entry);
      }
      for (const argument of this.applicationArguments) this.channel.send(Code.ARGUMENT, argument);
    } else if (this.applicationProperties.length + this.applicationArguments.length > 0) {
      const message = "The application has loaded a wrapper.jar of its own, which cannot take " +
        "wrapper.app.property.<n> or wrapper.app.parameter.backend.  Use the one that " +
        "`wrapper-init jar` prints.";
      this.#context.logger.log("WARN", message);
    }
    this.channel.send(Code.START, "start");
  }

  #forget(): void {
    this.#isBuiltIn = false;
    this.#deadlockCheck.clear();
    this.#answerMetrics(undefined);
    if (this.#scriptJvms?.isBetweenJvms) this.jvmPid = undefined;
    this.#context.dispatch({ type: "disconnected" });
  }

  #reportRefusal(why: string): void {
    if (this.#hasRefused) return;
    this.#hasRefused = true;
    const message = `Refused a connection that had the JVM's key: ${why}.  ` +
      "If that was the JVM, have the init start it, and not another service.";
    this.#context.logger.log("WARN", message);
  }

  #answerMetrics(metrics: JvmMetrics | undefined): void {
    const callback = this.#onMetrics;
    this.#onMetrics = undefined;
    callback?.(metrics);
  }

  #checkForDeadlock(): void {
    const { config: { properties }, state } = this.#context;
    if (!properties.get("wrapper.check.deadlock")) return;
    this.#deadlockCheck.set(1000 * properties.get("wrapper.check.deadlock.interval"));
    if (state.phase !== "running") return;
    this.channel.send(Code.CHECK_DEADLOCK, properties.get("wrapper.check.deadlock.output"));
  }

  #hear(packet: Packet): void {
    const { code, text } = packet;
    const context = this.#context;
    const event = eventOf(packet);
    const level = LEVELS[code - Code.LOG - 1];
    if (event) {
      if (!this.#scriptJvms?.withholds(event)) context.dispatch(event);
      else if (code === Code.STOPPED) this.channel.disconnect();
    } else if (level) {
      context.logger.write({ level, source: `jvm ${context.state.id}` }, toBytes(`${text}\n`));
      this.applyPressure();
    } else if (code === Code.STOPPED_EXIT_CODE) {
      if (context.state.goal !== "run") this.#scriptJvms?.endScript();
      this.channel.send(Code.STOPPED_EXIT_CODE, "0");
    } else if (code === Code.METRICS) this.#answerMetrics(decodeMetrics(text));
    else if (code === Code.JAVA_PID) this.jvmPid ??= parseInt(text) || undefined;
    else for (const part of context.parts) part.onPacket?.(packet);
  }
}
