package org.tanukisoftware.wrapper.event;

/** An event about the application as a service. */
public abstract class WrapperServiceEvent extends WrapperEvent {
    private static final long serialVersionUID = 1L;

    protected WrapperServiceEvent() {}

    @Override
    public long getFlags() {
        return WrapperEventListener.EVENT_FLAG_SERVICE;
    }
}
