package org.tanukisoftware.wrapper;

import java.lang.reflect.Method;

/**
 * Starts the listener, and takes the requests to stop it. {@link Stopping} carries out the first.
 */
final class Lifecycle implements Runnable {
    private static final int STARTER = 0;
    private static final int HOOK = 1;
    private static final int PREPARER = 2;
    private static final String JAVA_18_CLASS_VERSION = "62.0";
    /** How often a wait looks whether the thread that it waits for has called System.exit. */
    static final long GLANCE_MS = 20;

    static volatile WrapperListener listener;
    static volatile boolean hasEventListeners;
    static volatile boolean stopping;
    static volatile boolean hookTriggered;
    /** The wait of a built-in launcher, which a stop cuts short. */
    static volatile MainRunner startWait;

    static volatile Thread stopper;
    static volatile Thread hook;
    static volatile boolean hasSignals;
    static volatile boolean askedByInit = true;
    /** A TERM to the JVM itself has begun its exit. */
    static volatile boolean terminated;
    static volatile boolean metShortage;
    static volatile boolean abandoned;
    static volatile int exitCode;

    /** Guards the fields below it, and is notified when one changes. */
    static final Object LOCK = new Object();
    static Thread starter;
    static boolean started;
    static boolean stopped;
    static boolean hasLocks;
    private static String[] arguments;

    private final int job;

    private Lifecycle(int job) {
        this.job = job;
    }

    @Override
    public void run() {
        if (job == STARTER) {
            runStart();
        } else if (job == HOOK) {
            Stopping.runHook();
        } else {
            prepare();
        }
    }

    private static Thread thread(int job, String name) {
        return Threads.create(new Lifecycle(job), name, false);
    }

    /** The application's arguments, with those that wrapper.app.parameter.backend kept off the command line. */
    static String[] allArguments(String[] args) {
        Backend.connectSoon();
        if (!Backend.CONTROLLED || !Backend.isSet("wrapper.app.parameter.backend")) {
            return args;
        }
        if (!Backend.connect()) {
            stopAndWait(0);
        }
        return Orders.withHiddenArguments(args);
    }

    /** Takes over the signals and the exit, and waits for the init's word. Returns whether to start. */
    private static boolean begin() {
        if (System.getSecurityManager() == null) {
            prepare();
        } else {
            Privileged.run(new Lifecycle(PREPARER));
        }
        if (Backend.CONTROLLED && !Backend.connect()) {
            beginStop(0);
            return false;
        }
        String check = Backend.property("wrapper.init.tmpdir");
        if (check != null && !TemporaryFolder.check(check.equals("required"))) {
            requestStop(1);
            return false;
        }
        return true;
    }

    private static void prepare() {
        if (hook == null && !Backend.isSet("wrapper.disable_shutdown_hook")) {
            hook = thread(HOOK, "Wrapper-Shutdown-Hook");
            Runtime.getRuntime().addShutdownHook(hook);
        }
        try {
            Signals.install("TERM");
            if (listener != null) {
                Signals.install("INT");
                Signals.install("HUP");
            }
            hasSignals = true;
        } catch (LinkageError e) {
            // A runtime without jdk.unsupported: a signal then runs the shutdown hook.
        }
        if (System.getProperty("com.sun.management.jmxremote") != null
                || System.getProperty("com.sun.management.jmxremote.port") != null
                || System.getProperty("org.tanukisoftware.wrapper.WrapperManager.mbean") != null) {
            MBeans.atStart();
        }
    }

    /** Supervises an application that has no listener. Returns false if this JVM is not the init's. */
    static boolean attach() {
        if (Backend.optional && !Backend.connect() && Backend.wasRefused()) {
            return false;
        }
        if (!begin()) {
            awaitExit();
        }
        return true;
    }

    static void start(WrapperListener application, String[] args) {
        synchronized (LOCK) {
            if (listener != null) {
                throw new IllegalStateException("WrapperManager has already been started with a WrapperListener.");
            }
            listener = application;
        }
        arguments = allArguments(args == null ? new String[0] : args);
        if (!begin()) {
            return;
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

    /** Calls a static main method, in the way that is quicker on this Java. */
    static void callMain(Method main, String[] args) throws ReflectiveOperationException {
        if (Backend.property("java.class.version").compareTo(JAVA_18_CLASS_VERSION) < 0) {
            main.invoke(null, (Object) args);
        } else {
            DirectCall.invoke(main, args);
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
        } else {
            reportStart();
        }
    }

    static void reportStart() {
        if (!stopping) {
            Backend.send(Backend.STARTED, 0);
            Stopping.load();
        }
    }

    /** Tells the init that the JVM means to exit, and begins the stop. */
    static void requestStop(int code) {
        connectFirst();
        synchronized (LOCK) {
            if (!stopping) {
                askedByInit = false;
                Backend.send(Backend.STOP, code);
                beginStop(code);
            }
        }
    }

    static void requestRestart() {
        connectFirst();
        synchronized (LOCK) {
            if (!stopping) {
                Backend.send(Backend.RESTART, 0);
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

    /** It does not fail: while the JVM is short of memory or threads, it tries again. */
    static void beginStop(int code) {
        synchronized (LOCK) {
            if (stopping) {
                return;
            }
            stopping = true;
            exitCode = code;
            while (stopper == null) {
                try {
                    Thread thread = Stopping.newThread();
                    thread.start();
                    stopper = thread;
                } catch (Throwable shortage) {
                    metShortage = true;
                    Threads.await(LOCK, GLANCE_MS);
                }
            }
        }
    }

    static void signalStopped(int code) {
        synchronized (LOCK) {
            if (!stopped) {
                stopped = true;
                Backend.send(Backend.STOPPED, terminated ? Backend.stoppedExitCode : code);
                LOCK.notifyAll();
            }
        }
    }

    static void lock() throws WrapperShuttingDownException {
        synchronized (LOCK) {
            ShutdownLocks.acquire(stopping);
            hasLocks = true;
        }
    }

    static void unlock() {
        synchronized (LOCK) {
            ShutdownLocks.release();
            LOCK.notifyAll();
        }
    }
}
