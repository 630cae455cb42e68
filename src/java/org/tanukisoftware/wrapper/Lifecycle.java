package org.tanukisoftware.wrapper;

import java.util.IdentityHashMap;
import java.util.Map;

/**
 * Starts the listener, and stops it once. The stop always runs on a thread of its own, so that the
 * shutdown hook can go on if the listener calls System.exit, which never returns.
 */
final class Lifecycle implements Runnable {
    private static final int STARTER = 0;
    private static final int STOPPER = 1;
    private static final int HOOK = 2;
    /** How often a wait looks whether the thread that it waits for has called System.exit. */
    private static final long GLANCE_MS = 20;
    /** A stop does not wait for a slow start, but one that is about to return should get its stop call. */
    private static final long START_GRACE_NANOS = 500_000_000L;

    static volatile WrapperListener listener;
    static volatile boolean hasEventListeners;
    static volatile boolean stopping;
    static volatile boolean hookTriggered;
    /** The wait of a built-in launcher, which a stop cuts short. */
    static volatile MainRunner startWait;

    private static final Object LOCK = new Object();
    /** Who holds shutdown locks, and how many. */
    private static final Map<Thread, Integer> HOLDERS = new IdentityHashMap<Thread, Integer>();
    private static String[] arguments;
    private static Thread starter;
    private static Thread stopper;
    private static boolean started;
    private static boolean stopped;
    private static boolean abandoned;
    private static int exitCode;

    private final int job;

    private Lifecycle(int job) {
        this.job = job;
    }

    @Override
    public void run() {
        if (job == STARTER) {
            runStart();
        } else if (job == STOPPER) {
            runStop();
        } else {
            runHook();
        }
    }

    private static Thread thread(int job, String name) {
        Thread thread = new Thread(new Lifecycle(job), name);
        thread.setDaemon(false);
        return thread;
    }

    static void start(WrapperListener application, String[] args) {
        synchronized (LOCK) {
            if (listener != null) {
                throw new IllegalStateException("WrapperManager has already been started with a WrapperListener.");
            }
            listener = application;
        }
        arguments = Backend.withHiddenArguments(args == null ? new String[0] : args);
        if (!Boolean.getBoolean("wrapper.disable_shutdown_hook")) {
            Runtime.getRuntime().addShutdownHook(thread(HOOK, "Wrapper-Shutdown-Hook"));
        }
        try {
            Signals.install();
        } catch (LinkageError e) {
            // A runtime without jdk.unsupported: a signal then runs the shutdown hook.
        }
        if (Backend.CONTROLLED && !Backend.connect()) {
            beginStop(0);
            return;
        }
        if (Boolean.getBoolean("org.tanukisoftware.wrapper.WrapperManager.mbean")) {
            MBeans.register();
        }
        Thread runner = Backend.CONTROLLED ? thread(STARTER, "WrapperListener_start_runner") : Thread.currentThread();
        synchronized (LOCK) {
            if (stopping) {
                return;
            }
            starter = runner;
        }
        if (Backend.CONTROLLED) {
            runner.start();
        } else {
            runStart();
        }
    }

    private static void runStart() {
        Integer failure;
        try {
            failure = listener.start(arguments);
        } catch (Throwable e) {
            Threads.report("WrapperManager Error: Error in WrapperListener.start callback.  ", e);
            failure = 1;
        }
        synchronized (LOCK) {
            started = failure == null;
            starter = null;
            LOCK.notifyAll();
        }
        if (failure != null) {
            requestStop(failure);
        } else if (!stopping) {
            Backend.send(Backend.STARTED, "");
        }
    }

    /** Tells the init that the JVM means to exit, and begins the stop. */
    static void requestStop(int code) {
        connectFirst();
        synchronized (LOCK) {
            if (!stopping) {
                Backend.send(Backend.STOP, code);
                beginStop(code);
            }
        }
    }

    static void requestRestart() {
        connectFirst();
        synchronized (LOCK) {
            if (!stopping) {
                Backend.send(Backend.RESTART, "restart");
                beginStop(0);
            }
        }
    }

