// The /metrics page, in Prometheus's text format.

import type { Status } from "../../control/status.ts";
import type { JvmMetrics } from "../../jvm/metrics.ts";
import type { ProcessUsage } from "../../os/process/usage.ts";

type Value = number | boolean | null;

interface Sample {
  value: Value;
  labels?: Record<string, string | number>;
  /** Follows the family's name, as in a summary's `_count`. */
  suffix?: string;
}

function escaped(text: string): string {
  return text.toWellFormed().replaceAll("\\", "\\\\").replaceAll('"', '\\"').replaceAll(
    "\n",
    "\\n",
  );
}

/** A value that is null or negative is unknown, and is left out. */
function family(name: string, help: string, given: Value | Sample[]): string {
  const samples = (Array.isArray(given) ? given : [{ value: given }])
    .filter(({ value }) => value !== null && Number(value) >= 0);
  if (samples.length === 0) return "";
  const type = samples[0].suffix ? "summary" : name.endsWith("_total") ? "counter" : "gauge";
  const lines = samples.map(({ value, labels = {}, suffix = "" }) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(`${text}`)}"`);
    return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${Number(value)}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

function ofInit(status: Status, service: string): string[] {
  const own = (name: string, help: string, given: Value | Sample[]) =>
    family(`wrapper_init_${name}`, help, given);
  const perProbe = (field: "passing" | "failuresTotal") =>
    status.probes.map((probe) => ({ value: probe[field], labels: { probe: probe.number } }));
  const labels = { version: status.version, name: service };
  return [
    own("info", "The version, and wrapper.name.", [{ value: 1, labels }]),
    own("ready", "1 if the application is ready.", status.ready),
    own("jvm_up", "1 if the child is running.", status.jvmPid !== null),
    own("uptime_seconds", "The init's age.", status.uptimeSeconds),
    own("restarts_total", "Launches after the first.", status.restarts),
    own("failed_invocations", "Short runs in a row.", status.failedInvocations),
    own("last_exit_code", "How the last child ended.", status.lastExitCode),
    own("oom_kills_total", "Children that the kernel killed for memory.", status.oomKills),
    own("orphans_reaped_total", "Adopted processes reaped.", status.orphansReaped),
    own("output_bytes_total", "Output relayed.", status.outputBytes),
    own("lost_lines_total", "Lines that a failing destination did not get.", status.lostLines),
    own("output_stalled_seconds", "How long output has been stuck.", status.outputStalledSeconds),
    own("incidents_total", "Incident reports written.", status.incidents),
    own("probe_up", "1 if the probe passes.", perProbe("passing")),
    own("probe_failures_total", "The probe's failed tries.", perProbe("failuresTotal")),
  ];
}

function ofProcess(usage: ProcessUsage): string[] {
  const seconds = Math.round(100 * (usage.userSeconds + usage.systemSeconds)) / 100;
  return [
    family("process_cpu_seconds_total", "The child's user and system time.", seconds),
    family("process_resident_memory_bytes", "The child's resident memory.", usage.residentBytes),
    family("process_virtual_memory_bytes", "The child's address space.", usage.virtualBytes),
  ];
}

function ofJvm(jvm: JvmMetrics): string[] {
  const areas = (heap: number, nonHeap: number | null) => [
    { value: heap, labels: { area: "heap" } },
    { value: nonHeap, labels: { area: "nonheap" } },
  ];
  const collections = jvm.collectors.flatMap(({ name, count, seconds }) => [
    { value: count, labels: { gc: name }, suffix: "_count" },
    { value: seconds, labels: { gc: name }, suffix: "_sum" },
  ]);
  return [
    family("jvm_memory_used_bytes", "Memory in use.", areas(jvm.heapUsed, jvm.nonHeapUsed)),
    family(
      "jvm_memory_committed_bytes",
      "Memory taken from the system.",
      areas(jvm.heapCommitted, jvm.nonHeapCommitted),
    ),
    family("jvm_memory_max_bytes", "The most that may be taken.", areas(jvm.heapMax, null)),
    family("jvm_gc_collection_seconds", "Time spent in garbage collections.", collections),
    family("jvm_threads_current", "Live threads.", jvm.threads),
    family("jvm_threads_daemon", "Live daemon threads.", jvm.daemonThreads),
    family("jvm_threads_peak", "The most threads that were live at once.", jvm.peakThreads),
  ];
}

export function metricsPage(
  status: Status,
  service: string,
  usage: ProcessUsage | undefined,
  jvm: JvmMetrics | undefined,
): string {
  return [ofInit(status, service), usage ? ofProcess(usage) : [], jvm ? ofJvm(jvm) : []]
    .flat().join("");
}
