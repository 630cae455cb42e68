package org.tanukisoftware.wrapper.event;

/** An event of the bridge's own working. */
public abstract class WrapperCoreEvent extends WrapperEvent {
    private static final long serialVersionUID = 1L;

    protected WrapperCoreEvent() {}

    @Override
    public long getFlags() {
        return WrapperEventListener.EVENT_FLAG_CORE;
    }
}