    /** Before the start, the JVM has yet to connect; without that, its exit would look like a crash. */
    static void connectFirst() {
        if (Backend.CONTROLLED) {
            Backend.connect();
        }
    }

    static void stopAndWait(int code) {
        requestStop(code);
        awaitExit();
    }

    /** Returns only where staying would hang the JVM: within the stop itself, or in a hook. */
    static void awaitExit() {
        if (Thread.currentThread() != stopper && !Threads.areHooksRunning()) {
            Threads.parkForEver();
        }
    }

    /** The init is gone, or has dropped the connection. */
    static void orphaned() {
        synchronized (LOCK) {
            if (stopping) {
                return;
            }
            abandoned = true;
            beginStop(0);
        }
    }

    static void beginStop(int code) {
        synchronized (LOCK) {
            if (stopping) {
                return;
            }
            stopping = true;
            exitCode = code;
            stopper = thread(STOPPER, "WrapperListener_stop_runner");
            stopper.start();
        }
    }

    private static void runStop() {
        if (abandoned) {
            System.out.println("WrapperManager Error: The backend was closed unexpectedly.  Shutting down.");
        }
        MainRunner wait = startWait;
        if (wait != null) {
            wait.wake();
        }
        int code;
        boolean callListener;
        synchronized (LOCK) {
            long end = System.nanoTime() + START_GRACE_NANOS;
            while (starter != null && System.nanoTime() < end && !Threads.isLeaving(starter)) {
                Threads.await(LOCK, GLANCE_MS);
            }
            code = exitCode;
            callListener = listener != null && (started || Boolean.getBoolean("wrapper.listener.force_stop"));
        }
        try {
            code = callListener ? listener.stop(code) : code;
        } catch (Throwable e) {
            Threads.report("WrapperManager Error: Error in WrapperListener.stop callback.  ", e);
        }
        finish(code);
        if (!hookTriggered) {
            System.exit(abandoned && code == 0 ? 1 : code);
        }
    }

    private static void runHook() {
        hookTriggered = true;
        requestStop(0);
        synchronized (LOCK) {
            while (!stopped && stopper.isAlive()) {
                Threads.await(LOCK, GLANCE_MS);
                if (!stopped && Threads.isLeaving(stopper)) {
                    break;
                }
            }
        }
        finish(exitCode);
        Backend.stopReading();
    }

    /** Shutdown locks hold up the exit, not the listener's stop. */
    private static void finish(int code) {
        synchronized (LOCK) {
            while (isLocked()) {
                Threads.await(LOCK, GLANCE_MS);
            }
            signalStopped(code);
        }
    }

    static void signalStopped(int code) {
        synchronized (LOCK) {
            if (!stopped) {
                stopped = true;
                Backend.send(Backend.STOPPED, code);
                LOCK.notifyAll();
            }
        }
    }

    /** Whether a thread that can still release its lock holds one. */
    private static boolean isLocked() {
        if (HOLDERS.isEmpty()) {
            return false;
        }
        for (Thread holder : HOLDERS.keySet()) {
            if (holder.isAlive() && !Threads.isLeaving(holder)) {
                Backend.send(Backend.STOP_PENDING, 5000);
                return true;
            }
        }
        return false;
    }

    static void lock() throws WrapperShuttingDownException {
        synchronized (LOCK) {
            if (stopping) {
                throw new WrapperShuttingDownException();
            }
            HOLDERS.put(Thread.currentThread(), HOLDERS.getOrDefault(Thread.currentThread(), 0) + 1);
        }
    }

    static void unlock() {
        synchronized (LOCK) {
            Integer count = HOLDERS.remove(Thread.currentThread());
            if (count == null) {
                throw new IllegalStateException("requestShutdownLock was not called from this thread.");
            } else if (count > 1) {
                HOLDERS.put(Thread.currentThread(), count - 1);
            }
            LOCK.notifyAll();
        }
    }
}
