package org.tanukisoftware.wrapper;

/**
 * Stops the listener and exits. The stop always runs on a thread of its own, so that the shutdown
 * hook can go on if the listener calls System.exit, which never returns.
 */
final class Stopping implements Runnable {
    /** A stop does not wait for a slow start, but one that is about to return should get its stop call. */
    private static final long START_GRACE_NANOS = 500_000_000L;

    private static final long ANSWER_NANOS = 5_000_000_000L;

    private boolean listenerStopped;

    private Stopping() {}

    /** Loads the stop's classes ahead of time, since a JVM that has to stop may be short of memory. */
    static void load() {
        Shortage.awaitMemory(0);
    }

    static Thread newThread() {
        return Threads.create(new Stopping(), "WrapperListener_stop_runner", false);
    }

    @Override
    public void run() {
        while (true) {
            try {
                stopAndExit();
                return;
            } catch (VirtualMachineError shortage) {
                Lifecycle.metShortage = true;
                Threads.pause();
            }
        }
    }

    /** A shortage can end it anywhere, and it is then run again. The listener is called only once. */
    private void stopAndExit() {
        Shortage.awaitMemory(Shortage.SPARE_BYTES);
        if (!listenerStopped) {
            stopListener();
        }
        boolean isAttached = Lifecycle.listener == null && Lifecycle.hasSignals;
        if (isAttached && Lifecycle.askedByInit && !Lifecycle.hookTriggered && Signals.passTermToApplication()) {
            return;
        }
        if (Lifecycle.askedByInit && Lifecycle.exitCode == 0 && !Lifecycle.abandoned && !Lifecycle.hookTriggered) {
            Lifecycle.exitCode = Backend.stoppedExitCode;
        }
        finish();
        if (!Lifecycle.hookTriggered) {
            // The reader's thread and the hook's are left to the application's hooks.
            Backend.stopReading();
            Shortage.awaitThreads(Lifecycle.metShortage);
            retireHook();
            System.exit(Lifecycle.abandoned && Lifecycle.exitCode == 0 ? 1 : Lifecycle.exitCode);
        }
    }

    private void stopListener() {
        if (Lifecycle.abandoned) {
            System.out.println("WrapperManager Error: The backend was closed unexpectedly.  Shutting down.");
        }
        MainRunner wait = Lifecycle.startWait;
        if (wait != null) {
            wait.wake();
        }
        boolean isDue = awaitStart() || Backend.isSet("wrapper.listener.force_stop");
        listenerStopped = true;
        try {
            if (isDue && Lifecycle.listener != null) {
                Lifecycle.exitCode = Lifecycle.listener.stop(Lifecycle.exitCode);
            }
        } catch (Throwable e) {
            Threads.report("WrapperManager Error: Error in WrapperListener.stop callback.  ", e);
        }
    }

    /** Returns whether the listener's start has succeeded. */
    private static boolean awaitStart() {
        synchronized (Lifecycle.LOCK) {
            long end = System.nanoTime() + START_GRACE_NANOS;
            while (Lifecycle.starter != null && System.nanoTime() < end) {
                Threads.await(Lifecycle.LOCK, Lifecycle.GLANCE_MS);
                if (Lifecycle.starter != null && Threads.isLeaving(Lifecycle.starter)) {
                    break;
                }
            }
            return Lifecycle.started;
        }
    }

    private static void retireHook() {
        try {
            if (Lifecycle.hook != null) {
                Runtime.getRuntime().removeShutdownHook(Lifecycle.hook);
                Lifecycle.hookTriggered = true;
            }
        } catch (IllegalStateException | SecurityException e) {
            // The hook then runs, and finds the stop done.
        }
    }

    /** The JVM is exiting by itself, and is held until the stop is over. */
    static void runHook() {
        Lifecycle.hookTriggered = true;
        Lifecycle.requestStop(0);
        synchronized (Lifecycle.LOCK) {
            while (!Lifecycle.stopped && (Lifecycle.stopper == null || Lifecycle.stopper.isAlive())) {
                Threads.await(Lifecycle.LOCK, Lifecycle.GLANCE_MS);
                if (!Lifecycle.stopped && Lifecycle.stopper != null && Threads.isLeaving(Lifecycle.stopper)) {
                    break;
                }
            }
        }
        if (Lifecycle.askedByInit && Lifecycle.exitCode == 0 && !Lifecycle.terminated) {
            reportOwnExit();
        }
        finish();
        Backend.stopReading();
    }

    /**
     * The application answers a stop with an exit of its own, whose code cannot be changed. The init
     * then ends the script above this JVM, and takes back the code to say that it has.
     */
    private static void reportOwnExit() {
        if (Backend.stoppedExitCode == 0 || !Backend.send(Backend.STOPPED_EXIT_CODE, 0)) {
            return;
        }
        long end = System.nanoTime() + ANSWER_NANOS;
        while (Backend.stoppedExitCode != 0 && System.nanoTime() < end) {
            Threads.sleep(Lifecycle.GLANCE_MS);
        }
    }

    /** Shutdown locks hold up the exit, not the listener's stop. */
    private static void finish() {
        synchronized (Lifecycle.LOCK) {
            while (Lifecycle.hasLocks && ShutdownLocks.areHeld()) {
                Threads.await(Lifecycle.LOCK, Lifecycle.GLANCE_MS);
            }
            Lifecycle.signalStopped(Lifecycle.exitCode);
        }
    }
}
