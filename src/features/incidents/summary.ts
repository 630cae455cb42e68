// What a report says about its incident: the fields of summary.json.

import type { GroupMemory } from "../../os/process/cgroup.ts";
import { VERSION } from "../../version.ts";

export interface Failure {
  /** docs/incidents.md lists the kinds. */
  kind: string;
  /** ISO 8601, in UTC. */
  time: string;
  cause: string;
}

export interface Heap {
  usedBytes: number;
  committedBytes: number;
  maxBytes: number;
  /** An estimate of what it has touched. Only that counts against the container's limit. */
  residentBytes: number;
}

export interface MemorySample {
  /** Milliseconds since 1970. */
  timeMs: number;
  /** The container's, or the process's where there is no cgroup. */
  usedBytes: number;
  /** The heap's `residentBytes`; 0 if unknown. */
  heapBytes: number;
}

/** A class in the heap, or a kind of native memory. */
export interface Share {
  name: string;
  bytes: number;
}

/** Memory as it was before the failure. */
export interface MemoryFacts {
  memory: GroupMemory | null;
  /** What the JVM's process held, without mapped files. */
  jvmBytes: number | null;
  heap: Heap | null;
  /** It bounds the heap of a JVM that gives no figures. */
  xmxBytes: number | null;
  memoryHistory: MemorySample[];
  nativeMemory: Share[];
}

/** One launch. */
export interface RunFacts {
  name: string;
  host: string;
  jvmId: number | null;
  jvmPid: number | null;
  jvmUptimeSeconds: number | null;
  command: string[];
  java: string | null;
}

/** From the head of a crash log. */
export interface Crash {
  /** Null if the JVM gave up by itself. */
  signal: string | null;
  error: string;
  frame: string | null;
  /** The innermost Java method of the thread that crashed. */
  javaFrame: string | null;
}

interface DeadlockedThread {
  name: string;
  lock: string;
  holder: string;
  frame: string | null;
}

/** Fields may be added, but none changes its meaning. */
export interface Summary extends Failure, RunFacts, MemoryFacts {
  /** The failures that followed from the first, such as a failed stop after a deadlock. */
  followedBy: Failure[];
  version: string;
  /** Null if the JVM was still running when the report was written, or if nobody saw it end. */
  exitCode: number | null;
  signal: string | null;
  /** Whether the init saw the kernel kill the process for memory. */
  oomKilled: boolean;
  /** A guess at an end that nobody saw. */
  likelyCause: string | null;
  crash: Crash | null;
  deadlockedThreads: DeadlockedThread[];
  largestClasses: Share[];
  advice: string[];
  /** The other files of the report. */
  files: string[];
  /** What the report lacks, and why. */
  notes: string[];
}

export const NO_MEMORY: MemoryFacts = {
  memory: null,
  jvmBytes: null,
  heap: null,
  xmxBytes: null,
  memoryHistory: [],
  nativeMemory: [],
};

/** The first failure names the incident. All that `facts` leaves out is unknown. */
export function newSummary([first, ...followedBy]: Failure[], facts: Partial<Summary>): Summary {
  return {
    ...first,
    followedBy,
    version: VERSION,
    name: "",
    host: "",
    jvmId: null,
    jvmPid: null,
    jvmUptimeSeconds: null,
    exitCode: null,
    signal: null,
    oomKilled: false,
    likelyCause: null,
    advice: [],
    command: [],
    java: null,
    crash: null,
    deadlockedThreads: [],
    largestClasses: [],
    ...NO_MEMORY,
    files: [],
    notes: [],
    ...facts,
  };
}

export function share(part: number, whole: number): string {
  return `${Math.round(100 * part / whole)}%`;
}

export function isHeapFull(heap: Heap | null): boolean {
  return heap !== null && heap.maxBytes > 0 && heap.usedBytes >= 0.85 * heap.maxBytes;
}

/** Whether a failure's words say that the heap, and no other memory, ran out. */
export function isHeapError(cause: string): boolean {
  return /Java heap space|GC overhead limit|dumped its heap/.test(cause);
}
