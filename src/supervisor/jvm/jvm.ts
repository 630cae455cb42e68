// What a JVM needs beyond a plain command: the bridge's jar, the channel, and its command line.

import type { Problems } from "../../config/problem.ts";
import { childUser } from "../../config/process/user.ts";
import {
  applicationProperties,
  hasLauncher,
  type LaunchFacts,
  mustConnect,
  usesBuiltInBridge,
} from "../../jvm/bridge/command.ts";
import { BridgeJar } from "../../jvm/bridge/jar.ts";
import type { Channel } from "../../jvm/channel/channel.ts";
import {
  inheritedPipes,
  namedPipes,
  onFreePort,
  PassedDescriptors,
} from "../../jvm/channel/transport.ts";
import type { JavaCommand } from "../../jvm/command/java_command.ts";
import { SystemError } from "../../os/libc.ts";
import { ipAddress } from "../../os/net/sockets.ts";
import { OWN_PID } from "../../os/self.ts";
import type { Context } from "../context.ts";
import type { Transition } from "../feature.ts";
import { javaCommandWith } from "../launch_plan.ts";
import { adviceFor, adviceForPlainClass } from "./advice.ts";
import { JvmLink } from "./link.ts";

export class Jvm {
  link: JvmLink | undefined;
  readonly #context: Context;
  readonly #jar = new BridgeJar();
  readonly #passed = new PassedDescriptors();
  /** Why this launch has no port. */
  #noPort: string | undefined;
  #lastAdvice: string | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Readies the next launch. What is wrong goes to `problems`. Throws a `SystemError`. */
  prepare(problems: Problems): JavaCommand {
    const { config, features, state } = this.#context;
    const facts: LaunchFacts = {
      bridgeJar: "",
      key: "",
      port: undefined,
      id: state.id,
      pid: OWN_PID,
    };
    if (config.properties.get("wrapper.init.bridge") === "none") {
      return javaCommandWith(features, config, facts, problems);
    }
    this.link ??= new JvmLink(this.#context);
    facts.key = this.link.expect();
    this.#openWays(this.link.channel, facts);
    if (usesBuiltInBridge(config)) {
      const lend = (fd: number) => this.#passed.pass(fd);
      facts.bridgeJar = this.#jar.locate(config.variables.get("TMPDIR"), lend);
    }
    const command = javaCommandWith(features, config, facts, problems);
    this.link.applicationArguments = command.channelArguments;
    this.link.applicationProperties = applicationProperties(config);
    return command;
  }

  /** The process has ended: hears its last packets. */
  finish(): void {
    this.link?.finish();
  }

  close(): void {
    this.link?.channel.close();
    this.#jar.release();
  }

  /**
   * The built-in bridge takes the inherited pipes. The other ways are for Tanuki's jar, which an
   * application may load by itself, and for a script that closes descriptors.
   */
  #openWays(channel: Channel, facts: LaunchFacts): void {
    const { config, logger } = this.#context;
    const backend = config.properties.get("wrapper.backend.type");
    this.#noPort = backend === "PIPE" ? "wrapper.backend.type is PIPE" : undefined;
    if (usesBuiltInBridge(config) && !backend.startsWith("SOCKET")) {
      const { ours, numbers } = inheritedPipes(facts.key, this.#passed);
      channel.offerPipes(ours);
      facts.pipes = numbers;
    }
    try {
      if (backend !== "PIPE") {
        const host = backend === "SOCKET_IPv6" ? "::1" : "127.0.0.1";
        const listen = (port: number) => channel.listen(ipAddress(host, port)!);
        facts.port = onFreePort(config.properties, listen, (text) => logger.log("WARN", text));
      } else if (!facts.pipes || config.form.fromFile && !hasLauncher(config)) {
        const { ours, remove } = namedPipes(OWN_PID, facts.id, childUser(config)?.uid);
        channel.offerPipes(ours, remove);
      }
    } catch (error) {
      if (!facts.pipes || !(error instanceof SystemError)) throw error;
      this.#noPort = error.message;
    }
  }

  onStep({ event, before, after }: Transition): void {
    const { config, logger } = this.#context;
    if (event.type === "spawned" || event.type === "launch_failed") this.#passed.close();
    if (event.type === "launch_failed") this.link?.channel.close();
    if (event.type === "spawned") this.link?.launched();
    const gaveUp = event.type === "timeout" && event.timer === "phase" || event.type === "ended";
    if (!gaveUp || before.phase !== "launched" || after.phase === "launched" || !this.link) return;
    const advice = mustConnect(config)
      ? adviceFor(config, event.type === "ended", this.#noPort)
      : adviceForPlainClass(config);
    if (advice && advice !== this.#lastAdvice) logger.log("ADVICE", advice);
    this.#lastAdvice = advice;
  }
}
