package org.tanukisoftware.wrapper.event;

import java.util.EventObject;
import org.tanukisoftware.wrapper.WrapperManager;

/** The root of all events. */
public abstract class WrapperEvent extends EventObject {
    private static final long serialVersionUID = 1L;

    protected WrapperEvent() {
        super(WrapperManager.class);
    }

    /** The {@code EVENT_FLAG_*} values that select this event. */
    public long getFlags() {
        return 0;
    }
}
