// The JVM of one launch, seen from outside: which process it is, its heap, and what it can be asked.

import { AttachedJvm } from "../../jvm/attach/attached_jvm.ts";
import { numberIn } from "../../jvm/attach/counters.ts";
import { jvmsAmong, mainJvm } from "../../jvm/attach/discovery.ts";
import { figuresOf } from "../../jvm/attach/figures.ts";
import { runsJavaDirectly } from "../../jvm/bridge/typed_command.ts";
import type { JvmMetrics } from "../../jvm/metrics.ts";
import { javaRuntime } from "../../jvm/runtime/java_runtime.ts";
import { now } from "../../os/clock.ts";
import { withFileRights } from "../../os/fs/file_rights.ts";
import { descendantsOf, pidInProc } from "../../os/process/processes.ts";
import { OWN_PID } from "../../os/self.ts";
import type { Host } from "../../supervisor/feature.ts";
import { GZIP_LEVEL, wantsGzip } from "./jvm_options.ts";
import type { Heap, Share } from "./summary.ts";

const MAX_SHARES = 8;
const LIMITS = { seconds: Infinity, maxBytes: 16384 };

type OnShares = (shares: Share[], failure: string) => void;

export class Application {
  jvm: AttachedJvm | undefined;
  heap: Heap | null = null;
  xmxBytes: number | null = null;
  /** False if the last look found no counters to read the heap from. */
  hasCounters = false;
  readonly launchedAt = now();
  readonly #host: Host;
  /** Under --watch, the supervisor finds the JVMs. */
  readonly #watched: AttachedJvm[] = [];
  #java: string | undefined;
  /** Its words and variables, in which an option can be looked for. */
  #options = "";
  #nextSearch = 0;

  constructor(host: Host) {
    this.#host = host;
  }

