// The properties of the bridge and its channel.

import { boolean, integer, oneOf, path, seconds, text } from "../values/value_types.ts";
import { BRIDGED, BUILT } from "./forms.ts";
import type { Sections } from "./row.ts";

const port = integer(0, 65535);

export const BRIDGE_SECTIONS = {
  "The bridge": {
    "wrapper.init.bridge": {
      forms: BRIDGED,
      type: oneOf("builtin", "agent", "classpath", "none"),
      default: "builtin",
      doc:
        "Which `wrapper.jar` runs: ours, ours even for a plain main class, the application's, or none.",
    },
    "wrapper.jarfile": {
      forms: BUILT,
      type: path,
      doc: "The application's `wrapper.jar`, if the classpath does not list it.",
    },
    "wrapper.backend.type": {
      forms: BRIDGED,
      type: oneOf("AUTO", "PIPE", "SOCKET", "SOCKET_IPv4", "SOCKET_IPv6"),
      default: "AUTO",
      doc: "The channel. AUTO uses pipes, and a loopback port for a JVM that cannot.",
    },
    "wrapper.port": {
      forms: BRIDGED,
      type: port,
      default: "0",
      doc: "The channel's loopback port; 0, or one in use, picks a free one.",
    },
    "wrapper.port.min": {
      forms: BRIDGED,
      type: integer(1, 65535),
      doc: "The lowest port to pick; 32000 if only the highest is set.",
    },
    "wrapper.port.max": {
      forms: BRIDGED,
      type: integer(1, 65535),
      doc: "The highest port to pick; 999 above the lowest if only that is set.",
    },
    "wrapper.jvm.port": {
      forms: BRIDGED,
      type: integer(-1, 65535),
      doc: "The port from which Tanuki's jar connects.",
    },
    "wrapper.jvm.port.min": {
      forms: BRIDGED,
      type: port,
      default: "31000",
      doc: "The lowest port that it picks otherwise.",
    },
    "wrapper.jvm.port.max": {
      forms: BRIDGED,
      type: port,
      default: "31999",
      doc: "The highest port that it picks otherwise.",
    },
    "wrapper.cpu.timeout": {
      forms: BRIDGED,
      type: seconds(),
      default: "10",
      doc: "Passed on as a system property, for Tanuki's jar.",
    },
    "wrapper.use_system_time": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "Passed on as a system property, for Tanuki's jar.",
    },
    "wrapper.disable_console_input": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "Passed on as a system property, for Tanuki's jar.",
    },
    "wrapper.native_library": {
      forms: BRIDGED,
      type: text,
      default: "wrapper",
      doc: "The name of the library that Tanuki's jar loads.",
    },
    "wrapper.disable_shutdown_hook": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "Install no hook; `System.exit` then looks like a crash.",
    },
    "wrapper.listener.force_stop": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "Call `WrapperListener.stop` even if `start` has not succeeded.",
    },
    "wrapper.app.property.<n>": {
      forms: BRIDGED,
      type: text,
      isList: true,
      doc: "A system property, as `name=value`. It goes over the channel, out of the process list.",
    },
    "wrapper.java.tmpdir.required": {
      forms: BRIDGED,
      type: boolean,
      default: "FALSE",
      doc: "Exit 1 if the JVM cannot write to `java.io.tmpdir`.",
    },
    "wrapper.java.tmpdir.warn_silently": {
      forms: BRIDGED,
      type: boolean,
      default: "TRUE",
      doc: "With FALSE, warn if the JVM cannot write to `java.io.tmpdir`.",
    },
  },
} as const satisfies Sections;
