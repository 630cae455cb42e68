package org.tanukisoftware.wrapper.event;

/** The application should go on after a pause. */
public class WrapperServiceResumeEvent extends WrapperServiceActionEvent {
    private static final long serialVersionUID = 1L;

    public WrapperServiceResumeEvent(int sourceCode) {
        super(sourceCode);
    }
}
