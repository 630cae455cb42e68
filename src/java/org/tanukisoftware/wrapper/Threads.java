package org.tanukisoftware.wrapper;

/** Waiting, and telling which threads will never finish. */
final class Threads {
    private static final long PAUSE_MS = 20;
    private static final Object PAUSE = new Object();

    private Threads() {}

    static Thread create(Runnable body, String name, boolean daemon) {
        Thread thread = Privileged.thread(body, name, daemon);
        thread.setDaemon(daemon);
        return thread;
    }

    /**
     * The bridge's waits end on their own conditions, so an interrupt only ends one round. Returns
     * whether there was one.
     */
    static boolean await(Object monitor, long millis) {
        try {
            monitor.wait(millis);
            return false;
        } catch (InterruptedException e) {
            return true;
        }
    }

    /** A short wait before another try. Unlike Thread.sleep, it needs no memory on any JDK. */
    static void pause() {
        synchronized (PAUSE) {
            await(PAUSE, PAUSE_MS);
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
        try {
            return hasLeavingFrame(thread);
        } catch (OutOfMemoryError e) {
            // Its callers wait, and ask again.
            return false;
        }
    }

    private static boolean hasLeavingFrame(Thread thread) {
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
        } catch (SecurityException e) {
            return Lifecycle.hookTriggered;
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
