package org.tanukisoftware.wrapper.event;

/** The application should pause; the JVM keeps running. */
public class WrapperServicePauseEvent extends WrapperServiceActionEvent {
    private static final long serialVersionUID = 1L;

    public WrapperServicePauseEvent(int sourceCode) {
        super(sourceCode);
    }
}
