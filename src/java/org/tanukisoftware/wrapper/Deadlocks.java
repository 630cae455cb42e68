package org.tanukisoftware.wrapper;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;

/** wrapper.check.deadlock. Only this class, and only when asked, loads the management API. */
final class Deadlocks {
    private static long[] reported;
    private static boolean unavailable;

    private Deadlocks() {}

    /** The report goes through the init, since System.out may be one of the locks. */
    static void check(String output) {
        try {
            if (!unavailable) {
                find(output);
            }
        } catch (LinkageError e) {
            unavailable = true;
            WrapperManager.log(WrapperManager.WRAPPER_LOG_LEVEL_WARN,
                    "wrapper.check.deadlock needs the java.management module, which this runtime lacks.");
        }
    }

    private static void find(String output) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long[] ids = threads.findDeadlockedThreads();
        if (ids == null || Arrays.equals(ids, reported)) {
            return;
        }
        reported = ids;
        if (!output.equals("NONE")) {
            StringBuilder report = new StringBuilder("Found " + ids.length + " deadlocked threads:");
            for (ThreadInfo thread : threads.getThreadInfo(ids, output.equals("FULL") ? Integer.MAX_VALUE : 0)) {
                report.append("\n\"").append(thread.getThreadName()).append("\" waits for ")
                        .append(thread.getLockName()).append(", held by \"")
                        .append(thread.getLockOwnerName()).append('"');
                for (StackTraceElement frame : thread.getStackTrace()) {
                    report.append("\n\tat ").append(frame);
                }
            }
            WrapperManager.log(WrapperManager.WRAPPER_LOG_LEVEL_ERROR, report.toString());
        }
        Backend.send(Backend.DEADLOCK, "");
    }
}
