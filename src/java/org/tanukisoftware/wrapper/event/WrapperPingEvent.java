package org.tanukisoftware.wrapper.event;

/** The init has pinged the JVM. */
public class WrapperPingEvent extends WrapperCoreEvent {
    private static final long serialVersionUID = 1L;

    public WrapperPingEvent() {}

    @Override
    public String toString() {
        return "WrapperPingEvent";
    }
}
