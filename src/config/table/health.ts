// The properties that tell others how the application is doing.

import { probeUrl } from "../values/probe_url.ts";
import {
  actions,
  address,
  boolean,
  byteSize,
  integer,
  path,
  percent,
  seconds,
  text,
} from "../values/value_types.ts";
import { OPTIONS, WATCHED } from "./forms.ts";
import type { Sections } from "./row.ts";

const port = integer(0, 65535);
const period = seconds(0.01);

export const HEALTH_SECTIONS = {
  "Health": {
    "wrapper.init.ready.trigger": {
      type: text,
      doc: "Text that must appear in the output before the JVM is ready.",
    },
    "wrapper.init.http.port": {
      type: port,
      default: "0",
      doc: "Serves `/livez`, `/readyz` and `/metrics`; 0 is off.",
    },
    "wrapper.init.http.address": {
      type: address,
      doc: "The address on which it listens; by default all, IPv4 and IPv6.",
    },
    "wrapper.init.probe.<n>.url": {
      type: probeUrl,
      doc: "Must answer with a status from 200 to 399, or for `tcp://` accept a connection.",
    },
    "wrapper.init.probe.<n>.command.argv.<n>": {
      type: text,
      isList: true,
      doc: "In place of a URL: a program, and its arguments, that must exit with 0.",
    },
    "wrapper.init.probe.<n>.interval": {
      type: period,
      default: "10",
      doc: "The time from the end of one try to the next.",
    },
    "wrapper.init.probe.<n>.timeout": {
      type: period,
      default: "5",
      doc: "A try that takes longer has failed.",
    },
    "wrapper.init.probe.<n>.threshold": {
      type: integer(1, 1_000_000),
      default: "3",
      doc: "The probe fails after this many failed tries in a row.",
    },
    "wrapper.init.probe.<n>.action": {
      type: actions,
      default: "NONE",
      doc: "What a failed probe does, besides making the application not ready.",
    },
    "wrapper.init.gc_spiral.timeout": {
      forms: WATCHED,
      type: seconds(),
      default: "30",
      doc: "The debt of GC pauses that makes a spiral; 0 is off. " +
        "Without `--watch`, the guard is off until this or the action is set.",
    },
    "wrapper.init.gc_spiral.action": {
      forms: WATCHED,
      type: actions,
      default: "RESTART",
      doc: "What follows a GC spiral, besides making the application not ready.",
    },
    "wrapper.memory_output": {
      type: boolean,
      default: "FALSE",
      doc: "Logs the memory use of the init and the JVM.",
    },
    "wrapper.memory_output.interval": { type: period, default: "1", doc: "How often." },
    "wrapper.cpu_output": {
      type: boolean,
      default: "FALSE",
      doc: "Logs the CPU time of the init and the JVM.",
    },
    "wrapper.cpu_output.interval": { type: period, default: "1", doc: "How often." },
  },
  "Incident reports": {
    "wrapper.init.incident.dir": {
      type: path,
      doc: "Each crash, hang, deadlock, OOM and failed stop leaves a report in this folder.",
    },
    "wrapper.init.incident.max_count": {
      type: integer(1, 10_000),
      default: "10",
      doc: "Beyond this many reports, the oldest are removed.",
    },
    "wrapper.init.incident.max_size": {
      type: byteSize,
      default: "4g",
      doc: "The same for their total size; 0 is no limit.",
    },
    "wrapper.init.incident.heap_dump": {
      forms: OPTIONS,
      type: boolean,
      default: "TRUE",
      doc: "Has the JVM dump its heap at its first OutOfMemoryError.",
    },
    "wrapper.init.incident.heap_dump.gzip": {
      forms: WATCHED,
      type: boolean,
      default: "FALSE",
      doc: "Has Java 17 and later gzip that dump, as heap.hprof.gz.",
    },
    "wrapper.init.incident.memory_warning": {
      type: percent,
      default: "90",
      doc: "Warns when the container uses this share of its memory limit; 0 is off.",
    },
  },
} as const satisfies Sections;
