package org.tanukisoftware.wrapper.event;

/** Never fired on Linux. It is here for the code that names it. */
public class WrapperSecondInvocationEvent extends WrapperRemoteControlEvent {
    private static final long serialVersionUID = 1L;

    public WrapperSecondInvocationEvent() {}

    @Override
    public String toString() {
        return "WrapperSecondInvocationEvent";
    }
}
