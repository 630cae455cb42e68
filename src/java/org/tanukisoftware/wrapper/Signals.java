package org.tanukisoftware.wrapper;

import sun.misc.Signal;
import sun.misc.SignalHandler;

/** Turns the signals that the JVM itself gets into control events. */
final class Signals implements SignalHandler {
    private Signals() {}

    static void install() {
        Signals handler = new Signals();
        for (String name : new String[] {"INT", "TERM", "HUP"}) {
            try {
                Signal.handle(new Signal(name), handler);
            } catch (IllegalArgumentException e) {
                // -Xrs keeps it from us.
            }
        }
    }

    @Override
    public void handle(Signal signal) {
        int event = signal.getNumber() == 1 ? WrapperManager.WRAPPER_CTRL_HUP_EVENT
                : signal.getNumber() == 2 ? WrapperManager.WRAPPER_CTRL_C_EVENT
                : WrapperManager.WRAPPER_CTRL_TERM_EVENT;
        boolean ignored = Boolean.getBoolean("wrapper.ignore_signals");
        boolean consumed = Lifecycle.hasEventListeners ? Events.fireControl(event, ignored) : ignored;
        if (!consumed) {
            Lifecycle.listener.controlEvent(event);
        }
    }
}
