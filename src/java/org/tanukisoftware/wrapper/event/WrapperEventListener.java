package org.tanukisoftware.wrapper.event;

/** Gets the events that its mask, a sum of these flags, selects. */
public interface WrapperEventListener {
    long EVENT_FLAG_SERVICE = 1;
    long EVENT_FLAG_CONTROL = 2;
    long EVENT_FLAG_LOGGING = 4;
    long EVENT_FLAG_REMOTE_CONTROL = 8;
    long EVENT_FLAG_CORE = 0xf000000000000000L;

    void fired(WrapperEvent event);
}
