package org.tanukisoftware.wrapper.event;

/** A pause or a resume, and what asked for it. */
public abstract class WrapperServiceActionEvent extends WrapperServiceEvent {
    private static final long serialVersionUID = 1L;
    public static final int SOURCE_CODE_FILTER = 1;
    public static final int SOURCE_CODE_COMMANDFILE = 2;
    public static final int SOURCE_CODE_WINDOWS_SERVICE_MANAGER = 3;
    public static final int SOURCE_CODE_ON_EXIT = 4;
    public static final int SOURCE_CODE_SIGNAL = 5;
    public static final int SOURCE_CODE_DEADLOCK = 10;
    public static final int SOURCE_CODE_TIMER = 21;
    public static final int SOURCE_CODE_COMMAND_BLOCK_TIMEOUT = 22;
    private final int sourceCode;

    public WrapperServiceActionEvent(int sourceCode) {
        this.sourceCode = sourceCode;
    }

    public static String getSourceCodeName(int code) {
        switch (code) {
            case SOURCE_CODE_FILTER:
                return "Filter Action";
            case SOURCE_CODE_COMMANDFILE:
                return "Command File Action";
            case SOURCE_CODE_ON_EXIT:
                return "On Exit Action";
            case SOURCE_CODE_SIGNAL:
                return "Signal Action";
            case SOURCE_CODE_DEADLOCK:
                return "Deadlock Action";
            default:
                return "Unknown Code " + code;
        }
    }

    public int getSourceCode() {
        return sourceCode;
    }

    public String getSourceCodeName() {
        return getSourceCodeName(sourceCode);
    }

    @Override
    public String toString() {
        return getClass().getSimpleName() + "[actionSourceCode=" + getSourceCodeName() + "]";
    }
}
