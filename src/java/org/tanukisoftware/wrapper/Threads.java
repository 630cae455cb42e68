package org.tanukisoftware.wrapper;

/** Waiting, and telling which threads will never finish. */
final class Threads {
    private Threads() {}

    /** The bridge's waits end on their own conditions, so an interrupt only ends one round. */
    static void await(Object monitor, long millis) {
        try {
            monitor.wait(millis);
        } catch (InterruptedException e) {
            return;
        }
    }

    static void sleep(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            return;
        }
    }

    static void parkForEver() {
        while (true) {
            sleep(Long.MAX_VALUE);
        }
    }

    /** Whether a thread is within System.exit or WrapperManager.stop, and so will not come back. */
    static boolean isLeaving(Thread thread) {
        for (StackTraceElement frame : thread.getStackTrace()) {
            String method = frame.getMethodName();
            if (method.equals("exit") && frame.getClassName().equals("java.lang.Shutdown")
                    || method.equals("parkForEver") && frame.getClassName().equals(Threads.class.getName())) {
                return true;
            }
        }
        return false;
    }

    static boolean areHooksRunning() {
        try {
            Runtime.getRuntime().removeShutdownHook(new Thread("probe"));
            return false;
        } catch (IllegalStateException e) {
            return true;
        }
    }

    /** The other threads that keep the JVM alive and may yet end. */
    static int countBusy() {
        ThreadGroup root = Thread.currentThread().getThreadGroup();
        while (root.getParent() != null) {
            root = root.getParent();
        }
        Thread[] all = new Thread[2 * root.activeCount() + 16];
        int busy = 0;
        for (int i = root.enumerate(all) - 1; i >= 0; i--) {
            Thread thread = all[i];
            boolean ours = thread == Thread.currentThread() || thread.getName().equals("Wrapper-Shutdown-Hook");
            if (!ours && !thread.isDaemon() && !isLeaving(thread)) {
                busy++;
            }
        }
        return busy;
    }

    static void report(String heading, Throwable error) {
        System.out.print(heading);
        error.printStackTrace(System.out);
    }
}
