package org.tanukisoftware.wrapper.event;

/** The JVM got a signal. Unless it is consumed, {@code WrapperListener.controlEvent} follows. */
public class WrapperControlEvent extends WrapperConsumableEvent {
    private static final long serialVersionUID = 1L;
    private final int event;
    private final String name;

    public WrapperControlEvent(int event, String name) {
        this.event = event;
        this.name = name;
    }

    @Override
    public long getFlags() {
        return WrapperEventListener.EVENT_FLAG_CONTROL;
    }

    public int getControlEvent() {
        return event;
    }

    public String getControlEventName() {
        return name;
    }

    @Override
    public String toString() {
        return "WrapperControlEvent[controlEvent=" + event + ", controlEventName=" + name
                + ", consumed=" + isConsumed() + "]";
    }
}
