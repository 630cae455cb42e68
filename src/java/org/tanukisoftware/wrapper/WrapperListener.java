package org.tanukisoftware.wrapper;

/** An application's side of its life cycle. Pass one to {@link WrapperManager#start}. */
public interface WrapperListener {
    /** Starts the application. Returns null once it runs, or the code to exit with. */
    Integer start(String[] args);

    /** Stops it. Called once, however the shutdown began. Returns the code to exit with. */
    int stop(int exitCode);

    /** The JVM itself got a signal; the event is a {@code WrapperManager.WRAPPER_CTRL_*} value. */
    void controlEvent(int event);
}