  get tracksNativeMemory(): boolean {
    return /NativeMemoryTracking=[sd]/.test(this.#options);
  }

  /** The Java's name, as it tells it or else as its folder does. */
  get java(): string | null {
    const { config } = this.#host;
    if (this.#java !== undefined) return this.#java;
    if (!config.form.fromFile && !runsJavaDirectly(config)) return null;
    const runtime = withFileRights(config.guard?.user, () => javaRuntime(config));
    if (!runtime?.version) return null;
    return this.#java = `${runtime.version.text} (${
      runtime.vendor ?? "unknown"
    }), ${runtime.program}`;
  }

  /** For a JVM that --watch has found. */
  adopt(jvm: AttachedJvm): void {
    this.#watched.push(jvm);
    this.#use(jvm);
  }

  /** Finds the JVM and reads its heap. With `isUrgent`, a search is not put off. */
  look(isUrgent = false): void {
    const { pid } = this.#host.child;
    if (pid !== undefined) this.#find(pid, isUrgent);
    // The file stays readable after the JVM's death, and then has its last figures.
    const counters = this.jvm?.counters();
    this.hasCounters = counters !== undefined;
    if (!counters) return;
    const [name, version, home] = ["vm.name", "version", "home"].map((key) =>
      counters.get(`java.property.java.${key}`)
    );
    if (version) this.#java = `${version} (${name}), ${home}`;
    if (!this.#options.includes("\n")) this.#options += `\n${counters.get("java.rt.vmArgs")}`;
    const figures = figuresOf(counters);
    // A Java without this counter, such as 25, brings the heap's up to date only when it collects.
    if (!counters.has("sun.os.hrt.ticks") && !hasCollected(figures)) {
      // Under --watch, the supervisor would read the same file.
      this.hasCounters = this.#host.config.form.watchesJvm;
      return;
    }
    const [old, young] = ["1.space.0.used", "0.capacity"].map((key) =>
      numberIn(counters, `sun.gc.generation.${key}`)
    );
    this.takeFigures(figures, old < 0 ? undefined : old + Math.max(0, young));
  }

  /** A heap touches its young generation all through before it collects, and the old as it fills. */
  takeFigures(figures: JvmMetrics, touchedOnceCollected = figures.heapCommitted): void {
    const { heapUsed, heapCommitted, heapMax } = figures;
    if (heapUsed < 0 || heapCommitted <= 0) return;
    const touched = this.#options.includes("+AlwaysPreTouch") ? heapCommitted : Math.max(
      heapUsed,
      this.heap?.residentBytes ?? 0,
      hasCollected(figures) ? touchedOnceCollected : 0,
    );
    this.heap = {
      usedBytes: heapUsed,
      committedBytes: heapCommitted,
      maxBytes: Math.max(heapMax, heapCommitted),
      residentBytes: Math.min(touched, heapCommitted),
    };
  }

  /** What its process holds, without mapped files; 0 if that is unknown. */
  residentBytes(): number {
    const kilobytes = (name: string) => Number(this.jvm?.process.status(name)[0] ?? 0);
    return 1024 * (kilobytes("RssAnon") + kilobytes("RssShmem"));
  }

  /** With no collection first, which would take long and drop what a dead thread had held. */
  largestClasses(onReply: OnShares): void {
    this.#ask("GC.class_histogram -all", onReply, (line) => {
      const [, bytes, name] = line.match(/^ *\d+: +\d+ +(\d+) +(\S+)/) ?? [];
      return name ? { name: className(name), bytes: Number(bytes) } : [];
    });
  }

  nativeMemory(onReply: OnShares): void {
    this.#ask("VM.native_memory summary scale=KB", onReply, (line) => {
      const [, name, size] = line.match(/^-([^(]{1,60})\(reserved=\d+KB, committed=(\d+)KB/) ?? [];
      return name ? { name: name.trim(), bytes: 1024 * Number(size) } : [];
    });
  }

  close(): void {
    if (this.#watched.length === 0) this.jvm?.close();
  }

  #ask(command: string, onReply: OnShares, parse: (line: string) => Share | never[]): void {
    if (!this.jvm) return onReply([], "no HotSpot JVM was found");
    this.jvm.client.ask(["jcmd", command], LIMITS, (text, failure) => {
      // The last line may have been cut off.
      const shares = (text ?? "").split("\n").slice(0, -1).flatMap(parse);
      shares.sort((a, b) => b.bytes - a.bytes);
      onReply(shares.slice(0, MAX_SHARES), failure || "it gave no figures");
    });
  }

  #find(pid: number, isUrgent: boolean): void {
    const { config, loop, state } = this.#host;
    const present = this.jvm?.process;
    if (present?.pid === pid) return;
    if (config.form.watchesJvm) {
      const jvm = this.#watched.findLast(({ process }) => process.pid === pid);
      return jvm && this.#use(jvm);
    }
    const isConnected = state.child.link === "open";
    if (!isConnected && present?.state || pidInProc() !== OWN_PID) return;
    // A command that has run no JVM for long is searched ever more rarely.
    if (!isUrgent && now() < this.#nextSearch) return;
    this.#nextSearch = now() + (now() - this.launchedAt) / 4;
    const found = jvmsAmong([pid])[0] ??
      (isConnected ? undefined : mainJvm(jvmsAmong(descendantsOf(pid)), pid));
    if (!found) return;
    this.jvm?.close();
    this.#use(new AttachedJvm(loop, found));
  }

  #use(jvm: AttachedJvm): void {
    const { config } = this.#host;
    this.jvm = jvm;
    this.heap = null;
    const variables = jvm.process.read("environ").split("\0")
      .filter((entry) => /^(JAVA_TOOL|JDK_JAVA|_JAVA)_OPTIONS=/.test(entry));
    this.#options = [...jvm.process.read("cmdline").split("\0"), ...variables]
      .filter((word) => word.includes("-X") && !word.includes("\n")).join(" ");
    // The largest, so that it is a bound whichever of them wins.
    const sizes = [...this.#options.matchAll(/-Xmx(\d{1,15})([kmgt]?)/gi)]
      .map(([, digits, unit]) =>
        Number(digits) * 1024 ** ["", ..."kmgt"].indexOf(unit.toLowerCase())
      );
    this.xmxBytes = Math.max(0, ...sizes) || null;
    if (config.form.expectsJvm && wantsGzip(config) && !this.#options.includes("GzipLevel")) {
      // A Java before 17 refuses, and dumps its heap as it is.
      jvm.client.ask(["setflag", "HeapDumpGzipLevel", GZIP_LEVEL], LIMITS, () => {});
    }
  }
}

function hasCollected({ collectors }: JvmMetrics): boolean {
  return collectors.some(({ count }) => count > 0);
}

/** `[B` as `byte[]`, and `[Ljava.lang.Object;` as `java.lang.Object[]`. */
function className(name: string): string {
  const depth = name.lastIndexOf("[") + 1;
  if (depth === 0) return name;
  const primitive = "byte char double float int long short boolean".split(" ")[
    "BCDFIJSZ".indexOf(name[depth])
  ];
  return (primitive ?? name.slice(depth + 1, -1)) + "[]".repeat(depth);
}
