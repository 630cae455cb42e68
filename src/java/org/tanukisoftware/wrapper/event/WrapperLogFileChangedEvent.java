package org.tanukisoftware.wrapper.event;

import java.io.File;

/** The log file has a new name. */
public class WrapperLogFileChangedEvent extends WrapperLoggingEvent {
    private static final long serialVersionUID = 1L;
    private final File file;

    public WrapperLogFileChangedEvent(File file) {
        this.file = file;
    }

    public File getLogFile() {
        return file;
    }

    @Override
    public String toString() {
        return "WrapperLogFileChangedEvent[logFile=" + file + "]";
    }
}
