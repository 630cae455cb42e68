package org.tanukisoftware.wrapper;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryUsage;
import java.lang.management.ThreadMXBean;

/** The JVM's figures, as the rows that src/jvm/metrics.ts reads: a kind, a name and numbers. */
final class Metrics {
    private final StringBuilder rows = new StringBuilder();

    private Metrics() {}

    /** The init asks no more until it has an answer, so one goes out even if memory is short. */
    static void send() {
        try {
            Backend.send(Backend.METRICS, gather());
        } catch (RuntimeException | Error e) {
            Backend.send(Backend.METRICS, 0);
        }
    }

    private static String gather() {
        try {
            return new Metrics().fromManagement();
        } catch (LinkageError | SecurityException e) {
            // A runtime without the java.management module still knows its heap.
            Runtime runtime = Runtime.getRuntime();
            long committed = runtime.totalMemory();
            Metrics metrics = new Metrics();
            metrics.add("heap", "", committed - runtime.freeMemory(), committed, runtime.maxMemory());
            return metrics.rows.toString();
        }
    }

    private String fromManagement() {
        add("heap", ManagementFactory.getMemoryMXBean().getHeapMemoryUsage());
        add("nonheap", ManagementFactory.getMemoryMXBean().getNonHeapMemoryUsage());
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            add("collector", collector.getName(), collector.getCollectionCount(), collector.getCollectionTime());
        }
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        add("threads", "", threads.getThreadCount(), threads.getDaemonThreadCount(), threads.getPeakThreadCount());
        return rows.toString();
    }

    private void add(String kind, MemoryUsage usage) {
        add(kind, "", usage.getUsed(), usage.getCommitted(), usage.getMax());
    }

    private void add(String kind, String name, long... numbers) {
        rows.append(kind).append('\t').append(name);
        for (long number : numbers) {
            rows.append('\t').append(number);
        }
        rows.append('\n');
    }
}
