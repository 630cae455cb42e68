// Which lines go where, and in which format. A destination is set up by its first line, so one that
// gets none costs nothing.

import type { Config } from "../config/config.ts";
import { wantsDumps } from "../config/review/review.ts";
import { LEVELS } from "../config/values/value_types.ts";
import type { Level } from "../lifecycle/actions.ts";
import type { Loop } from "../os/loop.ts";
import type { ResolverTools } from "../os/net/resolver.ts";
import type { Destinations } from "./destinations/destinations.ts";
import { syslogFormat } from "./destinations/syslog.ts";
import { writeTo } from "./sink.ts";
import type { Write } from "./writer.ts";

export type SinkName = "console" | "logfile" | "syslog";

export interface Sink {
  /** A tap has none. */
  name?: SinkName;
  /** That of the lowest level which it takes. */
  rank: number;
  /** It passes on the bytes of a stream as they came. */
  isRaw?: boolean;
  write: Write;
}

/** What a reload leaves as it is. */
export interface Surroundings {
  loop: Loop;
  destinations: Destinations;
  verbosity: number;
  resolver: ResolverTools;
}

type Settings = Pick<Config, "properties" | "form">;

/** NONE ranks above every level. */
export function rankOf(level: Level | "NONE"): number {
  return level === "NONE" ? LEVELS.length : LEVELS.indexOf(level);
}

function onFirstUse(make: () => Write): Write {
  let write: Write | undefined;
  return (writer, bytes, isLast) => (write ??= make())(writer, bytes, isLast);
}

export function sinksFor(config: Settings, surroundings: Surroundings): Sink[] {
  const { properties } = config;
  const { destinations, loop, verbosity, resolver } = surroundings;
  const debug = properties.get("wrapper.debug") || verbosity > 1;
  const sinks: Sink[] = [{
    name: "console",
    rank: rankOf(debug ? "DEBUG" : properties.get("wrapper.console.loglevel")),
    isRaw: properties.get("wrapper.console.format") === "M",
    write: consoleWriter(config, surroundings, debug),
  }];
  if (destinations.file) {
    sinks.push({
      name: "logfile",
      rank: rankOf(debug ? "DEBUG" : properties.get("wrapper.logfile.loglevel")),
      write: onFirstUse(() =>
        writeTo(destinations.logFile(), {
          format: properties.get("wrapper.logfile.format"),
          endsEveryLine: properties.get("wrapper.logfile.force_end_of_line"),
          joinsTraces: properties.get("wrapper.init.join_traces") && loop,
        })
      ),
    });
  }
  sinks.push({
    name: "syslog",
    rank: rankOf(properties.get("wrapper.syslog.loglevel")),
    write: onFirstUse(() =>
      writeTo(destinations.syslog(resolver), { format: syslogFormat(config) })
    ),
  });
  return sinks;
}

function consoleWriter(
  { properties, form }: Settings,
  surroundings: Surroundings,
  debug: boolean,
): Write {
  const name = properties.get("wrapper.console.format");
  const to = (fd: 1 | 2, format: string) =>
    onFirstUse(() =>
      writeTo(surroundings.destinations.console(fd), {
        format,
        joinsTraces: properties.get("wrapper.init.join_traces") && surroundings.loop,
      })
    );
  const out = to(1, name);
  const err = to(2, name);
  // A command owns stdout, and by default the init says nothing unless something is wrong.
  const aside = !form.fromFile && name === "M" ? to(2, "PM") : undefined;
  const quiet = !form.fromFile && !debug && surroundings.verbosity === 0 &&
    !properties.find("wrapper.console.loglevel") &&
    !(properties.all.size > 0 && wantsDumps({ properties }));
  const isLoud = (level: Level) =>
    level === "WARN" && properties.get("wrapper.console.warn_to_stderr") ||
    level === "ERROR" && properties.get("wrapper.console.error_to_stderr") ||
    level === "FATAL" && properties.get("wrapper.console.fatal_to_stderr");
  return (writer, bytes, isLast) => {
    const isOwn = writer.source === "wrapper";
    if (isOwn) {
      const isWarning = rankOf(writer.level) >= rankOf("WARN");
      if (quiet && !isWarning) return;
      if (aside) return aside(writer, bytes, isLast);
      // Otherwise the news that stdout has failed would itself wait for stdout.
      const isCutOff = isWarning && surroundings.destinations.console(1).hasFailed;
      if (isCutOff) return err(writer, bytes, isLast);
    }
    const toStderr = writer.stream
      ? name === "M" && writer.stream === "stderr"
      : name !== "JSON" && isLoud(writer.level);
    (toStderr ? err : out)(writer, bytes, isLast);
  };
}
