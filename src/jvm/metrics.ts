// The JVM's figures, as Metrics.java sends them: rows of a kind, a name and numbers, between tabs.

/** Bytes and counts. -1 stands for what the JVM does not know. */
export interface JvmMetrics {
  heapUsed: number;
  heapCommitted: number;
  heapMax: number;
  nonHeapUsed: number;
  nonHeapCommitted: number;
  threads: number;
  daemonThreads: number;
  peakThreads: number;
  collectors: { name: string; count: number; seconds: number }[];
}

export function decodeMetrics(text: string): JvmMetrics {
  const rows = text.split("\n").map((row) => row.split("\t"));
  const numberIn = (row: string[] | undefined, index: number) => {
    const value = Number(row?.[2 + index]);
    return Number.isFinite(value) ? value : -1;
  };
  const [heap, nonHeap, threads] = ["heap", "nonheap", "threads"].map((kind) =>
    rows.find((row) => row[0] === kind)
  );
  return {
    heapUsed: numberIn(heap, 0),
    heapCommitted: numberIn(heap, 1),
    heapMax: numberIn(heap, 2),
    nonHeapUsed: numberIn(nonHeap, 0),
    nonHeapCommitted: numberIn(nonHeap, 1),
    threads: numberIn(threads, 0),
    daemonThreads: numberIn(threads, 1),
    peakThreads: numberIn(threads, 2),
    collectors: rows.filter((row) => row[0] === "collector").map((row) => ({
      name: row[1],
      count: numberIn(row, 0),
      seconds: Math.max(0, numberIn(row, 1)) / 1000,
    })),
  };
}
