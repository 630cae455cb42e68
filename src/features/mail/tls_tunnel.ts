// The init has no TLS of its own, so a small JVM encrypts the connection: see TlsTunnel.java.

import { BridgeJar } from "../../jvm/bridge/jar.ts";
import { PassedDescriptors } from "../../jvm/channel/transport.ts";
import { javaProgramName } from "../../jvm/runtime/java_runtime.ts";
import { close } from "../../os/fs/files.ts";
import { resolve } from "../../os/fs/paths.ts";
import { SystemError } from "../../os/libc.ts";
import { makeBlocking, socketPair } from "../../os/net/sockets.ts";
import type { Host } from "../../supervisor/feature.ts";
import { MailError } from "./smtp.ts";

/** Little memory and few threads, since it runs beside the application. */
const OPTIONS = [
  "-Xmx32m",
  "-XX:+UseSerialGC",
  "-XX:TieredStopAtLevel=1",
  "-XX:-UsePerfData",
];

/** They hold the application's agents, ports and heap. */
const OPTION_VARIABLES = /^(JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|_JAVA_OPTIONS)=/;

/**
 * Hands over the connection `fd`. The result's `fd` carries the clear text, and `onEnd` follows the
 * JVM's end.
 */
export function startTlsTunnel(
  init: Host,
  fd: number,
  host: string,
  onEnd: () => void,
): { fd: number; kill(): void } {
  const { config } = init;
  const caFile = config.properties.get("wrapper.init.email.ca_file");
  const environment = config.environment.filter((entry) => !OPTION_VARIABLES.test(entry));
  const jar = new BridgeJar();
  const passed = new PassedDescriptors();
  const { near, far } = socketPair();
  try {
    const argv = [
      javaProgramName(config),
      ...OPTIONS,
      ...["-cp", jar.locate(config.variables.get("TMPDIR"), (lent) => passed.pass(lent))],
      "org.tanukisoftware.wrapper.TlsTunnel",
      host.replace(/^\[(.*)\]$/, "$1"),
      ...caFile ? [resolve(config.workingDir, caFile)] : [],
    ];
    makeBlocking(fd);
    makeBlocking(far);
    const { kill } = init.startSideProcess({ argv, environment, streams: [fd, far, far] }, () => {
      jar.release();
      onEnd();
    });
    return { fd: near, kill };
  } catch (error) {
    jar.release();
    close(near);
    if (!(error instanceof SystemError)) throw error;
    throw new MailError(`TLS needs a JVM.  ${error.message}.`);
  } finally {
    passed.close();
    close(far);
  }
}
