package org.tanukisoftware.wrapper;

import sun.misc.Signal;
import sun.misc.SignalHandler;

/** Turns the signals that the JVM itself gets into control events. */
final class Signals implements SignalHandler {
    private static final Signals HANDLER = new Signals();
    private static final int HUP = 1;
    private static final int INT = 2;

    private Signals() {}

    static void install(String name) {
        try {
            Signal.handle(new Signal(name), HANDLER);
        } catch (IllegalArgumentException e) {
            // -Xrs keeps it from us.
        }
    }

    /** An application that handles TERM itself expects to be stopped that way. Returns whether it does. */
    static boolean passTermToApplication() {
        Signal term = new Signal("TERM");
        SignalHandler present;
        try {
            present = Signal.handle(term, HANDLER);
            Signal.handle(term, present);
        } catch (IllegalArgumentException e) {
            return false;
        }
        if (present == HANDLER || present == SignalHandler.SIG_DFL || present == SignalHandler.SIG_IGN) {
            return false;
        }
        // The JVM drops a signal if it cannot start a thread for the handler.
        Shortage.awaitThreads(false);
        Signal.raise(term);
        return true;
    }

    @Override
    public void handle(Signal signal) {
        int event = signal.getNumber() == HUP ? WrapperManager.WRAPPER_CTRL_HUP_EVENT
                : signal.getNumber() == INT ? WrapperManager.WRAPPER_CTRL_C_EVENT
                : WrapperManager.WRAPPER_CTRL_TERM_EVENT;
        boolean ignored = Backend.isSet("wrapper.ignore_signals");
        if (Lifecycle.listener == null) {
            // The application's own handler may have handed over to this one, during a stop.
            if (!ignored || Lifecycle.stopping) {
                Lifecycle.terminated = true;
                System.exit(Backend.stoppedExitCode);
            }
        } else if (!(Lifecycle.hasEventListeners ? Events.fireControl(event, ignored) : ignored)) {
            Lifecycle.listener.controlEvent(event);
        }
    }
}
