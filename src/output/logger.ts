// Sends each line to the console, the file and syslog, according to its level.

import type { Config } from "../config/config.ts";
import { timeZoneOf } from "../config/time_zone.ts";
import type { Level } from "../lifecycle/actions.ts";
import { useTimeZone } from "../os/clock.ts";
import type { Loop } from "../os/loop.ts";
import type { ResolverTools } from "../os/net/resolver.ts";
import { printable, toBytes } from "../os/text.ts";
import { Destinations } from "./destinations/destinations.ts";
import { OutputMask } from "./formats/masking.ts";
import { rankOf, type Sink, type SinkName, sinksFor, type Surroundings } from "./routing.ts";
import type { Write, Writer } from "./writer.ts";

/** The init cannot make itself wait, so past this backlog its own messages are counted instead. */
const MAX_PRESSURE = 16 << 20;

interface Tap {
  level: Level | "NONE";
  hear(writer: Writer, bytes: Uint8Array): void;
}

interface LoggerOptions {
  /** Counts the `-v` flags. */
  verbosity: number;
  /** Serves a remote syslog host. */
  resolver: ResolverTools;
  /** The backlog has shrunk. */
  onProgress(): void;
  onLogFileRenamed(path: string): void;
}

/** Most launches name no zone, and need not load the code that finds one. */
function useZoneOf(config: Config): void {
  const isNamed = config.variables.has("TZ") || config.properties.find("wrapper.timezone");
  useTimeZone(isNamed ? timeZoneOf(config) : undefined);
}

export class Logger {
  readonly #onProgress: () => void;
  readonly #destinations: Destinations;
  readonly #surroundings: Surroundings;
  readonly #troubles: string[] = [];
  #sinks: Sink[] = [];
  #masker: Config["masker"];
  #outputMask: OutputMask | undefined;
  #skipped = 0;
  #skippedInAll = 0;

  constructor(loop: Loop, config: Config, options: LoggerOptions) {
    const { verbosity, resolver } = options;
    this.#onProgress = options.onProgress;
    // The log file takes its date at once.
    useZoneOf(config);
    this.#masker = config.masker;
    this.#destinations = new Destinations(loop, config, {
      onRename: options.onLogFileRenamed,
      onTrouble: (message) => this.#troubles.push(message),
      onProgress: () => this.#noteProgress(),
    });
    this.#surroundings = { loop, verbosity, resolver, destinations: this.#destinations };
    this.configure(config);
  }

  /** The most bytes that wait for any one slow reader. */
  get pressure(): number {
    return this.#destinations.outlets.reduce((most, outlet) => Math.max(most, outlet.pressure), 0);
  }

  /** For how long a reader has taken nothing of what waits for it; 0 if nothing waits. */
  get stalledSeconds(): number {
    return Math.max(0, ...this.#destinations.outlets.map((outlet) => outlet.stalledSeconds));
  }

  get lostLines(): number {
    return this.#destinations.outlets.reduce(
      (sum, outlet) => sum + outlet.lost,
      this.#skippedInAll,
    );
  }

  get logFile(): string | undefined {
    return this.#destinations.file?.name;
  }

  /** The lowest level that goes anywhere, from 1 for DEBUG. */
  get lowestLevel(): number {
    return 1 + Math.min(...this.#sinks.map((sink) => sink.rank));
  }

  /** Takes levels and formats from a configuration. The destinations themselves stay as they are. */
  configure(config: Config): void {
    useZoneOf(config);
    this.#masker = config.masker;
    this.#sinks = [
      ...sinksFor(config, this.#surroundings),
      ...this.#sinks.filter((sink) => !sink.name),
    ];
  }

  setLevel(name: SinkName, level: Level | "NONE"): void {
    const sink = this.#sinks.find((some) => some.name === name);
    if (sink) sink.rank = rankOf(level);
  }

  /** Whether that level goes anywhere, or to the one sink named. */
  wants(level: Level, name?: SinkName): boolean {
    const rank = rankOf(level);
    return this.#sinks.some((sink) => rank >= sink.rank && (!name || sink.name === name));
  }

  /** Replaces the taps. Each gets all that is logged from its level up, whatever the destinations' levels. */
  setTaps(taps: readonly Tap[]): void {
    this.#sinks = this.#sinks.filter((sink) => sink.name);
    for (const { level, hear } of taps) {
      const write: Write = (writer, bytes) => void (bytes.length > 0 && hear(writer, bytes));
      this.#sinks.push({ rank: rankOf(level), write });
    }
  }

  /** One of the init's own messages. */
  log(level: Level, text: string): void {
    if (!this.wants(level)) return;
    if (this.pressure < MAX_PRESSURE) {
      const line = printable(this.#masker.marked(text));
      return this.write({ level, source: "wrapper" }, toBytes(`${line}\n`));
    }
    this.#skipped++;
    this.#skippedInAll++;
  }

  /** Whole lines, but for the last. With `isLast`, nothing more comes from this writer. */
  write(writer: Writer, bytes: Uint8Array, isLast = false): void {
    const rank = rankOf(writer.level);
    const { secrets } = this.#masker;
    if (secrets.length > 0) this.#outputMask ??= new OutputMask();
    const masked = this.#outputMask?.apply(secrets, writer, bytes, isLast) ?? bytes;
    for (const sink of this.#sinks) {
      if (rank >= sink.rank) {
        sink.write(writer, sink.isRaw && writer.stream ? bytes : masked, isLast);
      }
    }
    this.#reportTroubles();
  }

  /** A JVM other than the first is about to be launched. */
  noteRelaunch(): void {
    if (!this.#destinations.file?.rollsWithJvm) return;
    this.#destinations.closeLogFile();
    this.#destinations.file.roll();
  }

  closeLogFile(): void {
    this.#destinations.closeLogFile();
  }

  /** For tests of slow logging. */
  pause(seconds: number): void {
    this.#destinations.pause(seconds);
  }

  /** Ends a pause, and tries every failed destination again. */
  resume(): void {
    this.#destinations.resume();
  }

  close(): void {
    for (const outlet of this.#destinations.outlets) outlet.close();
  }

  #noteProgress(): void {
    if (this.#skipped > 0 && this.pressure === 0) {
      this.#troubles.push(`${this.#skipped} messages were lost while the log was not read.`);
      this.#skipped = 0;
    }
    this.#reportTroubles();
    this.#onProgress();
  }

  /** They are gathered first, since they arise in the middle of a write. */
  #reportTroubles(): void {
    if (this.#troubles.length === 0) return;
    for (const message of this.#troubles.splice(0)) this.log("WARN", message);
  }
}
