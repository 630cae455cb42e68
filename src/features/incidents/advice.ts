// What to do about an incident, judged from its evidence.

import { inMegabytes } from "../../config/values/units.ts";
import { hasMetLimit } from "../../os/process/cgroup.ts";
import {
  isHeapError,
  isHeapFull,
  type MemoryFacts,
  type Share,
  share,
  type Summary,
} from "./summary.ts";

/** Below this share of the limit, a smaller heap would free too little to matter. */
const LARGE_SHARE = 0.4;
/** A heap that may grow past this share leaves the rest of the JVM too little. */
const CROWDING_SHARE = 0.7;

/** By the words of an OutOfMemoryError that is not about the heap. */
const OTHER_ERRORS: [RegExp, string][] = [
  [
    /Metaspace|class space/,
    "Class data ran out, not the heap. Raise -XX:MaxMetaspaceSize, or look for class loaders that leak.",
  ],
  [
    /[Dd]irect buffer/,
    "Direct buffers ran out, not the heap. Raise -XX:MaxDirectMemorySize, or look for buffers that leak.",
  ],
  [
    /native thread/,
    "No thread could be started, which is not for lack of heap. Look for threads that leak, or raise the container's limit on pids.",
  ],
  [/array size/, "The code asked for an array that no heap can hold. Its stack is in output.log."],
];

/** For a container that is at its limit, or near it. */
export function limitAdvice(
  { memory, heap, xmxBytes, jvmBytes, nativeMemory }: MemoryFacts,
): string {
  const limit = memory?.limitBytes;
  if (!limit || !jvmBytes && !heap) return "Raise the limit, or find out what grows.";
  const others = jvmBytes ? memory.usedBytes - jvmBytes : 0;
  if (others >= LARGE_SHARE * limit) {
    return `${
      inMegabytes(others)
    } is used outside the JVM. Look at the container's other processes ` +
      "and its files in a tmpfs, or raise the limit.";
  }
  const most = heap?.residentBytes ?? xmxBytes ?? Infinity;
  const taken = share(Math.max(limit / 100, Math.min(most, limit)), limit);
  if (most >= LARGE_SHARE * limit) {
    if (!heap) {
      return `The heap's share is not known${
        xmxBytes ? `, but -Xmx allows it ${inMegabytes(xmxBytes)}` : ""
      }. ` +
        "Raise the limit, or try wrapper.java.maxmemory=AUTO in place of -Xmx.";
    }
    return `The heap has about ${taken} of the limit, and the rest of the JVM needs more than ` +
      "that leaves. Raise the limit, or lower the heap" +
      (heap.maxBytes > CROWDING_SHARE * limit
        ? ", as wrapper.java.maxmemory=AUTO does in place of -Xmx."
        : ". If the rest keeps growing, native memory leaks.");
  }
  return `The heap has ${
    heap ? "only about" : "at most"
  } ${taken} of the limit, so the memory went elsewhere: to direct ` +
    "buffers, threads, class data or a native library. Raise the limit if the use levels off." +
    nativeAdvice(nativeMemory, jvmBytes ?? 0);
}

function nativeAdvice(tracked: Share[], jvmBytes: number): string {
  if (tracked.length === 0) return " -XX:NativeMemoryTracking=summary shows which it is.";
  const { name, bytes } = tracked.find(({ name }) => name !== "Java Heap") ?? tracked[0];
  if (bytes < 0.2 * jvmBytes) return " The JVM tracks no large part, which points to a library.";
  const kind = name === "Other" ? "Other, which is mostly direct buffers" : name;
  return ` The largest part that the JVM tracks is ${kind}.`;
}

function heapAdvice({ memory, heap, largestClasses }: Summary): string {
  const limit = memory?.limitBytes;
  const remedy = !limit || !heap
    ? "raise the heap"
    : heap.maxBytes < LARGE_SHARE * limit
    ? `raise the heap, which has ${share(heap.maxBytes, limit)} of the limit, as ` +
      "wrapper.java.maxmemory=AUTO does in place of -Xmx"
    : "raise the limit and the heap together";
  return `The heap${heap ? ` of ${inMegabytes(heap.maxBytes)}` : ""} ran out. Look for a leak in ` +
    `${largestClasses.length > 0 ? "the classes below, or in " : ""}a heap dump. ` +
    `If the data is needed, ${remedy}.`;
}

function crashAdvice({ crash, signal, memory }: Summary): string {
  if (signal === "SIGKILL") {
    return "The init did not send that signal. " +
      (memory
        ? "Nor was it for lack of memory, by the cgroup's count. Find out which process did."
        : "With no cgroup to read, a kill for lack of memory cannot be ruled out.");
  }
  if (crash ? crash.error.includes("sent by kill") : /TERM|INT|HUP|USR/.test(`${signal}`)) {
    return "Another process sent that signal, directly or through the init. Find out which.";
  }
  if (!crash) return "Read the last output, and output.log for more.";
  if (crash.error.includes("insufficient memory")) {
    return "The system refused the JVM memory. Check the ulimits and the machine's free memory.";
  }
  return crash.frame?.startsWith("C ")
    ? "The crash is in native code. Update or remove the library that the frames name."
    : "The crash is in the JVM, or in code that uses Unsafe or JNI. Try the newest update of this Java.";
}

/** `isAtLimit` says that the container's memory limit ended the run, or probably did. */
export function adviceFor(summary: Summary, isAtLimit: boolean): string[] {
  const failures = [summary, ...summary.followedBy];
  const has = (kind: string) => failures.some((failure) => failure.kind === kind);
  const words = `${failures.map(({ cause }) => cause).join(" ")} ${summary.crash?.error}`;
  const errors = /OutOfMemory/.test(words) ? OTHER_ERRORS.filter(([is]) => is.test(words)) : [];
  const isOutOfHeap = isHeapError(words) || has("gc_spiral") ||
    has("hang") && isHeapFull(summary.heap);
  const isDeadlocked = has("deadlock") || summary.deadlockedThreads.length > 0;
  const hasThreads = summary.files.includes("threads.txt");
  return [
    summary.oomKilled && !hasMetLimit(summary.memory) &&
    "The container did not reach a limit of its own. Give the machine or the pod more memory.",
    isAtLimit && limitAdvice(summary),
    isOutOfHeap && heapAdvice(summary),
    ...errors.map(([, advice]) => advice),
    summary.kind === "oom" && summary.exitCode === null &&
    "The JVM runs on, perhaps without a thread that it needs. Restart it, and add " +
      "-XX:+ExitOnOutOfMemoryError so that it ends by itself next time.",
    isDeadlocked && "A restart frees the threads. The fix is to take their locks in one order.",
    has("hang") && !isOutOfHeap && !isDeadlocked &&
    (hasThreads
      ? "See in threads.txt what the JVM waits for. If it was only slow, raise the timeout."
      : "The whole JVM stood still. The note on threads.txt, below, says what was seen."),
    has("failed_stop") &&
    "Find the shutdown hook or the thread that did not end. If it needs more time, raise the timeout.",
    has("probe") && "Check what the probe asks for, and what that depends on.",
    has("crash") && !isOutOfHeap && errors.length === 0 && crashAdvice(summary),
  ].filter((advice) => advice !== false);
}
