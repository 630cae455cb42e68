package org.tanukisoftware.wrapper.event;

/** Never fired on Linux. It is here for the code that names it. */
public abstract class WrapperRemoteControlEvent extends WrapperEvent {
    private static final long serialVersionUID = 1L;

    public WrapperRemoteControlEvent() {}

    @Override
    public long getFlags() {
        return WrapperEventListener.EVENT_FLAG_REMOTE_CONTROL;
    }
}
