package org.tanukisoftware.wrapper.event;

/** An event about the log. */
public abstract class WrapperLoggingEvent extends WrapperEvent {
    private static final long serialVersionUID = 1L;

    protected WrapperLoggingEvent() {}

    @Override
    public long getFlags() {
        return WrapperEventListener.EVENT_FLAG_LOGGING;
    }
}
