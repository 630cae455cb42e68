package org.tanukisoftware.wrapper.event;

/** Never fired on Linux. It is here for the code that names it. */
public class WrapperServiceControlEvent extends WrapperServiceEvent {
    private static final long serialVersionUID = 1L;
    private final int code;

    public WrapperServiceControlEvent(int code) {
        this.code = code;
    }

    public int getServiceControlCode() {
        return code;
    }

    @Override
    public String toString() {
        return "WrapperServiceControlEvent[serviceControlCode=" + code + "]";
    }
}
