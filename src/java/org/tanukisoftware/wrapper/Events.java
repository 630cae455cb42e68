package org.tanukisoftware.wrapper;

import java.io.File;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.tanukisoftware.wrapper.event.WrapperControlEvent;
import org.tanukisoftware.wrapper.event.WrapperEvent;
import org.tanukisoftware.wrapper.event.WrapperEventListener;
import org.tanukisoftware.wrapper.event.WrapperLogFileChangedEvent;
import org.tanukisoftware.wrapper.event.WrapperPingEvent;
import org.tanukisoftware.wrapper.event.WrapperServicePauseEvent;
import org.tanukisoftware.wrapper.event.WrapperServiceResumeEvent;
import org.tanukisoftware.wrapper.event.WrapperTickEvent;

/** The event listeners. Not loaded until the first one is added. */
final class Events {
    private static final long TICK_MS = 100;
    private static final List<Events> SUBSCRIPTIONS = new CopyOnWriteArrayList<>();
    private static boolean ticking;

    private final WrapperEventListener listener;
    private final long mask;

    private Events(WrapperEventListener listener, long mask) {
        this.listener = listener;
        this.mask = mask;
    }

    static synchronized void add(WrapperEventListener listener, long mask) {
        SUBSCRIPTIONS.add(new Events(listener, mask));
        Lifecycle.hasEventListeners = true;
        if ((mask & WrapperEventListener.EVENT_FLAG_CORE) != 0 && !ticking) {
            ticking = true;
            Thread ticker = new Thread(Events::tick, "Wrapper-Tick");
            ticker.setDaemon(true);
            ticker.start();
        }
    }

    static void remove(WrapperEventListener listener) {
        SUBSCRIPTIONS.removeIf(subscription -> subscription.listener == listener);
    }

    static void firePacket(int code, String text) {
        if (code == Backend.PING) {
            fire(new WrapperPingEvent());
        } else if (code == Backend.PAUSE) {
            fire(new WrapperServicePauseEvent(Integer.parseInt(text)));
        } else if (code == Backend.RESUME) {
            fire(new WrapperServiceResumeEvent(Integer.parseInt(text)));
        } else if (code == Backend.LOG_FILE) {
            fire(new WrapperLogFileChangedEvent(new File(text)));
        }
    }

    /** Returns whether the event was consumed, as an ignored one is from the start. */
    static boolean fireControl(int code, boolean ignored) {
        String name = code == WrapperManager.WRAPPER_CTRL_HUP_EVENT ? "HUP"
                : code == WrapperManager.WRAPPER_CTRL_C_EVENT ? "C" : "TERM";
        WrapperControlEvent event = new WrapperControlEvent(code, "WRAPPER_CTRL_" + name + "_EVENT");
        if (ignored) {
            event.consume();
        }
        fire(event);
        return event.isConsumed();
    }

    private static void fire(WrapperEvent event) {
        for (Events subscription : SUBSCRIPTIONS) {
            try {
                if ((subscription.mask & event.getFlags()) != 0) {
                    subscription.listener.fired(event);
                }
            } catch (Throwable e) {
                Threads.report("WrapperManager Error: An event listener failed.  ", e);
            }
        }
    }

    private static void tick() {
        long origin = System.nanoTime();
        for (int count = 1; ; count++) {
            Threads.sleep(TICK_MS);
            fire(new Tick(count, (int) ((System.nanoTime() - origin) / 1_000_000 / TICK_MS) - count));
        }
    }

    private static final class Tick extends WrapperTickEvent {
        private static final long serialVersionUID = 1L;
        private final int ticks;
        private final int offset;

        Tick(int ticks, int offset) {
            this.ticks = ticks;
            this.offset = offset;
        }

        @Override
        public int getTicks() {
            return ticks;
        }

        @Override
        public int getTickOffset() {
            return offset;
        }
    }
}
