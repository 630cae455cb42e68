// Starts a process whose output goes through the relay.

import type { Config } from "../../config/config.ts";
import { now } from "../../os/clock.ts";
import { setMode } from "../../os/fs/descriptors.ts";
import { close, growPipe, makePipe, type Pipe } from "../../os/fs/files.ts";
import { type Decoder, decoderFor } from "../../os/text.ts";
import { streamsAreJoined } from "../../output/destinations/console.ts";
import { openRedirect } from "../../output/destinations/redirect.ts";
import type { Stream, TriggerSet } from "../../output/relay/relay.ts";
import type { Context } from "../context.ts";
import type { ChildOptions, Feature } from "../feature.ts";

/** Lets the child write on while the last read is being handled. */
const PIPE_BYTES = 256 << 10;
const REDIRECTS = { 1: "wrapper.java.outfile", 2: "wrapper.java.errfile" } as const;

type Tools = Pick<Context, "config" | "logger" | "features" | "relay" | "spawn">;

/** A stream that `streams` gives is passed on as it is, and is not captured. */
interface CaptureOptions extends ChildOptions {
  /** It is the JVM or the plain command, so wrapper.java.outfile and errfile apply. */
  isMain?: boolean;
  /** The encoding in which it writes, as `decoderFor` names it; UTF-8 by default. */
  encoding?: string;
}

export interface Started {
  pid: number;
  streams: Stream[];
}

/** Without a CONF, a child keeps the init's own streams, unless something needs its output. */
export function needsRelay(config: Config, features: readonly Feature[]): boolean {
  const { form, properties } = config;
  return form.fromFile || features.some((feature) => feature.readsOutput?.(config)) ||
    properties.get("wrapper.logfile") !== undefined ||
    properties.get("wrapper.syslog.loglevel") !== "NONE" ||
    properties.find("wrapper.console.format") !== undefined;
}

/** Only one pipe keeps the order of the two streams' lines, and only two tell which is which. */
function mergesStreams({ config: { properties }, logger }: Tools): boolean {
  const wish = properties.get("wrapper.init.streams");
  if (wish !== "AUTO") return wish === "MERGED";
  const formatOf = (sink: "console" | "logfile") =>
    logger.wants("INFO", sink) && properties.get(`wrapper.${sink}.format`);
  if (formatOf("console") === "JSON" || formatOf("logfile") === "JSON") return false;
  return formatOf("console") !== "M" || streamsAreJoined();
}

function decoderOf({ properties }: Config, encoding: string | undefined): Decoder | undefined {
  // The format M promises the application's own bytes.
  if (!encoding || properties.get("wrapper.console.format") === "M") return undefined;
  const decoder = decoderFor(encoding);
  return decoder?.encoding === "utf-8" ? undefined : decoder;
}

/** `source` fills the log's P column. Throws a `SystemError`. */
export function startCaptured(
  tools: Tools,
  source: string,
  options: CaptureOptions,
  triggers: readonly TriggerSet[] = [],
): Started {
  const { config, relay } = tools;
  const streams = [...options.streams ?? []];
  const pipes: (Pipe & { stream: "stdout" | "stderr" })[] = [];
  /** Our copies of what the child writes to. */
  const lent: number[] = [];
  try {
    for (const fd of [1, 2] as const) {
      if (streams[fd] !== undefined) continue;
      const name = REDIRECTS[fd];
      let target = options.isMain && config.properties.get(name) !== undefined
        ? openRedirect(tools, name)
        : undefined;
      if (target === undefined && needsRelay(config, tools.features)) {
        if (pipes.length > 0 && mergesStreams(tools)) {
          streams[fd] = pipes[0].writer;
          continue;
        }
        const pipe = makePipe();
        growPipe(pipe.reader, PIPE_BYTES);
        // A child that runs as another user needs this to open /dev/stdout. A pipe has no name, so
        // only a process that holds it, or may trace one that does, can reach it.
        setMode(pipe.writer, 0o622);
        pipes.push({ ...pipe, stream: fd === 1 ? "stdout" : "stderr" });
        target = pipe.writer;
      }
      streams[fd] = target;
      if (target !== undefined) lent.push(target);
    }
    const pid = tools.spawn({ ...options, streams });
    const writer = { level: "INFO", source, pid, since: now() } as const;
    return {
      pid,
      streams: pipes.map(({ reader, stream }) =>
        relay.add(reader, { ...writer, stream }, triggers, decoderOf(config, options.encoding))
      ),
    };
  } catch (error) {
    for (const pipe of pipes) close(pipe.reader);
    throw error;
  } finally {
    for (const fd of lent) close(fd);
  }
}
